"""The console in headless Chromium, against a service that has a key."""

import re

from playwright.sync_api import expect

from tests.console.visiting import (
    KEY,
    MARKUP,
    THIRTY_AN_HOUR,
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


def create(client, agent_ids):
    client.propose_batch({"agent_id": name, "duration_s": 900, "quote": 9} for name in agent_ids)


def test_an_empty_console_shows_an_offer_to_send_and_then_its_agent(page, guarded, client):
    page.goto("/")
    expect(page.locator("pre")).to_contain_text(f"curl {guarded.url}/propose")
    offer = re.search(r"-d '(.*)'", page.locator("pre").inner_text())[1]

    page.request.post("/propose", data=offer, headers={"content-type": "application/json"})

    expect(listed(page)).to_have_text(["driver-1"])


def test_an_id_group_and_label_that_are_markup_stay_text(page, client):
    client.propose(MARKUP, duration_s=900, quote=9, group=MARKUP, features={MARKUP: MARKUP})
    page.goto("/")
    expect(page.get_by_role("cell", name=MARKUP, exact=True)).to_have_count(2)
    expect(page.locator("main img, main b")).to_have_count(0)

    listed(page).click()

    expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
    expect(page.locator(".chips")).to_contain_text(MARKUP)
    expect(region(page, "Latest offers")).to_contain_text(f"{MARKUP}={MARKUP}")
    expect(try_offer(page, 10, 50)).to_contain_text("Accept")
    expect(page.locator("main img, main b")).to_have_count(0)


def test_any_id_opens_its_own_agent_and_the_two_that_cannot_say_why(page, client):
    agent_ids = ["a/history", "../metrics", "100%", "%2F", "a+b &c=d#e?", "司机 🚕", "a\\b"]
    for threshold, agent_id in enumerate(agent_ids, start=1):
        policy = {"name": "fixed", "threshold_per_hour": threshold}
        client.configure_agent(agent_id, {"policy": policy})
    create(client, [".", ".."])
    page.goto("/")

    def check_opens(agent_id, words):
        listed(page).get_by_text(agent_id, exact=True).dispatch_event("click")
        expect(page.get_by_role("heading", level=1)).to_have_text(agent_id)
        expect(page.locator("main")).to_contain_text(words)
        page.go_back()

    for threshold, agent_id in enumerate(agent_ids, start=1):
        check_opens(agent_id, f"Threshold per hour{threshold}.00")
    for agent_id in (".", ".."):
        check_opens(agent_id, "A browser cannot open this agent")


def test_pages_are_even_although_the_listings_are_short_or_empty(page, client):
    agent_ids = [f"driver-{number:02}" for number in range(50)]
    create(client, agent_ids)
    empty_pages = [{"items": [], "next_cursor": ""}] * 2

    def answer_sparsely(route):
        if empty_pages:
            route.fulfill(json=empty_pages.pop())
        else:
            route.continue_(url=re.sub(r"limit=\d+", "limit=10", route.request.url))

    page.route(re.compile(r"/agents\?"), answer_sparsely)
    page.goto("/")
    expect(listed(page)).to_have_text(agent_ids[:25])

    page.get_by_role("button", name="Next").press("Enter")
    expect(listed(page)).to_have_text(agent_ids[25:])
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    expect(page.get_by_role("button", name="Previous")).to_be_focused()


def test_a_search_narrows_the_list_and_is_still_there_on_the_way_back(page, client):
    create(client, ["North-1", "north-2", "south-1"])
    page.goto("/")
    search = page.get_by_label("Search agents by id")

    search.fill("NORTH")
    expect(listed(page)).to_have_text(["North-1", "north-2"])
    listed(page).first.press("Enter")
    expect(page.get_by_role("heading", name="North-1")).to_be_focused()
    page.go_back()
    expect(listed(page)).to_have_text(["North-1", "north-2"])

    search.fill(MARKUP)
    expect(page.get_by_role("status")).to_have_text(f"No id holds “{MARKUP}”.")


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
    region(page, "Threshold over time").locator(".plot").hover()
    expect(region(page, "Threshold over time")).to_contain_text(": 30.00 per hour")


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


def test_the_form_gives_the_agents_advice_and_teaches_it_nothing(page, client):
    before = client.configure_agent("driver", THIRTY_AN_HOUR)
    open_agent(page, "driver")

    expect(try_offer(page, 20, 12)).to_contain_text(re.compile(r"Accept.*breaks even at 10\.00"))
    expect(try_offer(page, 30, 12)).to_contain_text(re.compile(r"Reject.*breaks even at 15\.00"))
    expect(try_offer(page, 30, 1e15)).to_contain_text("quote: should be")

    page.get_by_text("Features").click()
    page.get_by_label("One name=value a line").fill("weather = rain\n\nsurge=1.5")
    with page.expect_request("**/propose") as sent:
        try_offer(page, 30, "")
    offer = sent.value.post_data_json
    assert (offer["quote"], offer["features"]) == (None, {"weather": "rain", "surge": 1.5})
    assert client.get_agent("driver") == before


def test_a_failure_is_explained_and_can_be_tried_again(page, client):
    create(client, ["driver"])
    page.route(re.compile(r"/agents\?"), lambda route: route.abort(), times=1)
    page.goto("/")
    expect(page.get_by_role("alert")).to_contain_text("The service does not answer")
    page.get_by_role("button", name="Try again").click()

    page.route("**/agents/driver", lambda route: route.fulfill(status=502, body="<h1>"), times=1)
    listed(page).click()
    expect(page.get_by_role("alert")).to_contain_text("status 502")

    client.delete_agent("driver")
    page.get_by_role("button", name="Try again").click()
    expect(page.locator("main")).to_contain_text("There is no such agent")


def test_nothing_spills_sideways_on_a_phone_even_with_the_longest_id(page, client):
    name = "W" * 200
    answer = client.propose(name, duration_s=900, quote=9, group=name)
    client.complete(name, answer.task_id, reward=1e12)
    page.set_viewport_size({"width": 340, "height": 700})

    page.goto("/")
    expect(listed(page)).to_have_count(1)
    assert spill(page) == 0
    listed(page).click()
    expect(page.locator(".plot svg")).to_have_count(3)
    assert spill(page) == 0


def test_it_works_under_a_proxys_prefix_and_asks_for_nothing_outside_it(page, guarded, client):
    create(client, ["a/b"])
    prefix, strays = f"{guarded.url}/tools/worthit/", []

    def proxy(route):
        url = route.request.url
        if url.startswith(prefix):
            route.fulfill(response=route.fetch(url=f"{guarded.url}/{url.removeprefix(prefix)}"))
        else:
            strays.append(url)
            route.abort()

    page.route("**", proxy)
    page.goto(prefix)
    listed(page).click()

    expect(try_offer(page, 10, 50)).to_contain_text("Accept")
    assert strays == []


def test_a_browser_is_asked_for_the_key_and_only_the_operators_signs_it_in(
    browser, guarded, client
):
    create(client, ["driver"])
    for password, status in (("wrong", 401), (client.issue_token("driver"), 403), (KEY, 200)):
        with browser.new_context(http_credentials={"username": "", "password": password}) as other:
            assert other.new_page().goto(guarded.url).status == status

    with browser.new_page() as page:
        page.goto(guarded.url.replace("//", f"//anyone:{KEY.replace(':', '%3A')}@"))
        expect(listed(page)).to_have_text(["driver"])
