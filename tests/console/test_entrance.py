"""Getting in: with the key, without it, and through a proxy."""

from functools import partial
from urllib.parse import quote

import httpx
import pytest
from playwright.sync_api import expect

from tests.console.visiting import KEY, THIRTY_AN_HOUR, create, listed, try_offer
from tests.deploy.test_nginx import CARELESS, EXAMPLE, nginx


def test_only_the_operators_key_signs_a_browser_in(browser, guarded, client):
    create(client, ["driver"])
    token = client.issue_token("driver")
    for password, status, words in (
        ("wrong", 401, "Sign in to worthit"),
        (token, 403, "this takes an operator key"),
        (KEY, 200, "driver"),
    ):
        with browser.new_page(http_credentials={"username": "", "password": password}) as page:
            assert page.goto(guarded.url).status == status
            expect(page.locator("main")).to_contain_text(words)

    with browser.new_page() as page:
        page.goto(guarded.url.replace("//", f"//anyone:{quote(KEY)}@"))
        expect(listed(page)).to_have_text(["driver"])


def test_a_cancelled_sign_in_shows_a_page_that_says_how_to_sign_in(browser, guarded):
    with browser.new_page() as page:
        tools = page.context.new_cdp_session(page)
        answers = {
            "Fetch.requestPaused": ("Fetch.continueRequest", {}),
            "Fetch.authRequired": (
                "Fetch.continueWithAuth",
                {"authChallengeResponse": {"response": "CancelAuth"}},
            ),
        }
        for event, (command, fields) in answers.items():
            tools.on(event, partial(answer_request, tools, command, fields))
        tools.send("Fetch.enable", {"handleAuthRequests": True})

        page.goto(guarded.url)

        expect(page.get_by_role("heading")).to_have_text("Sign in to worthit")
        expect(page.locator("main")).to_contain_text("API key as the password")
        expect(page.locator("body")).to_have_css("font-family", "system-ui, sans-serif")


def answer_request(tools, command, fields, event):
    tools.send(command, {"requestId": event["requestId"], **fields})


@pytest.mark.parametrize(("path", "accept"), [("/", "*/*"), ("/agents", "text/html, */*")])
def test_a_program_that_is_turned_away_still_gets_json(guarded, path, accept):
    refusal = httpx.get(guarded.url + path, headers={"accept": accept})
    assert refusal.json()["status"] == 401


@pytest.mark.parametrize("site", [EXAMPLE, CARELESS], ids=["example", "careless"])
def test_it_works_behind_nginx_and_asks_for_nothing_outside_its_prefix(
    browser, guarded, client, tmp_path, site
):
    # A careless proxy resolves the dots of a path, and would show the one agent for the other.
    create(client, ["alice"])
    client.configure_agent("x/../alice", THIRTY_AN_HOUR | {"group": "north/east"})
    client.configure_group("north/east", {"timezone": "Europe/Oslo"})
    login = {"username": "anyone", "password": KEY}
    with nginx(site, guarded, tmp_path) as url, browser.new_page(http_credentials=login) as page:
        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(url)
        listed(page).get_by_text("x/../alice").click()
        expect(page.locator(".figures")).to_contain_text("Threshold per hour30.00")
        expect(try_offer(page, 30, 12)).to_contain_text("Reject")

        page.get_by_role("link", name="north/east").click()
        expect(page.locator(".chips")).to_contain_text("Europe/Oslo")
        page.get_by_role("link", name="Warnings").click()
        expect(page.locator("main")).to_contain_text("No agent has a warning")
        links = page.get_by_role("link").evaluate_all("(links) => links.map((a) => a.href)")

    assert [each for each in asked[1:] + links if not each.startswith(f"{url}/")] == []
