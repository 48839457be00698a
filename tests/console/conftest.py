"""Headless Chromium, and a service that has a key."""

from base64 import b64encode

import pytest
from playwright.sync_api import expect

from tests.browser import chromium
from tests.console.visiting import KEY
from worthit_client import Client
from worthit_tools.launch import LocalService

PATIENCE_MS = 60_000
DESKTOP = {"width": 1280, "height": 720}
# To a page that does not renew itself, and is then wiped so that the next test sees nothing of it.
LEAVE = """() => new Promise((left) => {
    const wipe = () => left(document.querySelector("main")?.replaceChildren());
    addEventListener("hashchange", wipe, { once: true });
    location.hash = `#/?warnings&left=${Math.random()}`;
})"""


@pytest.fixture(scope="session")
def guarded(tmp_path_factory):
    flags = ("--api-key", KEY, "--root-path", "/worthit", "--deadline-s", 30)
    with LocalService(tmp_path_factory.mktemp("console"), *flags) as running:
        yield running


@pytest.fixture
def client(guarded):
    """Each test starts with no agents."""
    with Client(guarded.url, key=KEY, deadline_s=60) as connection:
        yield connection
        for agent in list(connection.agents()):
            connection.delete_agent(agent["agent_id"])


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as running:
        yield running


@pytest.fixture(scope="module")
def faults():
    return []


@pytest.fixture(scope="module")
def tab(browser, guarded, faults):
    """Signed in. Tests share it and its scripts, since loading those costs more than most tests."""

    def note(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    login = {"authorization": "Basic " + b64encode(f"anyone:{KEY}".encode()).decode()}
    # The reader is in another zone than any agent, as an operator may be.
    context = browser.new_context(
        base_url=guarded.url, extra_http_headers=login, locale="en-US", timezone_id="Asia/Tokyo"
    )
    context.set_default_timeout(PATIENCE_MS)
    opened = context.new_page()
    opened.on("pageerror", lambda error: faults.append(error))
    opened.on("console", note)
    return opened


@pytest.fixture
def page(tab, faults):
    """Fails its test on a script's error, a breach of the security policy or malformed SVG."""
    if tab.viewport_size != DESKTOP:
        tab.set_viewport_size(DESKTOP)
    yield tab
    tab.unroute_all(behavior="ignoreErrors")
    tab.evaluate(LEAVE)
    found, faults[:] = faults[:], []
    assert found == []
