"""The service behind nginx: the example in deploy/, and the careless set-up that is usual."""

import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random
from urllib.parse import quote

import httpx
import pytest

from loadtest.servers import MissingProgramError, installed, quiet_port, wait_until
from worthit_client import Client
from worthit_tools.backup import export_to, import_from
from worthit_tools.launch import LocalService

EXAMPLE = (Path(__file__).parents[2] / "deploy" / "nginx" / "worthit.conf").read_text()
CARELESS = """server {
    listen 127.0.0.1:8080;
    location /worthit/ { proxy_pass http://127.0.0.1:8000/; }
}"""
KEY = "a-key-for-the-proxy-tests"
TRAP = "x/../alice"


@contextmanager
def nginx(site, service, folder):
    """Yields the service's address behind it."""
    try:
        program = installed("nginx")
    except MissingProgramError as missing:
        pytest.skip(str(missing))
    port = quiet_port()
    site = site.replace(":8080", f":{port}").replace(":8000", f":{service.port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f" http {{ access_log off; {paths}\n{site}\n}}"
    )
    command = [program, "-p", folder, "-c", "nginx.conf", "-e", "error.log"]
    url = f"http://127.0.0.1:{port}/worthit"

    def answers():
        assert process.poll() is None, (folder / "error.log").read_text()
        with suppress(httpx.TransportError):
            return httpx.head(f"{url}/healthz", verify=False).is_success

    with subprocess.Popen(command) as process:
        try:
            wait_until(answers, "nginx answers")
            yield url
        finally:
            process.terminate()


@pytest.fixture(scope="module")
def keyed(tmp_path_factory):
    flags = ("--api-key", KEY, "--root-path", "/worthit", "--deadline-s", 30)
    with LocalService(tmp_path_factory.mktemp("keyed"), *flags) as running:
        yield running


@pytest.fixture(params=[EXAMPLE, CARELESS], ids=["example", "careless"])
def url(request, keyed, tmp_path):
    with nginx(request.param, keyed, tmp_path) as address:
        yield address


@pytest.fixture
def web(url):
    headers = {"authorization": f"Bearer {KEY}"}
    with httpx.Client(base_url=url, headers=headers, timeout=30, verify=False) as connection:
        yield connection


def check_that_only_the_trap_is_reached(web, address):
    for name in ("alice", TRAP):
        web.post("/propose", json={"agent_id": name, "duration_s": 60}).raise_for_status()
    token = web.post(address("/tokens"), json={}).json()["token"]
    as_holder = {"authorization": f"Bearer {token}"}
    assert web.get(address(""), headers=as_holder).json()["agent_id"] == TRAP
    assert web.get("/agents/alice", headers=as_holder).status_code == 403
    assert web.delete(address("")).status_code == 204
    assert [web.get(path).status_code for path in ("/agents/alice", address(""))] == [200, 404]


def test_an_id_in_the_query_survives_any_proxy(web):
    check_that_only_the_trap_is_reached(web, lambda part: f"/agents/-{part}?id={quote(TRAP)}")


@pytest.mark.parametrize("url", [EXAMPLE], ids=["example"], indirect=True)
def test_an_id_in_the_path_survives_the_example(web):
    check_that_only_the_trap_is_reached(web, lambda part: f"/agents/{quote(TRAP, safe='')}{part}")


def test_the_pages_and_the_reference_know_their_way(web):
    assert [web.get(path).status_code for path in ("/", "/docs", "/docs/start.js")] == [200] * 3
    assert web.get("/openapi.json").json()["servers"] == [{"url": "/worthit"}]


@pytest.mark.parametrize("url", [CARELESS], ids=["careless"], indirect=True)
def test_an_agent_larger_than_the_proxys_limit_is_exported_and_imported(url, tmp_path):
    draw = Random(1)
    with Client(url, key=KEY, deadline_s=60) as client:
        client.configure_agent("large", {"policy": {"name": "accept_all"}})
        for _ in range(5):
            labels = [{str(n): draw.randbytes(100).hex() for n in range(32)} for _ in range(100)]
            offer = {"agent_id": "large", "duration_s": 60}
            client.propose_batch([offer | {"features": features} for features in labels])
        history, file = list(client.history("large")), tmp_path / "fleet.jsonl"
        export_to(file, client, lambda _: None)
        assert file.stat().st_size > 2 * 2**20
        client.delete_agent("large")
        assert not import_from(file, client, lambda _: None, overwrite=True).problems
        assert list(client.history("large")) == history


def test_the_example_serves_nobody_if_the_service_has_no_key(tmp_path):
    offer = {"agent_id": "ann", "duration_s": 60}
    with (
        LocalService(tmp_path, "--root-path", "/worthit") as keyless,
        nginx(EXAMPLE, keyless, tmp_path) as url,
        httpx.Client(base_url=url, headers={"x-worthit-require-key": ""}) as web,
    ):
        for refusal in (
            web.post("/propose", json=offer),
            web.get("/agents/ann"),
            web.get("/backup"),
        ):
            assert refusal.status_code == 403
            assert "--api-key" in refusal.json()["detail"]
