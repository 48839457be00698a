"""Idle calls with and without signal."""

from datetime import UTC, datetime, timedelta

import httpx
import pytest

from tests.client.network import THIRTY_AN_HOUR
from worthit_client import Client, Guidance, InvalidRequestError, Move, UnavailableError

RIDE = {"duration_s": 600, "quote": 1}
STAY = Guidance("stay", is_fallback=True)


def at(minute):
    return datetime(2024, 3, 4, 8, tzinfo=UTC) + timedelta(minutes=minute)


def test_each_idle_call_of_a_batch_has_its_answer_or_error(client, agent_id):
    home = {"lat": 48.2, "lon": 16.4}
    late = {"home": home, "at": at(0), "shift_ends_at": at(22), "place": {"lat": 48.3, "lon": 16}}
    good, bad = client.idle_batch(
        [
            {"agent_id": agent_id, "moves": [Move(to=home, duration_s=1200)], **late},
            {"agent_id": agent_id, "off_duty": "yes"},
        ]
    )
    assert (good.decision, good.to, good.is_fallback) == ("go_home", home, False)
    assert (type(bad), bad.field) == (InvalidRequestError, "off_duty")


def test_options_are_typed_and_what_a_newer_service_adds_is_passed_over():
    option = {"to": "hub", "gain": 2.0, "duration_s": 600, "toll": 1}
    answer = {"decision": "charge", "options": [option], "until": "noon"}
    transport = httpx.MockTransport(lambda _: httpx.Response(200, json=answer))
    guidance = Client(transport=transport).idle("driver")
    assert (guidance.decision, guidance.options[0].to) == ("charge", "hub")


@pytest.mark.parametrize("options", [{"fallback": "reject"}, {"outbox": ":memory:"}])
def test_without_signal_an_agent_is_told_to_stay(service, signal, agent_id, options):
    signal.lose()
    with Client(service.url, transport=signal, **options) as app:
        assert app.idle(agent_id, place="north") == STAY
        assert app.idle_batch([{"agent_id": agent_id, "off_duty": True}]) == [STAY]


def test_with_no_fallback_and_no_outbox_it_is_an_error(service, signal, agent_id):
    signal.lose()
    with Client(service.url, transport=signal) as app:
        with pytest.raises(UnavailableError):
            app.idle(agent_id)
        with pytest.raises(UnavailableError):
            app.idle_batch([{"agent_id": agent_id}])


def test_an_idle_call_teaches_the_shadow_and_leaves_the_threshold(phone, client, signal, agent_id):
    client.configure_agent(agent_id, THIRTY_AN_HOUR | {"shadow_share": 1})
    assert phone.idle(agent_id, place="north").shadow
    signal.lose()
    assert phone.idle(agent_id, place="north").shadow
    assert phone.propose(agent_id, **RIDE).threshold_per_hour == 30


def test_a_wait_and_a_pause_without_signal_arrive_in_few_calls(phone, signal, agent_id):
    phone.propose(agent_id, **RIDE, at=at(0))
    signal.lose()
    for minute in range(1, 100):
        place = {"lat": 48.2 + minute / 1e6, "lon": 16.4}
        phone.idle(agent_id, place=place, at=at(minute), off_duty=42 <= minute < 90)
    phone.idle(agent_id, off_duty=True, dry_run=True)
    signal.regain()
    assert phone.deliver().delivered == len([*range(1, 42, 4), 42, 90, 94, 98])
    phone.propose(agent_id, **RIDE, at=at(100))
    assert next(phone.history(agent_id)).waited_s == (42 + 10) * 60


def test_a_bad_idle_call_is_set_aside_and_hides_no_good_one(phone, signal, agent_id):
    signal.lose()
    for moment in ("at noon", at(0), at(1).replace(tzinfo=None)):
        phone.idle(agent_id, at=moment)
    signal.regain()
    delivery = phone.deliver()
    assert (delivery.delivered, [each.error.field for each in delivery.refused]) == (1, ["at"] * 2)


def test_a_backup_keeps_a_wait_and_a_pause_that_are_under_way(client, agent_id):
    client.configure_agent(agent_id, THIRTY_AN_HOUR)
    client.propose(agent_id, **RIDE, at=at(0), place="north")
    for minute, place in (5, "north"), (15, "south"), (22, "south"):
        client.idle(agent_id, place=place, at=at(minute), off_duty=minute == 22)
    records = [each for each in client.export_records() if each["id"] == agent_id]
    client.delete_agent(agent_id)
    assert client.import_records(records) == ["restored"]

    client.idle(agent_id, place="south", at=at(30))
    client.propose(agent_id, **RIDE, at=at(33), place="south")
    assert next(client.history(agent_id)).waited_s == (5 + 7 + 3) * 60
