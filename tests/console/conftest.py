"""Headless Chromium, and a service that has a key."""

from base64 import b64encode

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.console.visiting import KEY
from tests.monitoring.programs import program
from worthit_client import Client
from worthit_tools.launch import LocalService

PATIENCE_MS = 60_000
DESKTOP = {"width": 1280, "height": 720}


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
    path = program("chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])


@pytest.fixture(scope="module")
def tab(browser, guarded):
    """Signed in. Tests share it, since opening one costs as much as most tests do."""
    login = {"authorization": "Basic " + b64encode(f"anyone:{KEY}".encode()).decode()}
    # The reader is in another zone than any agent, as an operator may be.
    context = browser.new_context(
        base_url=guarded.url, extra_http_headers=login, locale="en-US", timezone_id="Asia/Tokyo"
    )
    context.set_default_timeout(PATIENCE_MS)
    return context.new_page()


@pytest.fixture
def page(tab):
    """Fails its test on a script's error, a breach of the security policy or malformed SVG."""
    faults = []

    def note(message):
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            faults.append(message.text)

    def note_error(error):
        faults.append(error)

    tab.set_viewport_size(DESKTOP)
    tab.on("pageerror", note_error)
    tab.on("console", note)
    yield tab
    tab.unroute_all(behavior="ignoreErrors")
    tab.goto("/healthz")
    tab.remove_listener("pageerror", note_error)
    tab.remove_listener("console", note)
    assert faults == []
