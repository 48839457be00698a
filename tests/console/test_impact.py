"""What the advice gains, as the first thing on an agent's and a group's page."""

import re

import pytest
from playwright.sync_api import expect

from tests.console.visiting import (
    KEY,
    PHONE,
    amend_answers,
    open_agent,
    region,
    spill,
    try_offer,
)
from tests.monitoring.rollout import GOOD_THRESHOLD, play_depot
from worthit.agent.impact import Doubt
from worthit_client import Client

DAYS = 10


@pytest.fixture(scope="module")
def depot(guarded):
    with Client(guarded.url, key=KEY, deadline_s=60) as client:
        agent_ids = play_depot(client, "depot", GOOD_THRESHOLD, drivers=3, days=DAYS)
        yield client
        for agent_id in agent_ids:
            client.delete_agent(agent_id)


def figure(low, high):
    return {"per_hour": (low + high) / 2, "low": low, "high": high}


def open_with(page, **fields):
    """The depot's page, with these fields in its impact. A text is the reason for a null."""

    def change(impact):
        for name, value in fields.items():
            impact[name] = None if isinstance(value, str) else value
            impact["reasons"] |= {name: value} if isinstance(value, str) else {}

    amend_answers(page, "/impact", change)
    page.goto("/#/?group=depot")
    return region(page, "Impact")


def test_a_groups_page_opens_with_the_measured_gain_its_range_and_its_days(page, depot):
    impact = depot.group_impact("depot")
    gain = impact.measured_gain
    page.goto("/#/?group=depot")
    card = page.locator("main > .card").first

    expect(card.locator(".headline.gain")).to_have_text(
        f"Advised days earned {gain.per_hour:.2f} an hour more than shadow days"
        f" (95% range {gain.low:+.2f} to {gain.high:+.2f})."
    )
    expect(card.locator("dt .chip")).to_have_text(["measured", "estimated", "estimated"])
    expect(card).to_contain_text(f"{impact.shadow_days} shadow days of 3 members")
    expect(page.locator(".chips")).to_contain_text("shadow on 50% of days")
    for arm in ("advised", "shadow"):
        expect(card.locator(f".plot .{arm}")).to_have_count(sum(bool(d[arm]) for d in impact.days))
    # The reader is in Tokyo, and a date must not move with that.
    card.locator(".plot").press("ArrowRight")
    first = impact.days[0].advised or impact.days[0].shadow
    expect(card).to_contain_text(re.compile(rf"Jan 1, \w+: {first.earned_per_hour:.2f} an hour"))


def test_an_agents_page_opens_with_it_too_and_marks_its_shadow_tasks(page, depot):
    task = next(task for task in depot.history("depot-0") if task.shadow)
    shown = next(task for task in depot.history("depot-0") if not task.shadow)
    page.set_viewport_size(PHONE)
    open_agent(page, "depot-0")

    expect(page.locator("main > .card").first.locator(".headline")).to_be_in_viewport(ratio=1)
    expect(region(page, "Offers against the threshold")).to_contain_text("on a shadow day")
    assert spill(page) == 0
    offers = region(page, "Latest offers")
    for each, marks in ((task, 1), (shown, 0)):
        offers.get_by_label("Find a task id").fill(each.task_id)
        expect(offers.locator("tbody .chip.shadow")).to_have_count(marks)


def test_a_trial_on_a_shadow_day_says_that_the_app_would_hide_it(page, depot):
    depot.configure_agent("apprentice", {"shadow_share": 1})
    open_agent(page, "apprentice")

    expect(page.locator(".chips")).to_contain_text("shadow every day")
    expect(region(page, "Impact")).to_contain_text("The gain is not known yet. Too few offers")
    expect(try_offer(page, 10, 9)).to_contain_text("the app would not show this advice")
    depot.delete_agent("apprentice")


@pytest.mark.parametrize(
    ("fields", "side", "words"),
    [
        ({"measured_gain": figure(-3, -1)}, "loss", r"^Advised days earned 2\.00 an hour less"),
        (
            {"measured_gain": figure(-1, 3), "more_days_needed": 12},
            "unclear",
            r"^No clear gain or loss: .*−1\.00 to \+3\.00\)\. About 12 more days like these would",
        ),
        (
            {"measured_gain": figure(-1, 1), "more_days_needed": None},
            "unclear",
            "No number of days is sure to settle it",
        ),
        (
            {"measured_gain": "no_random_days", "gain_on_earned": figure(1, 3)},
            "gain",
            r"^Following the advice would earn an estimated 2\.00 an hour more than was earned",
        ),
        (
            {
                "measured_gain": "no_shadow_days",
                "shadow_days": 0,
                "gain_on_everything": figure(2, 4),
            },
            "gain",
            r"an estimated 3\.00 an hour more than taking everything",
        ),
    ],
    ids=["harm", "too early", "nothing to find", "all in shadow", "all advised"],
)
def test_the_sentence_claims_no_more_than_the_range_allows(page, depot, fields, side, words):
    expect(open_with(page, **fields).locator(f".headline.{side}")).to_have_text(re.compile(words))


def test_ranges_share_one_scale_and_a_missing_figure_says_why(page, depot):
    card = open_with(
        page,
        measured_gain=figure(-1, 3),
        gain_on_earned="a_later_reason",
        gain_on_everything=figure(1, 2),
    )
    expect(card.locator(".gains > div").nth(1)).to_contain_text("cannot be given: a later reason")

    wide, narrow = (span.bounding_box() for span in card.locator(".span").all())
    zero = card.locator(".zero").first.bounding_box()["x"]
    unit = wide["width"] / 4
    assert (zero - wide["x"], narrow["x"] - zero, narrow["width"]) == pytest.approx(
        [unit] * 3, abs=2
    )


def test_every_reason_for_a_missing_figure_has_words(page):
    page.goto("/#/")
    unworded = """async (codes) => {
        const { whyNot } = await import("./console/impact-words.js");
        return codes.filter((code) => whyNot(code).includes("cannot be given"));
    }"""
    assert page.evaluate(unworded, [doubt.value for doubt in Doubt]) == []


def test_a_slow_or_failed_impact_does_not_hold_up_the_page(page, depot):
    held = []
    page.route(re.compile(r"/impact\?"), lambda route: held.append(route))
    open_agent(page, "depot-0")
    expect(page.locator(".figures")).to_be_visible()
    expect(region(page, "Impact")).to_contain_text("Working it out")

    held[0].fulfill(status=503, json={"detail": "Redis does not answer"})
    expect(region(page, "Impact")).to_contain_text("could not be loaded. Redis does not answer")


def test_an_impact_that_is_still_being_worked_out_is_asked_for_again(page, depot):
    pending = {"computed_at": None, "days": [], "reasons": {"measured_gain": "pending"}}
    page.clock.install()
    page.route(re.compile(r"/impact\?"), lambda route: route.fulfill(json=pending), times=1)
    page.goto("/#/?group=depot")
    expect(region(page, "Impact")).to_contain_text("It is still being worked out")
    expect(page.locator("main")).not_to_have_attribute("aria-busy", "true")

    page.clock.fast_forward("00:06")
    expect(page.locator(".headline")).to_contain_text("Advised days earned")
