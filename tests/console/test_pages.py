"""An agent's and a group's page, in headless Chromium."""

import re

from playwright.sync_api import expect

from tests.console.visiting import (
    MARKUP,
    PHONE,
    THIRTY_AN_HOUR,
    create,
    listed,
    open_agent,
    region,
    spill,
    try_offer,
)

BANDIT = {
    "name": "bandit",
    "horizon_s": 360_000,
    "max_duration_s": 3600,
    "min_reward": 0,
    "max_reward": 40,
    "noise_variance": 4,
    "bins": 3,
}


def test_an_id_group_and_label_that_are_markup_stay_text(page, client):
    settings = {"min_accept_rate_by_platform": {MARKUP: 0.5}, "overtime_per_hour": 0}
    client.configure_group(MARKUP, settings)
    client.propose(MARKUP, duration_s=900, quote=9, group=MARKUP, features={MARKUP: MARKUP})
    page.goto("/#/")
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_have_count(2)
    expect(page.locator("main img, main b")).to_have_count(0)

    listed(page).click()

    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    expect(page.locator(".chips")).to_contain_text(f"50% of {MARKUP}overtime costs 0.00 an hour")
    expect(region(page, "Latest offers")).to_contain_text(f"{MARKUP}={MARKUP}")
    expect(try_offer(page, 10, 50)).to_contain_text("Accept")
    expect(page.locator("main img, main b")).to_have_count(0)


def test_any_id_opens_its_own_agent(page, client):
    agent_ids = ["a/history", "../metrics", "100%2F", "a+b &c=d#e?", "司机 🚕\\", "-", ".."]
    for threshold, agent_id in enumerate(agent_ids, start=1):
        policy = {"name": "fixed", "threshold_per_hour": threshold}
        client.configure_agent(agent_id, {"policy": policy})
    page.goto("/#/")

    for threshold, agent_id in enumerate(agent_ids, start=1):
        listed(page).get_by_text(agent_id, exact=True).dispatch_event("click")
        expect(page.get_by_role("heading", level=1)).to_have_text(agent_id)
        expect(page.locator("main")).to_contain_text(f"Threshold per hour{threshold}.00")
        page.go_back()


def test_accepted_offers_are_drawn_above_the_threshold_and_rejected_ones_below(page, client):
    client.configure_agent("driver", THIRTY_AN_HOUR | {"cost_per_distance": 1})
    # The second pays 36 an hour, but 24 after costs. The last has no pay per hour.
    for duration_s, quote, distance in ((1800, 25, 2), (1800, 18, 6), (600, 7, 0), (0, 1, 0)):
        client.propose("driver", duration_s=duration_s, quote=quote, distance=distance)
    open_agent(page, "driver")
    card = region(page, "Offers against the threshold")
    expect(card).to_contain_text("1 with no pay per hour left out")
    expect(card.locator(".plot .threshold")).to_have_count(1)

    def depths(kind):
        boxes = [mark.bounding_box() for mark in card.locator(f".plot .{kind}").all()]
        return [box["y"] + box["height"] / 2 for box in boxes]

    [first, third], [threshold], [second] = map(depths, ("untaken", "threshold", "rejected"))
    assert first < third < threshold < second

    for _ in range(2):
        card.locator(".plot").press("ArrowRight")
    expect(card).to_contain_text("Offer 2, 30 min at 24.00 per hour: rejected")


def test_what_was_learned_about_pay_is_shown_with_its_uncertainty(page, client):
    client.configure_agent("learner", {"policy": BANDIT, "offers_per_hour": 2})
    for duration_s, reward in ((600, 5), (600, 7), (1800, 15), (3000, 30)):
        answer = client.propose("learner", duration_s=duration_s)
        client.complete("learner", answer.task_id, reward=reward)
    band = client.get_agent("learner")["pay_curve"][0]
    open_agent(page, "learner")
    card = region(page, "What tasks pay")

    expect(card.locator(".plot .reported")).to_have_count(4)
    expect(card.locator(".plot .interval")).to_be_visible()
    card.locator(".plot").press("ArrowRight")
    expect(card).to_contain_text(f"pays about 6.00 ({band['low']:.2f} to {band['high']:.2f})")


def test_a_failure_is_explained_and_can_be_tried_again(page, client):
    create(client, ["driver"])
    page.route(re.compile("/history"), lambda route: route.fulfill(status=502, body="<"), times=1)
    open_agent(page, "driver")
    expect(page.get_by_role("alert")).to_contain_text("status 502")

    client.delete_agent("driver")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("main")).to_contain_text("There is no such agent")


def test_a_missing_group_is_told_from_one_that_has_learned_nothing(page, client):
    page.goto("/#/?group=nobody")
    expect(page.locator("main")).to_contain_text("There is no such group")

    client.configure_group("newcomers", {})
    page.goto("/#/?group=newcomers")
    expect(page.locator("main")).to_contain_text("This group has no outlook yet")


def test_a_phone_shows_the_groups_and_the_reasons(page, client):
    client.configure_agent("driver", THIRTY_AN_HOUR | {"group": "north"})
    client.propose("driver", task_id="ride-1", duration_s=900, quote=1)
    page.set_viewport_size(PHONE)

    page.goto("/#/")
    expect(page.get_by_role("link", name="north")).to_be_in_viewport(ratio=1)
    listed(page).click()
    for words in ("pays too little", "ride-1"):
        cell = region(page, "Latest offers").get_by_role("cell", name=words)
        expect(cell).to_be_visible()
        assert cell.bounding_box()["x"] + cell.bounding_box()["width"] < PHONE["width"]


def test_nothing_spills_sideways_on_a_phone_even_with_the_longest_id(page, client):
    name = "W" * 200
    answer = client.propose(name, task_id=name, duration_s=900, quote=9, group=name)
    client.complete(name, answer.task_id, reward=1e12)
    page.set_viewport_size(PHONE)

    page.goto("/#/")
    expect(listed(page)).to_have_count(1)
    assert spill(page) == 0
    listed(page).click()
    expect(page.locator(".plot svg")).to_have_count(4)
    assert spill(page) == 0
