"""A made-up town with a busy place and a quiet one, as the service itself learns it."""

import random
import re
from datetime import timedelta
from itertools import product

import pytest
from playwright.sync_api import expect

from loadtest.servers.polling import wait_until
from tests.console.visiting import (
    KEY,
    MONDAY,
    amend_answers,
    open_agent,
    refresh,
    region,
    try_offer,
    unfold,
)
from worthit_client import Client

BUSY, QUIET = {"lat": 60.0, "lon": 10.0}, {"lat": 60.0, "lon": 10.1}
MEMBERS = ("one", "two", "three")
DAYS, OFFERS_A_DAY = 3, 12


def offers():
    """From noon on each day, which is 1 PM in Oslo."""
    chance = random.Random(0)
    for day, number, name in product(range(DAYS), range(OFFERS_A_DAY), MEMBERS):
        here, there = (BUSY, QUIET) if number % 2 else (QUIET, BUSY)
        yield {
            "agent_id": name,
            "group": "town",
            "at": MONDAY + timedelta(days=day, hours=12, minutes=30 * number),
            "waited_s": chance.expovariate(1 / (900 if here is QUIET else 60)),
            "duration_s": 600,
            "quote": chance.uniform(8, 12),
            "place": here,
            "destination": there,
        }


@pytest.fixture(scope="module")
def town(guarded):
    with Client(guarded.url, key=KEY, deadline_s=60) as client:
        client.configure_group("town", {"timezone": "Europe/Oslo"})
        for offer in offers():
            client.propose(**offer)
        last = {"duration_s": 600, "quote": 9, "at": offer["at"], "destination": QUIET}

        def is_priced_by_place():
            return client.propose("one", **last, place=BUSY, dry_run=True).destination_value

        wait_until(is_priced_by_place, "the group has an outlook")
        yield client
        for name in MEMBERS:
            client.delete_agent(name)


@pytest.fixture
def member(page, town):
    open_agent(page, "one")
    unfold(page)
    return page


def at_four(page):
    page.get_by_label("Hour (Europe/Oslo)").select_option("16")


def test_what_a_group_has_learned_is_on_its_page_and_on_its_members(member):
    expect(region(member, "Places").locator(".cell")).to_have_count(2)
    member.get_by_role("link", name="town").click()

    expect(member.locator(".figures")).to_contain_text("Members3")
    worst = member.get_by_role("button", name="Worst")
    expect(worst).to_have_text(re.compile("Worst: −.*10.1"))


def test_a_route_is_picked_on_the_map_and_priced_as_the_service_prices_it(member, town):
    card = region(member, "Places")
    west, east = sorted(card.locator(".cell").all(), key=lambda cell: cell.bounding_box()["x"])
    for cell, button in ((west, "from here"), (east, "to here")):
        cell.click()
        card.get_by_role("button", name=button).click()
    at_four(member)

    with member.expect_response("**/propose") as tried:
        advice = try_offer(member, 10, 9)

    route = {"place": BUSY, "destination": QUIET, "at": MONDAY + timedelta(days=DAYS, hours=15)}
    asked = town.propose("one", duration_s=600, quote=9, dry_run=True, **route)
    answer = tried.value.json()
    assert answer["break_even"] == pytest.approx(asked.break_even, rel=0.05)
    assert answer["parts"]["place"] > 0
    expect(advice).to_contain_text(f"Where it ends{answer['parts']['place']:.2f}")
    expect(advice).to_contain_text(f"Priced at {answer['threshold_per_hour']:.2f} per hour")
    expect(advice).not_to_contain_text("guess")


def test_a_place_that_is_not_known_gets_no_confident_figure(member):
    member.get_by_label("Destination").fill("centre")
    # The town's offers are years old, so its outlook does not hold for an offer that comes now.
    expect(try_offer(member, 10, 9)).to_contain_text("Places did not count")

    at_four(member)
    member.get_by_label("Where the agent is").fill("60.0, 10.0")
    for where in ("centre", "60.300, 10.000", "-60.000, -170.000"):
        member.get_by_label("Destination").fill(where)
        advice = try_offer(member, 10, 9)
        expect(advice).to_contain_text(f"“{where}” is not a known place, so its worth is a guess")
        expect(advice.get_by_role("row", name="Where it ends")).to_have_text(
            re.compile(r"about −?[\d.]+, a guess$")
        )
        expect(advice.get_by_role("row", name="breaks even")).to_contain_text("about")


def test_an_hour_or_a_place_that_no_offer_has_come_at_is_priced_as_a_guess(page, town):
    def without_offers(outlook):
        outlook["by_hour"] = True
        for each in outlook["places"] + outlook["hours"]:
            each["offers"] = 0

    amend_answers(page, "/outlook", without_offers)
    open_agent(page, "one")
    unfold(page)
    page.get_by_label("Destination").fill("60.0, 10.1")
    at_four(page)

    advice = try_offer(page, 10, 9)
    expect(advice).to_contain_text("No offer has come at “60.000, 10.100”")
    expect(advice).to_contain_text("No offer has come at this hour")
    expect(advice.get_by_role("row", name="Its time")).to_contain_text("a guess")


def test_the_level_ends_at_the_headline_and_is_not_drawn_through_the_nights(member, town):
    level = town.get_agent("one")["threshold_per_hour"]
    latest = next(iter(town.history("one")))
    card = region(member, "Threshold over time")

    expect(card.locator(".plot .threshold")).to_have_count(DAYS)
    expect(card.locator(".plot .price")).to_have_count(DAYS * OFFERS_A_DAY)
    expect(card).to_contain_text(f"Now {level:.2f}")
    expect(member.locator(".figures")).to_contain_text(f"Threshold per hour{level:.2f}")
    end = card.locator(".plot .threshold").last.evaluate(
        "(line) => line.getPointAtLength(line.getTotalLength()).y"
    )
    assert end == pytest.approx(float(card.locator(".plot .now").get_attribute("cy")), abs=0.1)

    card.locator(".plot").press("ArrowLeft")
    expect(card).to_contain_text(
        f"level {latest['level_per_hour']:.2f}, price {latest['threshold_per_hour']:.2f}"
    )


def test_offers_that_were_stored_without_a_level_show_only_their_price(page, town):
    def forget(history):
        for task in history["items"][OFFERS_A_DAY:]:
            task["level_per_hour"] = None

    amend_answers(page, "/history", forget)
    open_agent(page, "one")
    card = region(page, "Threshold over time")

    expect(card).to_contain_text(f"No level was stored with {(DAYS - 1) * OFFERS_A_DAY} of them")
    expect(card.locator(".plot .threshold")).to_have_count(1)


def test_it_says_whether_the_level_has_settled(member):
    card = region(member, "Threshold over time")
    expect(card).to_contain_text("still learning")

    drift = {}
    amend_answers(member, "/agents/-", lambda agent: agent.update(drift))
    for ratio, words in ((1.03, "settled It is 3% above"), (0.6, "drifting −40% It is 40% below")):
        drift["drift_ratio"] = ratio
        refresh(member)
        expect(card).to_contain_text(words)


def test_every_time_on_the_page_is_in_one_zone_which_is_named(member):
    first_row = region(member, "Latest offers").get_by_role("row").nth(1)
    expect(first_row).to_contain_text(re.compile(r"Jan 3, 2024, 6:30\sPM"))
    chart = region(member, "Threshold over time")
    expect(chart).to_contain_text(re.compile(r"since Jan 1, 2024, 1:00\sPM"))
    for name in ("Latest offers", "Threshold over time", "Places", "Hours", "Try an offer"):
        expect(region(member, name)).to_contain_text("Europe/Oslo")

    # Midnight lies 5.5 hours after the first day's last offer, and 13 before the next day's first.
    first, second = (chart.locator(".plot .threshold").nth(n).bounding_box() for n in (0, 1))
    tick = chart.get_by_text("Jan 2", exact=True).bounding_box()
    dusk, midnight = first["x"] + first["width"], tick["x"] + tick["width"] / 2
    assert (midnight - dusk) / (second["x"] - dusk) == pytest.approx(5.5 / 18.5, abs=0.04)


def test_offers_alone_are_said_to_be_no_evidence_of_where_to_wait(member):
    member.get_by_role("button", name="Worst").click()
    panel = member.get_by_role("status", name="Where to wait")
    expect(panel).to_contain_text("StayThere is no evidence yet from calls to /idle")
