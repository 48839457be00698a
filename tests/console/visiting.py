"""What a reader does in the console."""

from urllib.parse import urlencode

KEY = "a-key:with-a-colon-in-it"
MARKUP = "<img src=x onerror=alert(1)><b>\"'&amp;</b>"
THIRTY_AN_HOUR = {"policy": {"name": "fixed", "threshold_per_hour": 30}}


def open_agent(page, agent_id):
    page.goto(f"/#/?{urlencode({'agent': agent_id})}")


def region(page, name):
    return page.get_by_role("region", name=name)


def listed(page):
    return page.get_by_role("table", name="Agents").locator("td:first-child a")


def try_offer(page, minutes, quote):
    page.get_by_label("Minutes").fill(str(minutes))
    page.get_by_label("Quoted pay").fill(str(quote))
    page.keyboard.press("Enter")
    return region(page, "Try an offer").get_by_role("status")


def spill(page):
    """By how many pixels the page is wider than the window."""
    return page.evaluate("document.documentElement.scrollWidth - innerWidth")
