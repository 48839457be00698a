"""The OpenAPI document, and the page that shows it."""

from playwright.sync_api import expect, sync_playwright

from tests.monitoring.programs import program


def test_a_generated_client_survives_a_new_reason_or_warning(http):
    schemas = http.get("/openapi.json").json()["components"]["schemas"]
    reason = schemas["Reason"]
    assert (reason["type"], "enum" in reason) == ("string", False)
    assert "limit" in reason["x-extensible-enum"]
    assert schemas["Answer"]["properties"]["warnings"]["items"] == {"type": "string"}


def test_the_page_gets_a_decision_at_a_proxys_path_and_asks_no_other_host(service):
    site, strays, errors = f"{service.url}/worthit/", [], []

    def proxy(route):
        if not route.request.url.startswith(site):
            strays.append(route.request.url)
            return route.abort()
        url = f"{service.url}/{route.request.url.removeprefix(site)}"
        return route.fulfill(response=route.fetch(url=url))

    path = program("chromium")
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"]).new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.route("**", proxy)
        page.goto(f"{site}docs")
        page.locator('[data-path="/propose"]').click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("decision", timeout=30_000)
    assert (strays, errors) == ([], [])
