"""Amending, voiding, choosing, places and the new settings, over HTTP."""

import pytest

from worthit.agent.sets import MAX_SET_SIZE
from worthit.agent.settings import MAX_SLOTS

FIXED = {"name": "fixed", "threshold_per_hour": 30}
RIDE = {"duration_s": 600, "quote": 9}
A_BONUS = {"tasks_left": 1, "reward": 20, "within_s": 3600}
A_SET = [{"task_id": f"pays-{quote}", "duration_s": 600, "quote": quote} for quote in (6, 9, 1)]


@pytest.fixture
def post(http, agent_id):
    http.put(f"/agents/{agent_id}", json={"policy": FIXED}).raise_for_status()
    return lambda path, **body: http.post(path, json={"agent_id": agent_id, **body})


def refusal(response):
    return response.status_code, response.json()["field"]


def test_a_raised_offer_needs_amend_and_is_one_task(post, client, agent_id):
    ride = {"task_id": "ride", "duration_s": 600}
    assert post("/propose", **ride, quote=4).json()["decision"] == "reject"
    assert refusal(post("/propose", **ride, quote=8)) == (409, "quote")
    raised = post("/propose", **ride, quote=8, amend=True).json()
    assert (raised["decision"], raised["surplus"], raised["offers_seen"]) == ("accept", 3, 1)
    assert post("/propose", **ride, quote=8, amend=True).json() == raised
    assert post("/propose", **ride, quote=1, amend=True, dry_run=True).json()["surplus"] == -4
    assert [task["quote"] for task in client.history(agent_id)] == [8]


def test_a_void_task_is_in_no_other_count(post, client, agent_id):
    post("/propose", task_id="ride", duration_s=600, quote=900)
    post("/complete", task_id="ride", reward=900)
    receipts = [post("/complete", task_id="ride", outcome="void").json() for _ in range(2)]
    assert [receipt["status"] for receipt in receipts] == ["amended", "duplicate"]
    state = client.get_agent(agent_id)
    counts = ("voided", "offers_seen", "accepted", "completed", "total_reward", "earned_per_hour")
    assert [state[name] for name in counts] == [1, 0, 0, 0, 0, None]
    assert [task["status"] for task in client.history(agent_id)] == ["void"]


def test_a_choice_is_safe_to_retry_and_to_try(post, client, agent_id):
    tried = post("/choose", offers=A_SET, dry_run=True).json()
    assert client.get_agent(agent_id)["offers_seen"] == 0
    for answer in tried["answers"]:
        del answer["parts"], answer["limit"]
    assert [post("/choose", offers=A_SET).json() for _ in range(2)] == [tried, tried]
    assert tried["chosen"] == ["pays-9"]
    assert [answer["task_id"] for answer in tried["answers"]] == ["pays-6", "pays-9", "pays-1"]
    assert client.get_agent(agent_id)["offers_seen"] == 3
    assert post("/complete", task_id="pays-6", reward=6).json()["status"] == "recorded"


def test_a_set_cannot_share_ids_with_another(post):
    post("/choose", offers=A_SET[:2])
    assert refusal(post("/choose", offers=A_SET)) == (409, "offers")


def test_the_largest_set_is_answered_and_retried(post):
    offers = [{"task_id": str(n), "duration_s": 60, "quote": n} for n in range(MAX_SET_SIZE)]
    first, again = (post("/choose", offers=offers).json() for _ in range(2))
    assert (first["chosen"], again) == ([str(MAX_SET_SIZE - 1)], first)


@pytest.mark.parametrize(
    "offers", [[], A_SET[:1] * 2, [{"duration_s": 60, "quote": 1}] * (MAX_SET_SIZE + 1)]
)
def test_a_set_that_is_empty_doubled_or_too_large_is_refused(post, offers):
    assert refusal(post("/choose", offers=offers)) == (422, "offers")


def test_history_has_the_cell_of_a_point_and_never_the_point(post, client, agent_id):
    point = {"lat": 41.881832, "lon": -87.623177}
    situation = {"place": point, "shift_ends_at": "2199-01-01T00:00:00Z", "busy": False}
    ride = {"task_id": "ride", "duration_s": 60, "quote": 9, "destination": "airport"}
    post("/propose", **ride, **situation, features={"rain": True, "stops": 2})
    post("/complete", task_id="ride", reward=9, place=point)
    [task] = client.history(agent_id)
    assert task["place"] == task["report"]["place"] == pytest.approx(point, abs=0.01)
    assert task["place"] != pytest.approx(point, abs=1e-4)
    assert (task["destination"], task["features"]) == ("airport", {"rain": "true", "stops": 2})
    assert (task["shift_ends_at"], task["busy"]) == ("2199-01-01T00:00:00Z", False)


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"place": ""}, "place"),
        ({"place": 7}, "place"),
        ({"destination": {"lat": 91, "lon": 0}}, "destination"),
        ({"destination": {"lat": 1, "lng": 0}}, "destination"),
        ({"shift_ends_at": "18:00"}, "shift_ends_at"),
        ({"free_slots": -1}, "free_slots"),
        ({"free_slots": 2}, "free_slots"),
        ({"busy": "yes"}, "busy"),
        ({"amend": True}, "task_id"),
    ],
)
def test_a_bad_situation_is_named(post, fields, named):
    assert refusal(post("/propose", duration_s=60, quote=1, **fields)) == (422, named)


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"slots": 0}, "slots"),
        ({"slots": MAX_SLOTS + 1}, "slots"),
        ({"slots": 2, "policy": {"name": "known_reward"}}, "slots"),
        ({"timezone": "Mars/Olympus"}, "timezone"),
        ({"timezone": "America"}, "timezone"),
        ({"limits": {"max_pay": 1}}, "limits.max_pay"),
    ],
)
def test_a_bad_setting_is_named(http, agent_id, settings, named):
    assert refusal(http.put(f"/agents/{agent_id}", json=settings)) == (422, named)


def test_a_warning_shows_in_answers_and_in_the_state(post, client, agent_id):
    for n in range(6):
        answer = post("/propose", task_id=str(n), duration_s=600, quote=9).json()
        post("/complete", task_id=str(n), reward=900)
    assert answer["warnings"] == client.get_agent(agent_id)["warnings"] == ["wrong_unit"]


def test_an_add_on_finds_its_base_however_long_ago_that_came(post):
    post("/propose", task_id="base", **RIDE, free_slots=1)
    for number in range(40):
        post("/propose", duration_s=600, quote=number / 10, busy=True)
    extra = {"task_id": "extra", "adds_to": "base", "duration_s": 120, "quote": 3, "free_slots": 0}
    first, again = (post("/propose", **extra).json() for _ in range(2))
    assert (first["decision"], again) == ("accept", first)


def test_one_of_several_add_ons_is_chosen(post):
    post("/propose", task_id="base", **RIDE)
    offers = [
        {"task_id": f"pays-{quote}", "adds_to": "base", "duration_s": 120, "quote": quote}
        for quote in (3, 5)
    ]
    assert [post("/choose", offers=offers).json()["chosen"] for _ in range(2)] == [["pays-5"]] * 2
    assert post("/complete", task_id="pays-3", reward=3).status_code == 200
    assert refusal(post("/choose", offers=[offers[0] | {"task_id": "x"}, RIDE])) == (422, "offers")


@pytest.mark.parametrize(
    ("fields", "status", "field"),
    [
        ({"adds_to": "unknown"}, 404, "adds_to"),
        ({"adds_to": "done"}, 409, "adds_to"),
        ({"adds_to": "self", "task_id": "self"}, 422, "adds_to"),
        ({"bonuses": [A_BONUS | {"tasks_left": 0}]}, 422, "bonuses"),
        ({"bonuses": [A_BONUS | {"within_s": -1}]}, 422, "bonuses"),
        ({"bonuses": [A_BONUS] * 9}, 422, "bonuses"),
        ({"distance_left": -1}, 422, "distance_left"),
        ({"cost": -1}, 422, "cost"),
        ({"platform": ""}, 422, "platform"),
    ],
)
def test_bad_input_is_refused_by_name_and_changes_nothing(
    post, client, agent_id, fields, status, field
):
    post("/propose", task_id="done", **RIDE)
    post("/complete", task_id="done", reward=9)
    before = client.get_agent(agent_id)
    found_status, found_field = refusal(post("/propose", **RIDE, **fields))
    assert (found_status, found_field.startswith(field)) == (status, True)
    assert client.get_agent(agent_id) == before


def test_history_keeps_every_field_and_a_home_only_as_a_cell(post, client, agent_id):
    home = {"lat": 52.520008, "lon": 13.404954}
    sent = {
        "cost": 1.5,
        "platform": "red",
        "distance_left": 80,
        "bonuses": [A_BONUS | {"platform": "red"}],
    }
    assert post("/propose", task_id="ride", **RIDE, **sent, home=home).json()["least_quote"] == 6.5
    post("/complete", task_id="ride", reward=9, cost=2)

    (task,) = client.history(agent_id)
    assert {name: task[name] for name in sent} == sent
    assert home != task["home"] == pytest.approx(home, abs=0.01)
    assert (task["report"]["cost"], task["report"]["bonus"]) == (2, 20)
    assert client.get_agent(agent_id)["total_reward"] == 29
