"""A phone that loses its signal, before the real service."""

import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from tests.client.network import THIRTY_AN_HOUR
from worthit_client import (
    AccessError,
    AsyncClient,
    Bonus,
    Client,
    Delivery,
    InvalidRequestError,
    NotFoundError,
    UnavailableError,
)
from worthit_tools.launch import free_port

# The TypeScript client is held to the same cases.
CASES = json.loads((Path(__file__).parent / "fallback_cases.json").read_text())


def test_offline_offers_are_held_against_the_last_threshold(phone, signal, agent_id):
    signal.lose()
    poor = phone.propose(agent_id, duration_s=2400, quote=2)
    good = phone.propose(agent_id, duration_s=2400, quote=25)
    assert (poor.is_fallback, poor.accepted, poor.break_even) == (True, False, 20)
    assert (good.is_fallback, good.accepted, good.surplus) == (True, True, 5)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_fallback_decides_as_the_service_does(phone, signal, agent_id, case):
    phone.configure_agent(agent_id, THIRTY_AN_HOUR | case.get("settings", {}))
    offer = {"duration_s": 1200, "dry_run": True} | case["offer"]
    answers = [phone.propose(agent_id, **offer)] if "quote" in offer else []
    signal.lose()
    for answer in [*answers, phone.propose(agent_id, **offer)]:
        assert answer.decision == case["decision"]
        assert answer.least_quote == pytest.approx(case.get("least_quote", answer.least_quote))


def test_a_stack_that_was_taken_offline_arrives_with_every_field(phone, signal, agent_id):
    bonus = Bonus(tasks_left=2, reward=20, within_s=3600, platform="red")
    day = {"home": "hill", "bonuses": [bonus], "distance_left": 40}
    order = {"duration_s": 600, "quote": 9, "platform": "red", "cost": 1}
    signal.lose()
    phone.propose(agent_id, task_id="first", **order, **day)
    add_ons = [order | {"task_id": name, "adds_to": "first"} for name in ("second", "third")]
    assert phone.choose(agent_id, add_ons, free_slots=0, **day).chosen == ["second"]
    phone.complete(agent_id, "first", reward=9)
    phone.complete(agent_id, "second", reward=9, cost=2)
    signal.regain()
    assert phone.deliver() == Delivery(4, 0, [])
    [second] = [task for task in phone.history(agent_id) if task.task_id == "second"]
    assert {name: second[name] for name in order | day} == order | day
    assert (second.adds_to, second.report.cost, second.report.bonus) == ("first", 2, 20)


def test_the_best_of_a_set_is_chosen_offline_and_delivered(phone, signal, agent_id):
    signal.lose()
    offers = [{"task_id": f"pays-{pay}", "duration_s": 600, "quote": pay} for pay in (1, 9, 7)]
    choice = phone.choose(agent_id, offers)
    assert (choice.is_fallback, choice.chosen) == (True, ["pays-9"])
    assert [answer.accepted for answer in choice.answers] == [False, True, False]
    signal.regain()
    assert phone.choose(agent_id, offers).chosen == ["pays-9"]
    assert phone.get_agent(agent_id).offers_seen == 3


def test_an_offer_that_comes_during_a_delivery_waits_its_turn(phone, signal, agent_id):
    signal.lose()
    phone.propose(agent_id, task_id="first", duration_s=600, quote=9)
    signal.regain()
    signal.meanwhile = [lambda: phone.propose(agent_id, task_id="second", duration_s=60, quote=1)]
    assert phone.deliver() == Delivery(2, 0, [])
    assert [task.task_id for task in phone.history(agent_id)] == ["second", "first"]


def test_with_no_threshold_heard_of_an_offer_is_taken(phone, signal):
    signal.lose()
    assert phone.propose("never-heard-of", duration_s=2400, quote=2).accepted


def test_pay_beyond_the_quote_still_counts_offline(phone, signal, agent_id):
    phone.configure_agent(agent_id, {}, reset=True)
    for _ in range(40):
        answer = phone.propose(agent_id, duration_s=600, quote=4, waited_s=600)
        phone.complete(agent_id, answer.task_id, reward=12)
    signal.lose()
    answer = phone.propose(agent_id, duration_s=600, quote=4)
    assert answer.break_even > 4
    assert answer.accepted


def test_what_happened_offline_is_counted_once_after_a_restart(
    phone, start_app, signal, client, agent_id
):
    signal.lose()
    signal.deaf = True
    phone.propose(agent_id, task_id="reached-the-service", duration_s=600, quote=9)
    signal.deaf = False
    phone.complete(agent_id, "reached-the-service", reward=9)
    for _ in range(3):
        phone.propose(agent_id, task_id="shown-three-times", duration_s=600, quote=8)
    assert phone.complete(agent_id, "shown-three-times", reward=8).status == "queued"
    phone.complete(agent_id, "shown-three-times", reward=11, amend=True)
    phone.propose(agent_id, duration_s=600, quote=1, dry_run=True)
    phone.close()

    with start_app() as restarted:
        assert not restarted.propose(agent_id, duration_s=600, quote=1).accepted
        assert restarted.deliver() == Delivery(0, 6, [])
        signal.regain()
        assert restarted.deliver() == Delivery(6, 0, [])
        assert restarted.deliver() == Delivery(0, 0, [])
    agent = client.get_agent(agent_id)
    assert (agent.offers_seen, agent.completed, agent.total_reward) == (3, 2, 20)


def test_a_late_offer_has_its_own_time_and_comes_before_the_next_live_one(phone, signal, agent_id):
    signal.lose()
    phone.propose(agent_id, task_id="offline", duration_s=600, quote=1)
    regained_at = datetime.now(UTC)
    signal.regain()
    assert phone.propose(agent_id, task_id="live", duration_s=600, quote=1).offers_seen == 2
    _, late = phone.history(agent_id)
    assert regained_at - timedelta(minutes=1) < datetime.fromisoformat(late.at) < regained_at


def test_batches_fall_back_and_are_delivered_too(phone, signal, agent_id):
    signal.lose()
    offers = [{"agent_id": agent_id, "duration_s": 600, "quote": quote} for quote in (1, 9)]
    poor, good = phone.propose_batch(offers)
    [receipt] = phone.complete_batch([{"agent_id": agent_id, "task_id": good.task_id, "reward": 9}])
    assert (poor.accepted, good.accepted, receipt.status) == (False, True, "queued")
    signal.regain()
    assert phone.deliver().delivered == 3


def test_a_refused_report_is_handed_back_and_holds_up_nothing(phone, signal, agent_id):
    signal.lose()
    phone.complete(agent_id, "never-proposed", reward=7)
    phone.propose(agent_id, duration_s=600, quote=9)
    signal.regain()
    assert phone.propose(agent_id, duration_s=600, quote=9).offers_seen == 2
    [refusal] = phone.deliver().refused
    assert (refusal.body["reward"], type(refusal.error)) == (7, NotFoundError)
    assert phone.deliver() == Delivery(0, 0, [])


@pytest.mark.parametrize("status", [400, 404, 405, 408, 429, 500])
def test_a_failure_that_may_pass_loses_nothing(phone, signal, agent_id, status):
    signal.lose()
    phone.propose(agent_id, duration_s=600, quote=9)
    signal.instead = status
    assert phone.deliver() == Delivery(0, 1, [])


def test_an_expired_token_is_raised_and_loses_nothing(phone, signal, agent_id):
    signal.lose()
    phone.propose(agent_id, duration_s=600, quote=9)
    signal.instead = 401
    with pytest.raises(AccessError):
        phone.deliver()
    signal.regain()
    assert phone.deliver().delivered == 1


def test_the_outbox_does_not_bring_a_deleted_agent_back(phone, signal, agent_id):
    signal.lose()
    phone.propose(agent_id, duration_s=600, quote=9)
    signal.regain()
    phone.delete_agent(agent_id)
    assert phone.deliver() == Delivery(0, 0, [])


def test_without_an_outbox_a_report_is_not_said_to_be_kept(service, signal, agent_id):
    signal.lose()
    client = Client(service.url, fallback="threshold", transport=signal)
    with client, pytest.raises(UnavailableError):
        client.complete(agent_id, "ride", reward=1)


def test_an_offer_that_makes_no_sense_is_refused_offline_too(phone, signal, agent_id):
    signal.lose()
    with pytest.raises(InvalidRequestError):
        phone.propose(agent_id, duration_s="ten minutes")
    assert phone.deliver().pending == 0


def test_a_file_that_is_no_outbox_is_refused_and_left_alone(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("milk, eggs, " * 100)
    with pytest.raises(InvalidRequestError, match="outbox"):
        Client(outbox=notes)
    assert notes.read_text() == "milk, eggs, " * 100


@pytest.mark.anyio
async def test_the_async_client_keeps_and_delivers(service, agent_id, tmp_path):
    options = {"fallback": "threshold", "outbox": tmp_path / "outbox.db"}
    async with AsyncClient(f"http://127.0.0.1:{free_port()}", deadline_s=0.05, **options) as cut:
        answer = await cut.propose(agent_id, duration_s=600, quote=9)
        await cut.complete(agent_id, answer.task_id, reward=9)
    async with AsyncClient(service.url, deadline_s=30, **options) as connected:
        assert await connected.deliver() == Delivery(2, 0, [])
        assert (await connected.get_agent(agent_id)).total_reward == 9
