"""The outlook routes, with a real solver behind them."""

import random

from tests.monitoring.scraping import until
from worthit.api.schemas.fields import time_text

MONDAY = 1_780_272_000


def drive(client, agent_id, places, group=None):
    """A made-up day of offers, which come more slowly in each place than in the one before."""
    chance, at, offers = random.Random(agent_id[-1]), MONDAY, []
    for count in range(150):
        number = count // 15 % len(places)
        waited_s = chance.expovariate(1 / (60 + 400 * number))
        at += waited_s
        where = {"place": places[number], "destination": places[number]}
        task = {"duration_s": 600, "quote": chance.uniform(6, 14), "waited_s": waited_s}
        offers.append({"agent_id": agent_id, "group": group, "at": time_text(at)} | task | where)
    client.propose_batch(offers)


def solved(http, path, members):
    return until(lambda: (found := http.get(path).json()).get("members") == members and found)


def test_there_is_no_outlook_of_nobody_and_an_empty_one_of_a_newcomer(http, agent_id):
    for kind in ("agents", "groups"):
        assert http.get(f"/{kind}/{agent_id}/outlook").status_code == 404
        http.put(f"/{kind}/{agent_id}", json={"timezone": "Asia/Tokyo"})
        found = http.get(f"/{kind}/{agent_id}/outlook").json()
        assert (found["source"], found["timezone"], found["places"]) == (None, "Asia/Tokyo", [])


def test_a_lone_agent_sees_its_own_places(http, client, agent_id):
    drive(client, f"{agent_id}-0", ["centre", "edge"])
    outlook = solved(http, f"/agents/{agent_id}-0/outlook", members=1)
    rates = {place["label"]: place["offers_per_hour"] for place in outlook["places"]}
    assert (outlook["source"], len(outlook["hours"])) == ("agent", 24)
    assert rates["centre"] > 2 * rates["edge"]


def test_a_group_shows_a_place_only_once_three_members_have_been_there(http, client, agent_id):
    for number in range(4):
        places = ["centre", "edge", "clinic"] if number < 2 else ["centre", "edge"]
        drive(client, f"{agent_id}-{number}", places, group=agent_id)

    for path in (f"/groups/{agent_id}/outlook", f"/agents/{agent_id}-0/outlook"):
        outlook = solved(http, path, members=4)
        assert outlook["source"] == "group"
        assert {place["label"] for place in outlook["places"]} == {"centre", "edge"}
