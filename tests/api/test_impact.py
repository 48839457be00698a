"""The impact routes and shadow days, with a real solver behind them."""

import random

import pytest

from tests.monitoring.scraping import until
from worthit.api.schemas.fields import time_text

MONDAY, DAY = 1_780_272_000, 86_400
FIXED = {"name": "fixed", "threshold_per_hour": 30}


def take_everything(client, agent_id, days=6, group=None, pay=1.0):
    """Made-up days of 30 offers, each of which is taken whatever the advice."""
    chance, offers, reports = random.Random(agent_id[-1]), [], []
    for day in range(days):
        at = MONDAY + day * DAY + 8 * 3600
        for number in range(30):
            task = {"agent_id": agent_id, "task_id": f"{day}-{number}"}
            at, quote = at + chance.expovariate(1 / 60), pay * chance.uniform(1, 9)
            offers.append(task | {"duration_s": 600, "quote": quote, "at": time_text(at)})
            at += 600
            reports.append(task | {"reward": quote, "at": time_text(at)})
    answers = client.propose_batch([offer | {"group": group} for offer in offers])
    client.complete_batch(reports)
    return answers


def computed(http, path, **query):
    return until(lambda: (found := http.get(path, params=query).json())["computed_at"] and found)


def test_there_is_no_impact_of_nobody_and_an_empty_one_of_a_newcomer(http, agent_id):
    for kind in ("agents", "groups"):
        assert http.get(f"/{kind}/{agent_id}/impact").status_code == 404
        http.put(f"/{kind}/{agent_id}", json={"shadow_share": 0.5})
        found = computed(http, f"/{kind}/{agent_id}/impact")
        assert (found["hours"], found["following_advice"], found["days"]) == (0, None, [])
        assert set(found["reasons"].values()) == {"too_few_offers"}


def test_shadow_days_show_what_the_advice_would_have_gained(http, client, agent_id):
    agent_id += "-0"
    http.put(f"/agents/{agent_id}", json={"policy": FIXED, "shadow_share": 1})
    assert all(answer.shadow for answer in take_everything(client, agent_id))
    assert all(task.shadow for task in client.history(agent_id))

    found = computed(http, f"/agents/{agent_id}/impact")
    # Half of the offers are advised. They pay 7 on average, for ten minutes and two waits.
    assert found["following_advice"]["low"] < 35 < found["following_advice"]["high"]
    assert found["taking_everything"]["per_hour"] == pytest.approx(found["earned_per_hour"])
    assert found["gain_on_earned"]["low"] > 0
    assert found["reasons"] == {"measured_gain": "no_random_days"}
    assert (found["shadow_days"], found["advised_days"], found["more_days_needed"]) == (6, 0, 0)


@pytest.mark.parametrize("kind", ["agents", "groups"])
def test_since_and_until_choose_the_offers(http, client, agent_id, kind):
    take_everything(client, agent_id, group=agent_id)
    path, (first, last) = f"/{kind}/{agent_id}/impact", (MONDAY + DAY, MONDAY + 3 * DAY)
    found = computed(http, path, since=time_text(first), until=time_text(last))
    assert [day["date"] for day in found["days"]] == ["2026-06-02", "2026-06-03"]
    assert len(computed(http, path)["days"]) == 6

    for query in ({"since": "Monday"}, {"since": time_text(last), "until": time_text(first)}):
        refusal = http.get(path, params=query)
        assert (refusal.status_code, refusal.json()["field"]) == (422, list(query)[-1])


def test_a_groups_impact_forgets_an_erased_member_at_once(http, client, agent_id):
    for number, pay in enumerate((1, 1, 100)):
        take_everything(client, f"{agent_id}-{number}", days=2, group=agent_id, pay=pay)
    path, periods = f"/groups/{agent_id}/impact", ({}, {"since": time_text(MONDAY)})
    for period in periods:
        until(lambda period=period: computed(http, path, **period)["members"] == 3)

    client.delete_agent(f"{agent_id}-2")
    for period in periods:
        found = computed(http, path, **period)
        assert (found["members"], found["earned_per_hour"] < 40) == (2, True)
