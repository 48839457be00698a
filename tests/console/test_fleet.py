"""The list of agents."""

import re

from playwright.sync_api import expect

from tests.console.visiting import MARKUP, create, listed


def test_an_empty_console_shows_an_offer_to_send_and_then_its_agent(page, guarded, client):
    page.clock.install()
    page.goto("/#/")
    expect(page.locator("pre")).to_contain_text(f"curl {guarded.url}/propose")
    offer = re.search(r"-d '(.*)'", page.locator("pre").inner_text())[1]

    page.request.post("/propose", data=offer, headers={"content-type": "application/json"})
    page.clock.fast_forward("10:00")

    expect(listed(page)).to_have_text(["driver-1"])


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
    page.goto("/#/")
    expect(listed(page)).to_have_text(agent_ids[:25])

    page.get_by_role("button", name="Next").press("Enter")
    expect(listed(page)).to_have_text(agent_ids[25:])
    expect(page.get_by_role("button", name="Next")).to_be_disabled()
    expect(page.get_by_role("button", name="Previous")).to_be_focused()


def test_a_search_narrows_the_list_and_is_still_there_on_the_way_back(page, client):
    create(client, ["North-1", "north-2", "south-1"])
    page.goto("/#/")
    search = page.get_by_label("Search agents by id")

    search.fill("NORTH")
    expect(listed(page)).to_have_text(["North-1", "north-2"])
    listed(page).first.press("Enter")
    expect(page.get_by_role("heading", name="North-1")).to_be_focused()
    page.go_back()
    expect(listed(page)).to_have_text(["North-1", "north-2"])

    search.fill(MARKUP)
    expect(page.get_by_role("status")).to_have_text(f"No id holds “{MARKUP}”.")


def test_a_search_finds_the_ids_that_hold_each_of_its_words(page, client):
    create(client, ["Ann Lee", "driver-03", "driver-04", "van-03"])
    page.goto("/#/")

    for text, found in {"van ": "van-03", " ann  lee": "Ann Lee", "Driver 03": "driver-03"}.items():
        page.get_by_label("Search agents by id").fill(text)
        expect(listed(page)).to_have_text([found])


def test_the_list_keeps_up_with_the_fleet_and_leaves_the_reader_where_they_were(page, client):
    create(client, [f"driver-{number:02}" for number in range(28)])
    page.clock.install()
    page.goto("/#/?page=2")
    page.get_by_role("link", name="driver-27").focus()

    client.delete_agent("driver-26")
    create(client, ["newcomer"])
    page.clock.fast_forward("10:00")

    expect(listed(page)).to_have_text(["driver-25", "driver-27", "newcomer"])
    expect(page.get_by_role("link", name="driver-27")).to_be_focused()


def test_the_list_comes_back_by_itself_once_the_service_answers_again(page, client):
    create(client, ["driver"])
    page.clock.install()
    page.route(re.compile(r"/agents\?"), lambda route: route.abort())
    page.goto("/#/")
    expect(page.get_by_role("alert")).to_contain_text("The service does not answer")

    page.unroute_all()
    page.clock.fast_forward("10:00")

    expect(listed(page)).to_have_text(["driver"])
