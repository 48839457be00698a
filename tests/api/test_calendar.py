"""Bookings and the calendar, over HTTP."""

import pytest

NOW, TEN, NOON = "2026-03-02T08:00:00Z", "2026-03-02T10:00:00Z", "2026-03-02T12:00:00Z"
BLOCK = {"task_id": "block", "duration_s": 7200, "quote": 20, "at": NOW, "starts_at": TEN}


@pytest.fixture
def post(http, agent_id):
    http.put(f"/agents/{agent_id}", json={"policy": {"name": "fixed", "threshold_per_hour": 30}})
    return lambda path, **body: http.post(path, json={"agent_id": agent_id, **body})


@pytest.fixture
def calendar(http, agent_id):
    return lambda **query: http.get(f"/agents/{agent_id}/calendar", params=query).json()


def test_a_rejected_booking_is_entered_once_and_leaves_with_its_report(post, calendar):
    assert post("/propose", **BLOCK).json()["decision"] == "reject"
    entered = [post("/propose", **BLOCK, taken=True).json() for _ in range(2)]
    assert entered == [post("/propose", **BLOCK).json()] * 2
    assert (entered[0]["reason"], entered[0]["offers_seen"]) == ("taken", 1)
    shown = calendar()
    assert shown["bookings"] == [{"task_id": "block", "starts_at": TEN, "ends_at": NOON}]
    hours = [(period["free_slots"], period["price_per_hour"]) for period in shown["periods"][:5]]
    assert hours == [(1, 30), (1, 30), (0, None), (0, None), (1, 30)]
    assert calendar(since=NOON)["bookings"] == []
    post("/complete", task_id="block", reward=20, at=NOON)
    assert post("/propose", **BLOCK, taken=True).status_code == 200
    assert calendar()["open_bookings"] == 0


@pytest.mark.parametrize(
    ("change", "status", "field"),
    [
        ({"task_id": "other", "starts_at": "2026-03-02T07:59:59Z"}, 422, "starts_at"),
        ({"task_id": "other", "starts_at": "2029-03-02T10:00:00Z"}, 422, "starts_at"),
        ({"task_id": "other", "adds_to": "block"}, 422, "starts_at"),
        ({"task_id": "other", "starts_at": None, "taken": True}, 422, "starts_at"),
        ({"starts_at": NOON}, 409, "starts_at"),
        ({"quote": 21, "taken": True}, 409, "quote"),
    ],
)
def test_a_bad_booking_names_its_field_and_changes_nothing(post, calendar, change, status, field):
    post("/propose", **BLOCK, taken=True)
    before, refusal = calendar(), post("/propose", **BLOCK | change)
    assert (refusal.status_code, refusal.json()["field"], calendar()) == (status, field, before)


@pytest.mark.parametrize(
    ("query", "field"), [({"step_s": 60}, "step_s"), ({"since": NOON, "until": TEN}, "until")]
)
def test_a_bad_span_names_its_field(post, calendar, query, field):
    assert calendar(**query)["field"] == field
