"""The OpenAPI document, and the page that shows it."""

from itertools import combinations

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.monitoring.programs import program


@pytest.fixture(scope="module")
def document(http):
    return http.get("/openapi.json").json()


def objects_in(value):
    """Every JSON object, however deep, found without the service's idea of where schemas are."""
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from objects_in(inner)


def test_every_number_has_a_format(document):
    numbers = [each for each in objects_in(document) if each.get("type") in ("number", "integer")]
    formats = {(each["type"], each.get("format")) for each in numbers}
    assert formats == {("number", "double"), ("integer", "int64")}


def test_any_of_only_makes_a_value_nullable(document):
    unions = [each["anyOf"] for each in objects_in(document) if "anyOf" in each]
    assert unions
    assert [union for union in unions if union[1:] != [{"type": "null"}]] == []


def test_a_generated_client_can_name_each_union_and_tell_its_members_apart(document):
    def resolved(member):
        name = member.get("$ref", "").rpartition("/")[2]
        return document["components"]["schemas"].get(name, member)

    def needs_more_than(one, other):
        return set(one.get("required", ())) - set(other.get("properties", ()))

    unions = [each for each in objects_in(document) if "oneOf" in each]
    assert "AnswerOrFailedItem" in [union["title"] for union in unions]
    for union in (each for each in unions if "discriminator" not in each):
        for one, other in combinations(map(resolved, union["oneOf"]), 2):
            types = {each["type"].replace("integer", "number") for each in (one, other)}
            assert len(types) == 2 or (needs_more_than(one, other) and needs_more_than(other, one))


def test_only_a_plain_value_is_both_required_and_nullable(document):
    schemas = document["components"]["schemas"].values()
    fields = [each["properties"][name] for each in schemas for name in each.get("required", ())]
    unions = [field.get("anyOf") or field.get("oneOf") or [] for field in fields]
    members = [member for union in unions if {"type": "null"} in union for member in union]
    assert members
    not_plain = {"$ref", "enum", "items", "additionalProperties"}
    assert [member for member in members if member.keys() & not_plain] == []


def test_a_generated_client_has_no_default_to_send_in_place_of_a_groups_setting(document):
    fields = document["components"]["schemas"]["Settings"]["properties"]
    assert [name for name, field in fields.items() if "default" in field] == []
    assert fields["slots"]["description"].endswith("The default is `1`.")


def test_a_generated_client_survives_a_new_reason_or_warning(document):
    schemas = document["components"]["schemas"]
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
