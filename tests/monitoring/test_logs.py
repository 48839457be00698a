"""The service's log: JSON lines, tied to requests by their ids, with no secret in them."""

import base64
import json
import subprocess
import sys

import httpx
import pytest
import redis

from tests.monitoring.scraping import until
from worthit.store.keys import AgentKeys
from worthit.store.redis.embedded import embedded_server
from worthit_tools.launch import LocalService

KEY = "the-operators-secret-key"
REDIS_PASSWORD = "the-secret-of-redis"


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    with embedded_server(tmp_path_factory.mktemp("redis")) as url:
        with redis.Redis.from_url(url) as database:
            database.config_set("requirepass", REDIS_PASSWORD)
        yield url.replace("unix://", f"unix://:{REDIS_PASSWORD}@")


@pytest.fixture(scope="module")
def service(tmp_path_factory, redis_url):
    flags = ("--redis-url", redis_url, "--api-key", KEY, "--access-log", "--log-level", "debug")
    with LocalService(tmp_path_factory.mktemp("logs"), *flags, "--deadline-s", 30) as running:
        yield running


@pytest.fixture(scope="module")
def http(service):
    headers = {"authorization": f"Bearer {KEY}"}
    with httpx.Client(base_url=service.url, headers=headers, timeout=60) as connection:
        yield connection


def line_of(service, response):
    """Reads every whole line as JSON, on the way to this request's."""

    def find():
        lines = map(json.loads, service.log.read_text().split("\n")[:-1])
        return [line for line in lines if line.get("request_id") == wanted]

    wanted = response.headers["x-request-id"]
    [line] = until(find)
    return line


def fail(http, redis_url, agent_id):
    with redis.Redis.from_url(redis_url) as database:
        database.hset(AgentKeys.of(agent_id).state, mapping={"version": "1", "format": "1"})
    return http.get(f"/agents/{agent_id}")


def test_a_request_is_logged_under_the_id_that_its_answer_carries(service, http, agent_id):
    line = line_of(service, http.post("/propose", json={"agent_id": agent_id, "duration_s": 60}))

    expected = {"level": "info", "method": "POST", "path": "/propose", "status": 200}
    assert expected.items() <= line.items()
    assert {"time", "duration_ms"} <= line.keys()


def test_a_callers_own_request_id_is_kept_only_if_it_is_plain(service, http):
    plain = http.get("/healthz", headers={"x-request-id": "trace-7"})
    odd = http.get("/healthz", headers={"x-request-id": '", "level": "error'})

    assert line_of(service, plain)["request_id"] == "trace-7"
    assert '"' not in line_of(service, odd)["request_id"]


def test_a_failure_is_logged_as_an_error_with_its_cause(service, http, redis_url, agent_id):
    line = line_of(service, fail(http, redis_url, agent_id))

    assert (line["level"], line["status"]) == ("error", 500)
    assert "damaged" in line["detail"]


def test_no_key_token_or_password_reaches_the_log(service, http, redis_url, agent_id):
    token = http.post(f"/agents/{agent_id}/tokens", json={}).json()["token"]
    basic = base64.b64encode(f"anyone:{KEY}".encode()).decode()
    wrong_key = "a-key-of-another-service"
    for credential in (f"Bearer {token}", f"Basic {basic}", f"Bearer {wrong_key}", KEY):
        headers = {"authorization": credential}
        http.get("/agents", params={"key": KEY}, headers=headers)
        http.post("/propose", json={"agent_id": agent_id, "key": KEY}, headers=headers)
    line_of(service, fail(http, redis_url, agent_id))

    log = service.log.read_text()
    assert [each for each in (KEY, token, basic, wrong_key, REDIS_PASSWORD) if each in log] == []


def test_warnings_and_tracebacks_are_single_json_lines_too():
    script = """
import logging.config, warnings
from worthit.api.logs import log_config
logging.config.dictConfig(log_config("info"))
warnings.warn("of a library")
logging.getLogger("worthit").error("failed", exc_info=ValueError("two\\nlines"))
"""
    written = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stderr

    warning, error = map(json.loads, written.splitlines())
    assert "of a library" in warning["message"]
    assert error["traceback"] == "ValueError: two\nlines"
