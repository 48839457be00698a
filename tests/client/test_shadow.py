"""Shadow days with and without signal, and the impact."""

from datetime import UTC, datetime, timedelta, timezone

import pytest

from tests.client.network import THIRTY_AN_HOUR
from tests.monitoring.rollout import FIRST_MORNING, GOOD_THRESHOLD, play_depot
from worthit_client import AsyncClient, Client, InvalidRequestError, Settings

RIDE = {"duration_s": 600, "quote": 9}


def share(value):
    return Settings(**THIRTY_AN_HOUR, shadow_share=value)


@pytest.fixture
def days(client, agent_id, phone):
    """A moment of a shadow day under True, and one of an advised day under False."""
    phone.configure_agent(agent_id, share(0.5))
    noons = [datetime(2024, 1, 1, 12, tzinfo=UTC) + timedelta(days=n) for n in range(40)]
    return {client.propose(agent_id, **RIDE, at=at, dry_run=True).shadow: at for at in noons}


@pytest.mark.parametrize("shadow", [True, False])
def test_the_last_shadow_heard_outlasts_a_report_a_look_at_another_day_and_a_restart(
    phone, start_app, signal, agent_id, days, shadow
):
    phone.propose(agent_id, **RIDE, at=days[not shadow])
    [answer] = phone.choose(agent_id, [RIDE], at=days[shadow]).answers
    assert answer.shadow is next(phone.history(agent_id)).shadow is shadow
    phone.complete(agent_id, answer.task_id, reward=9)
    phone.get_agent(agent_id)
    phone.choose(agent_id, [RIDE], at=days[not shadow], dry_run=True)
    phone.close()

    signal.lose()
    with start_app() as restarted:
        answers = [
            restarted.propose(agent_id, **RIDE),
            *restarted.choose(agent_id, [RIDE] * 2).answers,
        ]
    assert [(each.is_fallback, each.shadow) for each in answers] == [(True, shadow)] * 3


@pytest.mark.parametrize("fallback", ["threshold", "accept", "reject"])
def test_every_fallback_hides_its_advice_with_no_outbox_too(
    service, signal, client, agent_id, fallback
):
    client.configure_agent(agent_id, share(1))
    with Client(service.url, transport=signal, deadline_s=30, fallback=fallback) as app:
        app.propose(agent_id, **RIDE, dry_run=True)
        signal.lose()
        answer = app.propose(agent_id, **RIDE)
    assert (answer.is_fallback, answer.shadow) == (True, True)


def test_a_share_of_all_or_none_is_known_from_the_settings_alone(phone, signal, agent_id):
    for value in (1, 0):
        signal.regain()
        assert phone.configure_agent(agent_id, share(value)).settings.shadow_share == value
        signal.lose()
        assert phone.propose(agent_id, **RIDE, dry_run=True).shadow is bool(value)


@pytest.mark.anyio
async def test_an_impact_is_typed_and_takes_a_period_in_any_zone(service, client, agent_id):
    group = f"{agent_id}/north"
    [driver] = play_depot(client, group, GOOD_THRESHOLD, drivers=1, days=8, share=1)
    gain = client.impact(driver).gain_on_earned
    assert gain.low < gain.per_hour < gain.high

    since = (FIRST_MORNING + timedelta(days=2)).astimezone(timezone(timedelta(hours=5, minutes=45)))
    period = {"since": since, "until": "2024-01-05T01:00:00+01:00"}
    async with AsyncClient(service.url, deadline_s=30) as other:
        found = [await other.impact(driver, **period), await other.group_impact(group, **period)]
    for impact in (*found, client.impact(driver, **period), client.group_impact(group, **period)):
        assert [(day.date, day.shadow.agents) for day in impact.days] == [
            ("2024-01-03", 1),
            ("2024-01-04", 1),
        ]

    with pytest.raises(InvalidRequestError) as refusal:
        client.impact(driver, since=since.replace(tzinfo=None))
    assert refusal.value.field == "since"
