"""The form that tries an offer."""

import re
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from playwright.sync_api import expect

from tests.console.visiting import (
    MARKUP,
    MONDAY,
    THIRTY_AN_HOUR,
    amend_answers,
    open_agent,
    refresh,
    region,
    try_offer,
    unfold,
)


@pytest.fixture
def open_form(page, client):
    """Of an agent who asks 30 an hour, and has these other settings."""

    def configure_and_open(**settings):
        state = client.configure_agent("driver", THIRTY_AN_HOUR | settings)
        open_agent(page, "driver")
        unfold(page)
        return state

    return configure_and_open


def sent_by(page, minutes, quote):
    with page.expect_request("**/propose") as sent:
        try_offer(page, minutes, quote)
    return sent.value.post_data_json


def test_it_gives_the_advice_with_its_price_and_parts_and_teaches_nothing(page, client, open_form):
    before = open_form(cost_per_distance=0.5)
    page.get_by_label("Distance").fill("3")

    advice = try_offer(page, 20, 12)
    expect(advice).to_contain_text(re.compile(r"Accept.*Priced at 30\.00 per hour now"))
    expect(advice.get_by_role("row")).to_have_text(
        [
            "Costs1.50",
            "Its time10.00",
            "It breaks even at11.50",
            "Expected pay12.00",
            "Least quote to take11.50",
        ]
    )
    expect(try_offer(page, 30, 12)).to_contain_text(re.compile(r"Reject.*breaks even at16\.50"))
    assert sent_by(page, 30, "")["quote"] is None
    assert client.get_agent("driver") == before


def test_a_couriers_fields_are_sent_and_priced(page, client, open_form):
    open_form()
    client.propose("driver", task_id="running", duration_s=600, quote=9)
    typed = {"Tolls and fees": 2, "Platform": "red", "Adds to task": "running", "Home": "hill"}
    typed |= {"Range left": 5, "Bonus": 20, "Tasks to go": 2, "Within (h)": 1.5}
    for label, value in typed.items():
        page.get_by_label(label, exact=True).fill(str(value))

    sent = sent_by(page, 20, 11)
    bonus = {"reward": 20, "tasks_left": 2, "within_s": 5400, "platform": None}
    wanted = {"cost": 2, "platform": "red", "adds_to": "running", "home": "hill"}
    assert sent == sent | wanted | {"distance_left": 5, "bonuses": [bonus]}
    expect(try_offer(page, 20, 11)).to_contain_text(
        re.compile(r"Reject.*Least quote to take12\.00")
    )
    page.get_by_label("Distance").fill("6")
    expect(try_offer(page, 20, 50)).to_contain_text("farther than the agent can still drive")
    page.get_by_label("Adds to task").fill("unheard-of")
    expect(try_offer(page, 20, 50)).to_contain_text("Adds to task: this agent has no such task")
    page.get_by_label("Within (h)").fill("")
    expect(try_offer(page, 20, 50)).to_contain_text("Within (h): a bonus needs")


def test_a_stack_and_its_bonus_show_among_the_latest_offers(page, client):
    bonuses = [{"tasks_left": 2, "reward": 20, "within_s": 3600}]
    order = {"duration_s": 600, "quote": 9, "platform": MARKUP, "bonuses": bonuses}
    client.propose("driver", task_id=MARKUP, **order)
    client.propose("driver", task_id="second", adds_to=MARKUP, cost=1, distance_left=30, **order)
    for task_id in (MARKUP, "second"):
        client.complete("driver", task_id, reward=9)
    open_agent(page, "driver")

    latest = page.get_by_role("table", name="Latest offers").get_by_role("row").nth(1)
    expect(latest).to_contain_text(f"9.00 + 20.00 bonus{MARKUP}")
    expect(latest).to_contain_text(f"adds to {MARKUP}, costs 1.00, range 30, 2 tasks to 20.00")


def test_a_new_part_goes_by_its_name_and_what_is_left_of_zero_is_not_shown(page, open_form):
    parts = {"time": 12.5, "place": 2.39e-12, "battery_range": -2.5, MARKUP: 0.004}
    tiny = {"parts": parts, "destination_value": 2.39e-12}
    amend_answers(page, "/propose", lambda answer: answer.update(tiny))
    open_form()

    advice = try_offer(page, 20, 12)
    expect(advice).to_contain_text("Accept")
    expect(advice).not_to_contain_text("0.00000")
    expect(advice.get_by_role("row")).to_have_text(
        [
            "Its time12.50",
            "Battery range−2.50",
            "It breaks even at10.00",
            "Expected pay12.00",
            "Least quote to take10.00",
        ]
    )


def test_a_destination_is_unknown_to_an_agent_that_has_learned_no_places(page, open_form):
    open_form()
    page.get_by_label("Destination").fill("centre")
    expect(try_offer(page, 20, 12)).to_contain_text("What “centre” is worth is unknown")


def test_advice_stands_only_beside_the_figures_that_it_is_for(page, open_form):
    open_form()
    advice = try_offer(page, 20, 12)
    expect(advice).to_contain_text("Accept")
    page.get_by_label("Quoted pay").fill("1")
    expect(advice).to_have_text("The advice will show here.")

    expect(try_offer(page, 20, 12)).to_contain_text("Accept")
    refresh(page)
    expect(advice).to_have_text("The advice will show here.")
    expect(page.get_by_label("Quoted pay")).to_have_value("12")


def test_no_advice_shows_during_a_request_and_an_edit_calls_the_request_off(page, open_form):
    open_form()
    advice = try_offer(page, 20, 12)
    expect(advice).to_contain_text("Accept")
    page.route("**/propose", lambda route: None)

    with page.expect_request("**/propose"):
        page.keyboard.press("Enter")
    expect(advice).to_have_text("Asking…")
    with page.expect_event("requestfailed"):
        page.get_by_label("Quoted pay").fill("1")
    expect(advice).to_have_text("The advice will show here.")


def test_the_limit_that_ruled_an_offer_out_is_named(page, open_form):
    open_form(limits={"min_reward": 4, "avoid": {"destination": [MARKUP]}})
    expect(page.locator(".chip.limit")).to_have_text(
        ["limit: pay at least 4.00", f"avoids destination: {MARKUP}"]
    )

    expect(try_offer(page, 1, 3)).to_contain_text("A limit rules it out: pay at least 4.00.")
    page.get_by_label("Destination").fill(MARKUP)
    expect(try_offer(page, 10, 50)).to_contain_text(f"it avoids the destination “{MARKUP}”")


def test_digits_are_a_label_where_a_limit_the_app_or_the_reader_says_so(page, client, open_form):
    client.configure_agent("driver", THIRTY_AN_HOUR)
    client.propose("driver", duration_s=600, quote=9, features={"shop": "12", "surge": 1.0})
    open_form(limits={"avoid": {"zip": ["60601"]}})
    typed = 'zip=60601\nshop = 7\n\nsurge=1.5\nroute="66"\ncode=02134\nweather=rain'
    page.locator("textarea").fill(typed)

    assert sent_by(page, 10, 50)["features"] == {
        "zip": "60601",
        "shop": "7",
        "surge": 1.5,
        "route": "66",
        "code": "02134",
        "weather": "rain",
    }
    advice = region(page, "Try an offer").get_by_role("status")
    expect(advice).to_contain_text(re.compile("Reject.*avoids the zip “60601”.*the number 1.5"))


def test_an_hour_is_the_agents_own_and_follows_its_latest_offer(page, client, open_form):
    zone = "Asia/Kathmandu"
    client.configure_agent("driver", THIRTY_AN_HOUR)
    client.propose("driver", duration_s=600, quote=9, at=MONDAY)
    amend_answers(page, "/outlook", lambda outlook: outlook.update(by_weekday=True))
    open_form(timezone=zone)

    page.get_by_label(f"Hour ({zone})").select_option("18")
    page.get_by_label("Day").select_option(label="Wed")
    page.get_by_label("Hours left in shift").fill("0.25")
    offer = sent_by(page, 20, 50)

    at = datetime(2024, 1, 3, 18, tzinfo=ZoneInfo(zone))
    assert datetime.fromisoformat(offer["at"]) == at
    assert datetime.fromisoformat(offer["shift_ends_at"]) == at + timedelta(minutes=15)
    advice = region(page, "Try an offer").get_by_role("status")
    expect(advice).to_contain_text(re.compile(r"past the end of the shift.*Jan 3, 2024, 6:00\sPM"))


def test_an_error_names_the_field_as_the_form_does_and_leads_to_it(page, open_form):
    open_form()
    expect(try_offer(page, 30, 1e15)).to_contain_text(re.compile("^Quoted pay: should be less"))

    page.locator("textarea").fill("surge=1e15")
    expect(try_offer(page, 30, 9)).to_contain_text(re.compile("^Features: “surge” should be"))
    page.locator("textarea").fill("")
    page.get_by_label("Destination").fill("91, 10")
    expect(try_offer(page, 30, 9)).to_contain_text(re.compile("^Destination: give a latitude"))
    page.get_by_label("Destination").fill("")

    page.get_by_role("button", name="Add an offer").click()
    page.get_by_label("Minutes").last.fill("30")
    page.get_by_label("Quoted pay").last.fill("9")
    page.get_by_label("Distance").last.fill("1e15")
    page.get_by_role("button", name="Is it worth it?").click()
    expect(page.locator(".verdict.problem")).to_contain_text(re.compile("^Offer 2, Distance: sh"))
    expect(page.get_by_label("Distance").last).to_be_focused()


def test_an_agent_that_was_erased_meanwhile_gives_no_advice(page, client, open_form):
    open_form()
    client.delete_agent("driver")

    try_offer(page, 20, 12)

    expect(page.locator("main")).to_contain_text("There is no such agent")
    expect(page.locator(".verdict, .figures")).to_have_count(0)


def test_a_set_is_tried_against_the_free_slots(page, client, open_form):
    before = open_form(slots=3)
    expect(page.locator(".heading")).to_contain_text("3 slots")

    for number, quote in enumerate((20, 40, 30), 1):
        if number > 1:
            page.get_by_role("button", name="Add an offer").click()
        page.get_by_label("Minutes").last.fill("30")
        page.get_by_label("Quoted pay").last.fill(str(quote))
    page.get_by_label("Free slots").fill("2")
    page.keyboard.press("Enter")

    advice = region(page, "Try an offer").get_by_role("status")
    expect(advice.locator("strong")).to_have_text(
        ["Reject offer 1", "Accept offer 2", "Accept offer 3"]
    )
    expect(advice).to_contain_text("Another offer of the set gains more")
    expect(advice.get_by_role("row", name="Its time")).to_have_count(3)
    assert client.get_agent("driver") == before
