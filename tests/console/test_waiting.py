"""Where to wait, in made-up towns whose drivers call /idle, as the service itself learns them."""

import random
import re
from datetime import timedelta
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from loadtest.servers.polling import wait_until
from tests.console.visiting import KEY, MARKUP, MONDAY, PHONE, open_agent, region, spill
from worthit_client import Client

# Each has two busy places in the west, and a quiet one in the east.
TOWNS = {
    "mapped": [
        {"lat": 60.0, "lon": 10.0},
        {"lat": 60.05, "lon": 10.0},
        {"lat": 60.02, "lon": 10.1},
    ],
    "labelled": [MARKUP, "twin", "edge"],
}
OFFERS_PER_HOUR = (20, 6, 0.7)
MEMBERS, DAYS = 4, 4


def work(client, group, number):
    """A driver who takes everything and never moves."""
    chance, places, here = random.Random(number), TOWNS[group], 0
    who = {"agent_id": f"{group}-{number}", "group": group}
    for day in range(DAYS):
        now = MONDAY + timedelta(days=day, hours=8)
        while now.hour < 16:
            wait_s, there = chance.expovariate(OFFERS_PER_HOUR[here] / 3600), chance.randrange(3)
            client.idle_batch(
                who | {"place": places[here], "at": now + timedelta(seconds=seconds)}
                for seconds in range(0, round(wait_s) + 1, 300)
            )
            now += timedelta(seconds=wait_s + 1)
            ride = {"duration_s": 300 if here == there else 900, "quote": chance.uniform(8, 12)}
            answer = client.propose(
                **who, **ride, at=now, place=places[here], destination=places[there]
            )
            now, here = now + timedelta(seconds=ride["duration_s"]), there
            client.complete(who["agent_id"], answer.task_id, reward=ride["quote"], at=now)


@pytest.fixture(scope="module")
def towns(guarded):
    with Client(guarded.url, key=KEY, deadline_s=60) as client:
        for group in TOWNS:
            for number in range(MEMBERS):
                work(client, group, number)

        def is_left(group):
            asked = {"place": TOWNS[group][-1], "at": MONDAY + timedelta(days=DAYS, hours=10)}
            return client.idle(f"{group}-0", **asked, dry_run=True).decision == "move"

        wait_until(lambda: all(map(is_left, TOWNS)), "the quiet places are to be left")
        yield client
        for agent in list(client.agents()):
            client.delete_agent(agent.agent_id)


def choose(page, place):
    """Returns the panel, and the dry run that fills it."""
    with page.expect_response(re.compile("/idle$")) as asked:
        place.click()
    return page.get_by_role("status", name="Where to wait"), asked.value


@pytest.mark.parametrize("address", [{"group": "mapped"}, {"agent": "mapped-0"}])
def test_an_arrow_leads_from_a_quiet_cell_to_where_the_service_sends_a_driver(page, towns, address):
    page.goto(f"/#/?{urlencode(address)}")
    card = region(page, "Places")
    expect(card.locator(".cell")).to_have_count(3)
    east = max(card.locator(".cell").all(), key=lambda cell: cell.bounding_box()["x"])
    panel, response = choose(page, east)
    guidance = response.json()

    expect(panel).to_contain_text(re.compile(r"Move [\d.]+ km (north-|south-)?west of here"))
    expect(panel).to_contain_text(f"gains {guidance['gain']:.2f} over staying")
    expect(card.locator(".way")).to_have_count(len(guidance["options"]))
    arrow, start = (card.locator(each).bounding_box() for each in (".way.advised", ".chosen"))
    assert arrow["x"] < start["x"] < arrow["x"] + arrow["width"] < start["x"] + start["width"]
    assert len(list(towns.agents())) == MEMBERS * len(TOWNS)

    choose(page, card.get_by_role("button", name="Best"))
    expect(panel).to_contain_text("StayNo move gains clearly.")
    expect(card.locator(".way.advised")).to_have_count(0)


@pytest.mark.usefixtures("towns")
def test_labels_get_the_same_advice_as_text_that_fits_a_phone(page):
    page.set_viewport_size(PHONE)
    open_agent(page, "labelled-0")
    panel, response = choose(page, page.get_by_role("listitem").filter(has_text="edge"))

    expect(panel).to_contain_text(f"Move to {response.json()['to']}")
    expect(panel).to_contain_text(MARKUP)
    expect(page.locator("main img, main b")).to_have_count(0)
    assert spill(page) == 0
