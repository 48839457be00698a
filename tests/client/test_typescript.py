"""The TypeScript client: fresh types, its own tests, the packed package, and a browser."""

import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from tests.browser import chromium
from tests.manual.outputs import agrees
from tests.manual.pages import PAGES, ROOT, blocks
from tests.monitoring.programs import run
from worthit_client import Client
from worthit_tools.launch import LocalService

PACKAGE = ROOT / "clients/typescript"
KEY = "a-key-for-the-typescript-tests"
NPM = ("npm", "--prefix", PACKAGE, "--silent")
START_THE_APP = """async ([url, key]) => {
    const { Client } = await import("./index.js");
    Object.assign(window, { isCutOff: false, posts: 0 });
    window.app = new Client({
        url, key, deadlineMs: 30000, fallback: "threshold", outbox: localStorage,
        fetch: (address, request) => isCutOff
            ? Promise.resolve(new Response("<html>"))
            : (posts++, fetch(address, request)),
    });
}"""

pytestmark = [
    pytest.mark.skipif(not shutil.which("npm"), reason="Node is not installed"),
    pytest.mark.skipif(
        not (PACKAGE / "node_modules").exists(), reason="`make test` installs the TypeScript tools"
    ),
]


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    """The tarball. Packing also builds dist/."""
    folder = tmp_path_factory.mktemp("packed")
    run(*NPM, "pack", PACKAGE, "--pack-destination", folder)
    return next(folder.glob("*.tgz"))


@pytest.fixture(scope="module")
def site():
    handler = partial(SimpleHTTPRequestHandler, directory=PACKAGE / "dist")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def keyed(tmp_path_factory, site):
    flags = ("--api-key", KEY, "--cors-origins", site, "--deadline-s", 30)
    with LocalService(tmp_path_factory.mktemp("keyed"), *flags) as running:
        yield running


def test_the_types_are_those_of_the_api_or_else_run_make_types(service):
    run(*NPM, "run", "generate", "--", f"{service.url}/openapi.json", "--check")


@pytest.mark.usefixtures("packed")
def test_the_client_passes_its_own_tests_against_the_service(keyed, monkeypatch):
    monkeypatch.setenv("WORTHIT_URL", keyed.url)
    monkeypatch.setenv("WORTHIT_API_KEY", KEY)
    assert "fail 0" in run(*NPM, "test")


def test_the_manuals_examples_compile_and_run_with_the_packed_client(
    packed, service, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "package.json").write_text('{"type": "module"}')
    run("npm", "install", "--offline", "--no-audit", "--no-fund", packed)
    examples = [block for page in PAGES for block in blocks(page, "ts", port=service.port)]
    names = [f"example{number}" for number in range(len(examples))]
    for name, example in zip(names, examples, strict=True):
        (tmp_path / f"{name}.ts").write_text(example.code)
    options = ("--strict", "--module", "nodenext", "--target", "es2022", "--skipDefaultLibCheck")
    run(str(PACKAGE / "node_modules/.bin/tsc"), *options, *(f"{name}.ts" for name in names))
    for name, example in zip(names, examples, strict=True):
        printed = run("node", f"{name}.js")
        assert agrees(example.output, printed), printed
    assert examples


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def tabs(browser, packed, site, keyed):
    """Two of one site, each with an `app` whose calls go to a login page while `isCutOff`."""
    with browser.new_context() as context:
        pages = [context.new_page(), context.new_page()]
        for page in pages:
            page.goto(site)
            page.evaluate(START_THE_APP, [keyed.url, KEY])
        yield pages


def test_a_web_page_works_through_a_lost_signal(keyed, tabs):
    script = """async ([url, key, deadlineMs, quote]) => {
        const { Client } = window.worthit ??= await import("./index.js");
        const offline = { fallback: "threshold", outbox: localStorage };
        const client = new Client({ url, key, deadlineMs, ...offline });
        const offer = { agent_id: "web", duration_s: 600, waited_s: 60, quote };
        const answer = await client.propose(offer);
        await client.complete({ agent_id: "web", task_id: answer.task_id, reward: quote });
        return answer;
    }"""
    page = tabs[0]
    page.evaluate(script, [keyed.url, KEY, 30_000, 10])
    page.context.set_offline(True)
    offline = page.evaluate(script, [keyed.url, KEY, 100, 0.01])
    page.context.set_offline(False)
    page.reload()
    online = page.evaluate(script, [keyed.url, KEY, 30_000, 11])
    assert (offline["is_fallback"], offline["decision"]) == (True, "reject")
    assert (online["is_fallback"], online["offers_seen"]) == (False, 3)


def at_once(tabs, script, arguments):
    """Runs the script in both tabs side by side, which a message between them sets off."""
    for tab, argument in zip(tabs, arguments, strict=True):
        start = f"""argument => {{
            const go = new Promise((go) => (new BroadcastChannel("go").onmessage = go));
            window.done = go.then(() => ({script})(argument));
        }}"""
        tab.evaluate(start, argument)
    tabs[0].evaluate("new BroadcastChannel('go').postMessage('')")
    return [tab.evaluate("done") for tab in tabs]


def test_two_tabs_lose_no_report_and_send_none_twice(keyed, tabs, agent_id):
    report = """async ([agent_id, names]) => {
        isCutOff = true;
        for (const task_id of names) {
            await app.complete({ agent_id, task_id, reward: 1 });
            await new Promise((resume) => setTimeout(resume));
        }
        isCutOff = false;
    }"""
    names = [f"ride-{number}" for number in range(200)]
    with Client(keyed.url, key=KEY, deadline_s=30) as office:
        office.propose_batch(
            {"agent_id": agent_id, "task_id": name, "duration_s": 60} for name in names
        )
        at_once(tabs, report, [[agent_id, names[::2]], [agent_id, names[1::2]]])
        deliveries = at_once(tabs, "() => app.deliver()", [None, None])
        assert office.get_agent(agent_id).completed == 200
    assert sum(each["delivered"] for each in deliveries) == 200
    assert sum(tab.evaluate("posts") for tab in tabs) == 200


def test_a_web_page_whose_storage_is_full_gives_advice_and_delivers(tabs, agent_id):
    script = """async (agent_id) => {
        for (let size = 2 ** 22, n = 0; size >= 1; ) {
            try { localStorage.setItem(n++, "x".repeat(size)); } catch { size /= 2; }
        }
        isCutOff = true;
        const { task_id, warnings } = await app.propose({ agent_id, duration_s: 600, quote: 9 });
        const { status } = await app.complete({ agent_id, task_id, reward: 9 });
        isCutOff = false;
        return [warnings, status, (await app.deliver()).delivered];
    }"""
    assert tabs[0].evaluate(script, agent_id) == [["outbox_full"], "unsaved", 2]
