"""Calls to /idle over HTTP, and what is stored of them."""

import pytest

from worthit.api.schemas.idle import MAX_MOVES

HOME = {"lat": 48.20817, "lon": 16.37381}
TOWN = {"lat": 48.25, "lon": 16.45}


def at(minute):
    return f"2026-03-02T{8 + minute // 60:02}:{minute % 60:02}:00Z"


@pytest.fixture
def post(http, agent_id):
    return lambda path, **body: http.post(path, json={"agent_id": agent_id, **body})


def test_a_new_agent_is_told_to_stay_and_a_dry_run_does_not_create_it(post, http, agent_id):
    stay = {"decision": "stay", "to": None, "gain": 0, "options": [], "shadow": False}
    assert post("/idle", place="north", dry_run=True).json() == stay | {"expected_wait_s": None}
    assert http.get(f"/agents/{agent_id}").status_code == 404
    post("/idle", place="north")
    assert http.get(f"/agents/{agent_id}").json()["offers_seen"] == 0


def test_calls_shape_the_next_wait_and_are_no_tasks(post, client, agent_id):
    post("/propose", duration_s=600, quote=5, at=at(0), task_id="first")
    post("/complete", task_id="first", outcome="skipped", at=at(0))
    # Enough of them that a snapshot falls among them.
    for minute in range(5, 300, 5):
        post("/idle", place="north", at=at(minute), off_duty=minute >= 100).raise_for_status()
    post("/idle", place="north", at=at(300))
    assert len(list(client.history(agent_id))) == 1
    post("/propose", duration_s=600, quote=5, at=at(304))
    assert [task["waited_s"] for task in client.history(agent_id)] == [104 * 60, None]


def test_home_comes_back_as_the_app_sent_it(post):
    moves = [{"to": HOME, "duration_s": 1200}]
    answer = post("/idle", place=TOWN, home=HOME, moves=moves, at=at(0), shift_ends_at=at(22))
    assert (answer.json()["decision"], answer.json()["to"]) == ("go_home", HOME)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"moves": [{"to": "hub", "duration_s": 60}]}, "place"),
        ({"place": "a", "moves": [{"to": "hub"}]}, "moves.0.duration_s"),
        ({"place": "a", "moves": [{"to": "b", "duration_s": 1}] * (MAX_MOVES + 1)}, "moves"),
        ({"place": {"lat": 91, "lon": 0}}, "place"),
        ({"duration_s": 60}, "duration_s"),
    ],
)
def test_a_bad_call_names_its_field(post, body, field):
    refusal = post("/idle", **body)
    assert (refusal.status_code, refusal.json()["field"]) == (422, field)


def test_each_item_of_a_batch_has_its_own_answer(http, agent_id):
    items = [{"agent_id": agent_id, "place": "north"}, {"agent_id": agent_id, "off_duty": "yes"}]
    good, bad = http.post("/idle/batch", json={"items": items}).json()["items"]
    assert (good["decision"], bad["error"]["status"]) == ("stay", 422)
