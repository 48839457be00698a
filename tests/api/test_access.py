import time

import httpx
import jwt
import pytest

from worthit.api.access import Keyring
from worthit_client import AccessError, Client
from worthit_tools.errors import UserError
from worthit_tools.launch import LocalService
from worthit_tools.service import connect

NEW_KEY, OLD_KEY = "new-key-for-these-tests", "old-key-for-these-tests"
APP_ORIGIN = "https://app.example"
PROBES = {"/healthz", "/readyz"}
OFFER = {"agent_id": "mine", "task_id": "ride", "duration_s": 60}
REPORT = {"agent_id": "mine", "task_id": "ride", "reward": 5}
BODIES = {
    "/propose": OFFER,
    "/choose": {"agent_id": "mine", "offers": [{"duration_s": 60}]},
    "/complete": REPORT,
    "/propose/batch": {"items": [OFFER]},
    "/complete/batch": {"items": [REPORT]},
    "/idle": {"agent_id": "mine"},
    "/idle/batch": {"items": [{"agent_id": "mine"}]},
    "/backup": {"items": []},
}
OPEN_TO_THE_OWNER = {
    *(("POST", path) for path in BODIES if path != "/backup"),
    ("GET", "/agents/mine"),
    ("GET", "/agents/mine/history"),
    ("GET", "/agents/mine/outlook"),
    ("GET", "/agents/mine/impact"),
    ("GET", "/agents/mine/calendar"),
}


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    flags = ("--api-key", f"{NEW_KEY}, {OLD_KEY}", "--cors-origins", APP_ORIGIN)
    folder = tmp_path_factory.mktemp("guarded")
    with LocalService(folder, *flags, "--token-requests-per-s", 10) as service:
        yield service


@pytest.fixture(scope="module")
def web(guarded):
    with httpx.Client(base_url=guarded.url, timeout=30) as connection:
        yield connection


@pytest.fixture(scope="module")
def operator(guarded):
    with Client(guarded.url, key=NEW_KEY, deadline_s=30) as client:
        yield client


@pytest.fixture(scope="module")
def routes(web):
    """Every documented route, and the pages. They are about the agent and the group "mine"."""
    paths = web.get("/openapi.json", headers=bearer(NEW_KEY)).json()["paths"]
    found = [
        (method.upper(), path.format(agent_id="mine", group_id="mine"))
        for path, methods in paths.items()
        for method in methods
        if path not in PROBES
    ]
    assert set(found) > OPEN_TO_THE_OWNER
    return [*found, ("GET", "/"), ("GET", "/docs"), ("GET", "/openapi.json")]


def bearer(credential):
    return {"authorization": f"Bearer {credential}"} if credential else {}


def token(agent_id, *, key=NEW_KEY, ttl_s=600):
    return Keyring([key]).issue(agent_id, None, int(time.time()) + ttl_s)


def walk(web, routes, credential):
    """The status of each route, or of its item where it is a batch."""
    statuses = {}
    for method, path in routes:
        body = None if method in ("GET", "DELETE") else BODIES.get(path, {})
        response = web.request(method, path, json=body, headers=bearer(credential))
        statuses[method, path] = response.status_code
        if path.endswith("/batch") and response.is_success:
            statuses[method, path] = response.json()["items"][0].get("error", {}).get("status", 200)
    return statuses


@pytest.mark.parametrize(
    "credential",
    [
        None,
        "wrong",
        NEW_KEY[:-1],
        token("mine", ttl_s=-1),
        token("mine", key="a-key-that-was-withdrawn"),
        jwt.encode({"sub": "mine", "exp": 2**32}, None, "none"),
    ],
    ids=["no key", "wrong key", "part of a key", "expired", "withdrawn key", "unsigned"],
)
def test_no_route_lets_a_stranger_in(web, routes, credential):
    assert set(walk(web, routes, credential).values()) == {401}


def test_no_route_takes_another_agents_token(web, routes):
    assert set(walk(web, routes, token("theirs")).values()) == {403}


def test_a_token_reaches_its_own_offers_reports_and_state_and_no_more(web, routes, operator):
    expected = {route: 200 if route in OPEN_TO_THE_OWNER else 403 for route in routes}
    assert walk(web, routes, operator.issue_token("mine")) == expected


@pytest.mark.parametrize("key", [NEW_KEY, OLD_KEY])
def test_each_key_reaches_every_route(web, routes, key):
    assert set(walk(web, routes, key).values()) <= {200, 204, 404}
    assert web.get("/metrics", auth=("anyone", key)).status_code == 200


def test_a_token_outlives_the_rotation_of_its_key(guarded, agent_id):
    with Client(guarded.url, key=token(agent_id, key=OLD_KEY)) as phone:
        assert phone.propose(agent_id, duration_s=60).offers_seen == 1


def test_a_token_in_use_stops_when_it_expires(web, operator, agent_id):
    headers = bearer(operator.issue_token(agent_id, ttl_s=1))
    for _ in range(100):
        response = web.get(f"/agents/{agent_id}", headers=headers)
        if response.status_code == 401:
            break
        time.sleep(0.1)
    assert response.json()["detail"] == "the token has expired"


def test_a_token_decides_the_group(guarded, operator, agent_id):
    with Client(guarded.url, key=operator.issue_token(agent_id, group="north")) as phone:
        with pytest.raises(AccessError, match="group"):
            phone.propose(agent_id, duration_s=60, group="south")
        phone.propose(agent_id, duration_s=60)
        assert phone.get_agent(agent_id)["settings"]["group"] == "north"


def test_a_token_that_asks_too_much_must_wait_and_others_need_not(web, agent_id):
    offer = {"agent_id": agent_id, "duration_s": 60, "dry_run": True}
    headers = bearer(token(agent_id))
    assert web.post("/propose/batch", json={"items": [offer] * 1000}, headers=headers).is_success
    refused = web.post("/propose", json=offer, headers=headers)
    assert refused.status_code == 429
    assert int(refused.headers["retry-after"]) > 0
    assert web.post("/propose", json=offer, headers=bearer(NEW_KEY)).is_success


def test_a_command_without_the_key_names_its_variable(guarded, monkeypatch):
    monkeypatch.delenv("WORTHIT_API_KEY", raising=False)
    with pytest.raises(UserError, match="WORTHIT_API_KEY"), connect(guarded.url) as client:
        client.get_agent("mine")


def test_the_probes_need_no_key(web):
    assert {web.get(path).status_code for path in PROBES} == {200}


def test_only_a_listed_origin_may_call_from_a_page(web):
    asking = {
        "access-control-request-method": "POST",
        "access-control-request-headers": "authorization",
    }
    allowed = web.options("/propose", headers=asking | {"origin": APP_ORIGIN})
    assert allowed.headers["access-control-allow-origin"] == APP_ORIGIN
    for origin, status in ((APP_ORIGIN, 200), ("https://other.example", 403)):
        assert (
            web.get("/agents", headers=bearer(NEW_KEY) | {"origin": origin}).status_code == status
        )


def test_a_token_with_the_right_sets_its_own_costs_and_limits_and_nothing_else(web, agent_id):
    path, operator = f"/agents/{agent_id}", bearer(NEW_KEY)
    web.put(path, json={"min_accept_rate": 0.5, "group": "north"}, headers=operator)
    web.post("/propose", json=OFFER | {"agent_id": agent_id}, headers=operator)
    issued = web.post(f"{path}/tokens", json={"may_configure": True}, headers=operator)
    phone = bearer(issued.json()["token"])

    web.put(path, json={"limits": {"min_reward": 4}}, headers=phone).raise_for_status()
    settings = web.get(path, headers=phone).json()["settings"] | {"cost_per_distance": 0.2}
    state = web.put(path, json=settings, headers=phone).json()
    assert (state["settings"], state["offers_seen"]) == (settings, 1)
    assert (settings["min_accept_rate"], settings["limits"]["min_reward"]) == (0.5, 4)

    for target, body, field in [
        (path, {"min_accept_rate": 0}, "min_accept_rate"),
        (path, {"group": "south"}, "group"),
        (path, {"policy": {"name": "accept_all"}}, "policy"),
        (f"{path}?reset=true", {}, "reset"),
        ("/agents/other", {}, "agent_id"),
        ("/agents/-?id=other", {}, "agent_id"),
        ("/groups/north", {}, None),
    ]:
        refusal = web.put(target, json=body, headers=phone)
        assert (refusal.status_code, refusal.json()["field"]) == (403, field)
    assert web.get(path, headers=phone).json()["settings"] == settings
