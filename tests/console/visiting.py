"""What a reader does in the console."""

import re
from datetime import UTC, datetime
from urllib.parse import urlencode

from playwright.sync_api import expect

KEY = "a-key:with-a-colon-in-it"
MARKUP = "<img src=x onerror=alert(1)><b>\"'&amp;</b>"
MONDAY = datetime(2024, 1, 1, tzinfo=UTC)
PHONE = {"width": 340, "height": 700}
THIRTY_AN_HOUR = {"policy": {"name": "fixed", "threshold_per_hour": 30}}


def create(client, agent_ids):
    client.propose_batch({"agent_id": name, "duration_s": 900, "quote": 9} for name in agent_ids)


def open_agent(page, agent_id):
    page.goto(f"/#/?{urlencode({'agent': agent_id})}")


def region(page, name):
    return page.get_by_role("region", name=name)


def listed(page):
    return page.get_by_role("table", name="Agents").locator("td:first-child a")


def refresh(page):
    """Returns once the page is drawn again."""
    figures = page.locator(".figures").element_handle()
    page.get_by_role("button", name="Refresh").click()
    figures.wait_for_element_state("hidden")


def unfold(page):
    """Opens the parts of the form that are folded away."""
    expect(page.get_by_label("Minutes").first).to_be_visible()
    page.evaluate("document.querySelectorAll('details').forEach((part) => { part.open = true; })")


def amend_answers(page, path, change):
    """The service's own answers on this path, after `change(body)`."""

    def amend(route):
        body = route.fetch().json()
        change(body)
        route.fulfill(json=body)

    page.route(re.compile(rf"{path}(\?|$)"), amend)


def try_offer(page, minutes, quote):
    page.get_by_label("Minutes").fill(str(minutes))
    page.get_by_label("Quoted pay").fill(str(quote))
    page.keyboard.press("Enter")
    return region(page, "Try an offer").get_by_role("status")


def spill(page):
    """By how many pixels the page is wider than the window."""
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
