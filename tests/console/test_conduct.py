"""What the console shows of an agent's conduct: its warnings, and what it did."""

import re
from datetime import timedelta

from playwright.sync_api import expect

from loadtest.servers.polling import wait_until
from tests.console.visiting import MONDAY, THIRTY_AN_HOUR, listed, open_agent, region
from worthit.agent.warnings import WarningCode
from worthit.learners.base import Reason


def test_every_warning_and_every_reason_has_words(page):
    page.goto("/#/")
    remedies = """async (codes) => {
        const { warningOf } = await import("./console/warnings.js");
        return codes.filter((code) => !warningOf(code).remedy);
    }"""
    reasons = """async (codes) => {
        const { reasonOf } = await import("./console/reasons.js");
        return codes.filter((reason) => reasonOf({ reason }).long === reason);
    }"""
    assert page.evaluate(remedies, [code.value for code in WarningCode]) == []
    assert page.evaluate(reasons, [reason.value for reason in Reason]) == []


def test_an_agent_with_a_warning_is_listed_and_its_page_says_what_to_do(page, client):
    client.propose("tidy", duration_s=900, quote=9)
    page.goto("/#/?warnings")
    expect(page.locator("main")).to_contain_text("No agent has a warning")

    for number in range(30):
        at = MONDAY + timedelta(minutes=20 * number)
        answer = client.propose("untidy", duration_s=900, quote=9, at=at)
        client.complete("untidy", answer.task_id, reward=9, at=at - timedelta(hours=1))

    def is_listed():
        with page.expect_response(re.compile(r"/warnings\?")) as listing:
            page.get_by_role("button", name="Refresh").click()
        return listing.value.json()["items"]

    wait_until(is_listed, "the agent is listed")
    expect(listed(page)).to_have_text(["untidy"])
    listed(page).click()
    expect(region(page, "Warnings")).to_contain_text(re.compile("wrong_clock.*from one clock"))


def test_what_was_advised_is_told_from_what_was_taken(page, client):
    client.configure_agent("driver", THIRTY_AN_HOUR)
    deeds = [(20, "completed"), (21, "skipped"), (900, "void"), (5, "completed"), (6, None)]
    for hour, (quote, outcome) in enumerate([*deeds, (22, None)]):
        at = MONDAY + timedelta(hours=hour)
        answer = client.propose("driver", duration_s=1800, quote=quote, at=at)
        if outcome:
            reward = quote if outcome == "completed" else None
            client.complete("driver", answer.task_id, reward=reward, outcome=outcome)
    earned = client.get_agent("driver")["earned_per_hour"]
    open_agent(page, "driver")

    figures, chart = page.locator(".figures"), region(page, "Offers against the threshold")
    expect(figures).to_contain_text(f"Earned per hour{earned:.2f}")
    expect(figures).to_contain_text("Advised360% of offersTaken21 skipped, 1 open, 1 void")
    for deed, count in {"taken": 1, "untaken": 2, "overruled": 1, "rejected": 1}.items():
        expect(chart.locator(f".plot .{deed}")).to_have_count(count)
    for _ in range(3):
        chart.locator(".plot").press("ArrowRight")
    expect(chart).to_contain_text("Offer 3, 30 min at 10.00 per hour: taken against advice")


def test_a_mistake_is_found_by_its_task_id_and_shows_as_void_once_taken_back(page, client):
    client.configure_agent("driver", THIRTY_AN_HOUR)
    client.propose_batch(
        {"agent_id": "driver", "task_id": f"ride-{n:02}", "duration_s": 600, "quote": n}
        for n in range(20)
    )
    open_agent(page, "driver")
    card = region(page, "Latest offers")
    expect(card.get_by_role("row").nth(1)).to_contain_text("ride-19")
    card.get_by_role("button", name="Next").click()
    expect(card.get_by_role("row").last).to_contain_text("ride-00")

    card.get_by_label("Find a task id").fill(" RIDE-07")
    client.complete("driver", card.locator("code").inner_text(), outcome="void")
    page.get_by_role("button", name="Refresh").click()

    expect(card.locator("tbody tr")).to_have_text([re.compile("void.*ride-07")])
