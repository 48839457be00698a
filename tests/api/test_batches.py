import random
import re

from worthit_client import ConflictError, InvalidRequestError, NotFoundError


def test_a_batch_decides_as_the_same_offers_would_one_by_one(client, agent_id):
    chance = random.Random(3)
    offers = [
        {"task_id": str(n), "duration_s": chance.uniform(60, 900), "quote": chance.uniform(2, 20)}
        | {"waited_s": chance.uniform(10, 200)}
        for n in range(450)
    ]
    one_by_one = [client.propose(f"{agent_id}-alone", **offer) for offer in offers]
    mixed = [{"agent_id": f"{agent_id}-{twin}", **offer} for offer in offers for twin in "ab"]
    answers = client.propose_batch(mixed)
    assert answers[::2] == answers[1::2] == one_by_one
    assert {answer.decision for answer in one_by_one} == {"accept", "reject"}


def test_a_bad_offer_spoils_no_other(client, agent_id):
    offer = {"agent_id": agent_id, "task_id": "ride", "duration_s": 60}
    first, invalid, clash, repeat, last = client.propose_batch(
        [
            offer,
            offer | {"quote": float("nan")},
            offer | {"quote": 5},
            offer,
            offer | {"task_id": "b"},
        ]
    )
    assert (type(invalid), invalid.field) == (InvalidRequestError, "quote")
    assert type(clash) is ConflictError
    assert (repeat, last.offers_seen) == (first, 2)


def test_reports_of_one_task_keep_their_order(client, agent_id):
    client.propose(agent_id, task_id="ride", duration_s=60)
    report = {"agent_id": agent_id, "task_id": "ride", "reward": 5}
    *receipts, unknown = client.complete_batch(
        [report, report, report | {"reward": 7, "amend": True}, report | {"task_id": "other"}]
    )
    assert [receipt.status for receipt in receipts] == ["recorded", "duplicate", "amended"]
    assert type(unknown) is NotFoundError
    assert client.get_agent(agent_id)["total_reward"] == 7


def test_a_batch_too_long_is_refused_whole(http, agent_id):
    items = [{"agent_id": agent_id, "duration_s": 60}] * 1001
    response = http.post("/propose/batch", json={"items": items})
    assert (response.status_code, response.json()["field"]) == (422, "items")
    assert http.get(f"/agents/{agent_id}").status_code == 404


def test_an_empty_batch_has_an_empty_answer(client):
    assert client.propose_batch([]) == client.complete_batch([]) == []


def test_an_items_error_is_counted_though_the_batch_is_a_200(http):
    def counted():
        found = re.search(r'failed_items_total{status="422"} (\S+)', http.get("/metrics").text)
        return float(found[1]) if found else 0

    before = counted()
    assert http.post("/complete/batch", json={"items": [{}, 7]}).status_code == 200
    assert counted() == before + 2
