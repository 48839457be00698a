"""Bookings and the calendar, with and without signal."""

from datetime import UTC, datetime, timedelta

import pytest

from worthit_client import AsyncClient, Client, InvalidRequestError, UnavailableError

NOW = datetime(2024, 3, 4, tzinfo=UTC)


def hour(number):
    return NOW + timedelta(hours=number)


def block(task_id, start_h, quote=90, hours=2):
    times = {"starts_at": hour(start_h), "duration_s": 3600 * hours}
    return {"task_id": task_id, "quote": quote, **times}


@pytest.mark.anyio
async def test_a_calendar_is_typed_and_takes_a_span(service, phone, agent_id):
    phone.propose(agent_id, **block("early", 10), at=NOW)
    assert next(phone.history(agent_id)).starts_at == "2024-03-04T10:00:00Z"
    span = {"since": hour(8), "until": "2024-03-04T15:00:00+01:00", "step_s": 7200}
    async with AsyncClient(service.url, deadline_s=30) as other:
        calendars = [phone.calendar(agent_id, **span), await other.calendar(agent_id, **span)]
    for calendar in calendars:
        assert [each.ends_at for each in calendar.bookings] == ["2024-03-04T12:00:00Z"]
        periods = [(each.free_slots, each.price_per_hour) for each in calendar.periods]
        assert periods == [(1, 30), (0, None), (1, 30)]


def test_without_signal_a_set_gives_the_bookings_that_the_service_would(phone, signal, agent_id):
    blocks = [
        block("clash", 11, 80),
        block("next", 12, 70),
        block("best", 10),
        block("poor", 20, 9),
    ]
    blocks += [block("short", 13.5, 20, hours=0.5), block("long", 5, 185, hours=6)]
    online = phone.choose(agent_id, blocks, at=NOW, dry_run=True)
    signal.lose()
    offline = phone.choose(agent_id, blocks, at=NOW)
    assert offline.chosen == online.chosen == ["best", "next"]
    assert [each.warnings for each in offline.answers] == [["calendar_unchecked"]] * len(blocks)
    with pytest.raises(InvalidRequestError):
        phone.choose(agent_id, [block("best", 10) | {"starts_at": "at ten"}])


def test_what_an_app_settles_without_signal_reaches_the_calendar(phone, signal, agent_id):
    signal.lose()
    assert phone.propose(agent_id, **block("missed", 14), at=NOW).accepted
    phone.complete(agent_id, "missed", outcome="skipped", at=NOW)
    poor = block("poor", 10, quote=9) | {"at": NOW}
    assert not phone.propose(agent_id, **poor).accepted
    entered = phone.propose(agent_id, **poor, taken=True)
    assert (entered.accepted, entered.is_fallback, entered.warnings) == (True, True, [])
    signal.regain()
    assert phone.deliver().refused == []
    assert [each.task_id for each in phone.calendar(agent_id).bookings] == ["poor"]


def test_a_taken_booking_that_nothing_can_keep_is_an_error(service, signal, agent_id):
    signal.lose()
    app = Client(service.url, transport=signal, fallback="accept")
    with app, pytest.raises(UnavailableError):
        app.propose(agent_id, **block("kept", 10), taken=True)


def test_the_price_of_a_booking_does_not_replace_the_threshold(phone, client, signal, agent_id):
    client.configure_agent(agent_id, {"policy": {"name": "fixed", "threshold_per_hour": 99}})
    assert phone.propose(agent_id, **block("dear", 10), at=NOW).threshold_per_hour == 99
    signal.lose()
    assert phone.propose(agent_id, duration_s=600, quote=6).threshold_per_hour == 30


def test_a_backup_keeps_the_calendar(phone, client, agent_id):
    phone.propose(agent_id, **block("kept", 10), at=NOW)
    records = [each for each in client.export_records() if each["id"] == agent_id]
    client.delete_agent(agent_id)
    client.import_records(records)
    assert client.propose(agent_id, **block("clash", 11), at=NOW).reason == "no_free_slot"
