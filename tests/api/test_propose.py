from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

from worthit_client import ConflictError, InvalidRequestError, NotFoundError

FIXED = {"policy": {"name": "fixed", "threshold_per_hour": 30}}
MORNING = datetime(2026, 3, 2, 8, tzinfo=UTC)


def test_an_answer_gives_its_grounds(http, client, agent_id):
    client.configure_agent(agent_id, FIXED)
    offer = {"agent_id": agent_id, "task_id": "ride", "duration_s": 900, "quote": 7}
    assert http.post("/propose", json=offer).json() == {
        "task_id": "ride",
        "decision": "reject",
        "reason": "below_threshold",
        "threshold_per_hour": 30,
        "expected_reward": 7,
        "break_even": 7.5,
        "least_quote": 7.5,
        "offers_seen": 1,
        "policy": "fixed",
        "surplus": -0.5,
        "destination_value": None,
        "warnings": [],
        "shadow": False,
    }


def test_an_unknown_agent_starts_with_the_default_policy(http, agent_id):
    offer = {"agent_id": agent_id, "duration_s": 0}
    first, second = (http.post("/propose", json=offer).json() for _ in range(2))
    assert (first["policy"], second["offers_seen"]) == ("auto", 2)
    assert first["task_id"] != second["task_id"]


def test_a_repeated_offer_gets_the_first_answer_and_teaches_nothing(client, agent_id):
    offer = {"task_id": "ride", "duration_s": 600, "quote": 5, "waited_s": 60}
    first = client.propose(agent_id, **offer)
    for _ in range(20):
        client.propose(agent_id, duration_s=600, quote=50, waited_s=60)
    before = client.get_agent(agent_id)
    assert client.propose(agent_id, **offer) == first
    assert client.get_agent(agent_id) == before


@pytest.mark.parametrize("change", [{"duration_s": 601}, {"quote": 6}, {"quote": None}])
def test_a_task_id_cannot_stand_for_another_offer(client, agent_id, change):
    offer = {"task_id": "ride", "duration_s": 600, "quote": 5}
    client.propose(agent_id, **offer)
    with pytest.raises(ConflictError) as refusal:
        client.propose(agent_id, **offer | change)
    assert refusal.value.field in change


def test_a_dry_run_gives_the_real_answer_and_stores_nothing(client, agent_id):
    for quote in (9, 4, 12, 3):
        client.propose(agent_id, duration_s=600, quote=quote, waited_s=60)
    offer = {"task_id": "ride", "duration_s": 600, "quote": 5, "waited_s": 60}
    before = client.get_agent(agent_id)
    tried = client.propose(agent_id, **offer, dry_run=True)
    assert client.get_agent(agent_id) == before
    assert sum(tried.parts.values()) == pytest.approx(tried.break_even)
    assert client.propose(agent_id, **offer) == replace(tried, parts=None)


def test_a_dry_run_creates_no_agent(client, agent_id):
    client.propose(agent_id, duration_s=600, dry_run=True)
    with pytest.raises(NotFoundError):
        client.get_agent(agent_id)


def test_an_offer_that_the_policy_cannot_place_is_refused_and_not_counted(client, agent_id):
    client.configure_agent(agent_id, {"policy": {"name": "known_reward"}})
    with pytest.raises(InvalidRequestError, match="known_reward needs a quote") as refusal:
        client.propose(agent_id, duration_s=600)
    assert (refusal.value.status, refusal.value.field) == (422, "quote")
    assert client.get_agent(agent_id)["offers_seen"] == 0


def test_the_offer_rate_is_learned_from_idle_time_alone(client, agent_id):
    client.configure_agent(agent_id, {"policy": {"name": "accept_all"}})
    for day in range(2):
        for trip in range(10):
            at = MORNING + timedelta(days=day, minutes=25 * trip)
            answer = client.propose(agent_id, duration_s=900, at=at)
            client.complete(agent_id, answer.task_id, reward=9, at=at + timedelta(minutes=20))
    assert client.get_agent(agent_id)["offers_per_hour"] == pytest.approx(12)


def test_a_feature_that_is_null_is_absent(http, client, agent_id):
    features = {"surge": 1.5, "zone": "airport", "rating": None}
    http.post("/propose", json={"agent_id": agent_id, "duration_s": 60, "features": features})
    assert next(client.history(agent_id))["features"] == {"surge": 1.5, "zone": "airport"}
