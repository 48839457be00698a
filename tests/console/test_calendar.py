"""The calendar of an agent that takes bookings."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.console.visiting import (
    MARKUP,
    MONDAY,
    PHONE,
    THIRTY_AN_HOUR,
    open_agent,
    region,
    spill,
    try_offer,
)

IN_OSLO = THIRTY_AN_HOUR | {"timezone": "Europe/Oslo"}


def book(client, task_id, start_h, at=MONDAY):
    starts_at = at + timedelta(hours=start_h)
    client.propose("vans", task_id=task_id, at=at, starts_at=starts_at, duration_s=7200, quote=90)


@pytest.fixture
def card(page, client):
    """Two vans, both booked from 3 to 4 AM in Oslo, and one of them again in ten days."""
    client.configure_agent("vans", IN_OSLO | {"slots": 2})
    for task_id, start_h in {MARKUP: 1, "W" * 200: 2, "later": 240}.items():
        book(client, task_id, start_h)
    open_agent(page, "vans")
    return region(page, "Calendar")


def test_free_slots_and_prices_are_drawn_for_a_span_that_outlasts_a_reload(page, card):
    expect(card.locator("tbody tr")).to_have_count(3)
    card.get_by_label("Time shown").select_option("The next two days")
    expect(card).to_contain_text("There are 3 in all")
    page.reload()
    expect(card.locator("tbody tr")).to_have_count(2)
    expect(card.locator(".plot svg")).to_have_count(2)

    for state in ("2 slots free, at 30.00 per hour", "1 slot free, at 30.00 per hour", "full"):
        card.locator(".plot").first.press("ArrowRight")
        expect(card.locator(".readout").first).to_contain_text(state)
    expect(card).to_contain_text(re.compile(r"Mon Jan 1, 2024, 3:00\sAM, for 60 min: full"))
    # The price's line is broken where no slot is free.
    expect(card.locator(".plot .threshold")).to_have_count(2)


def test_task_ids_stay_text_and_fit_a_phone(page, card):
    page.set_viewport_size(PHONE)
    expect(card.locator("tbody tr").first).to_contain_text(MARKUP)
    expect(region(page, "Latest offers")).to_contain_text(re.compile(r"Jan 11, 2024, 1:00\sAM"))
    expect(page.locator("main img, main b")).to_have_count(0)
    assert spill(page) == 0


def test_an_agent_that_books_nothing_has_no_calendar(page, client):
    client.propose("driver", duration_s=600, quote=9)
    open_agent(page, "driver")
    expect(region(page, "Latest offers")).to_be_visible()
    expect(region(page, "Calendar")).to_have_count(0)


def test_a_calendar_that_cannot_be_loaded_leaves_the_rest_of_the_page(page, card):
    page.route(re.compile(r"/calendar\?"), lambda route: route.fulfill(status=503))
    page.reload()
    expect(card).to_contain_text("It could not be loaded")
    expect(region(page, "Latest offers")).to_be_visible()


def test_an_offer_is_tried_for_a_start_in_the_agents_zone(page, client):
    client.configure_agent("vans", IN_OSLO)
    # Oslo is two hours ahead in July, and the reader's own zone nine.
    noon = datetime(datetime.now(UTC).year + 1, 7, 1, 10, tzinfo=UTC)
    client.propose("vans", starts_at=noon, duration_s=3600, quote=90)
    open_agent(page, "vans")
    start = page.get_by_label("Starts, if booked ahead")

    for typed, words in {
        f"{noon.year}-07-01T12:30": "Reject.*in use or booked",
        f"{noon.year}-07-01T13:00": r"Accept.*per hour for Jul 1, \d+, 1:00\sPM \(Europe/Oslo\)",
        "2001-07-01T13:00": "Starts, if booked ahead: it lies before the offer",
    }.items():
        start.fill(typed)
        expect(try_offer(page, 30, 40)).to_contain_text(re.compile(words))
    expect(start).to_have_attribute("aria-invalid", "true")
