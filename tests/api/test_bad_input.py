import json

import pytest

JSON = {"content-type": "application/json"}
NOT_NUMBERS = ["NaN", "Infinity", "-Infinity", "1e999", "1e13", "9" * 400, "true", '"5"', "[1]"]
OFFER = {"agent_id": "bad-input", "duration_s": 60}
REPORT = {"agent_id": "bad-input", "task_id": "ride", "reward": 5}
BODIES = {"/propose": OFFER, "/complete": REPORT, "/agents/bad-input": {}, "/groups/bad-input": {}}
NUMBERS = [
    *(("/propose", field) for field in ("duration_s", "quote", "distance", "waited_s")),
    *(("/complete", field) for field in ("reward", "duration_s")),
    *(
        ("/agents/bad-input", f)
        for f in ("offers_per_hour", "cost_per_distance", "min_accept_rate")
    ),
    ("/groups/bad-input", "offers_per_hour"),
]


@pytest.fixture(autouse=True)
def nothing_changes(client):
    client.propose("bad-input", task_id="ride", duration_s=60)
    before = client.get_agent("bad-input")
    yield
    assert client.get_agent("bad-input") == before


def send(http, path, content):
    method = "POST" if path in ("/propose", "/complete") else "PUT"
    return http.request(method, path, content=content, headers=JSON)


def send_field(http, path, field, raw):
    return send(http, path, json.dumps(BODIES[path] | {field: "?"}).replace('"?"', raw))


def refusal(response):
    problem = response.json()
    assert response.headers["content-type"] == "application/problem+json"
    assert problem.keys() == {"type", "title", "status", "detail", "field"}
    assert problem["status"] == response.status_code
    return response.status_code, problem["field"]


@pytest.mark.parametrize(("path", "field"), NUMBERS)
def test_what_is_no_sensible_number_is_refused_by_name(http, path, field):
    negative = [] if field in ("quote", "reward") else ["-1"]
    for raw in NOT_NUMBERS + negative:
        response = send_field(http, path, field, raw)
        assert refusal(response) == (422, field), raw
        assert response.json()["detail"].startswith(f"{field}: should")


@pytest.mark.parametrize("path", BODIES)
def test_an_unknown_field_is_refused_by_name(http, path):
    assert refusal(send_field(http, path, "duraton", "1")) == (422, "duraton")


@pytest.mark.parametrize(
    ("field", "value", "named"),
    [
        ("agent_id", "", "agent_id"),
        ("agent_id", 7, "agent_id"),
        ("task_id", "x" * 201, "task_id"),
        ("duration_s", None, "duration_s"),
        ("dry_run", "yes", "dry_run"),
        ("at", "2026-03-01T10:00:00", "at"),
        ("at", "2026-02-30T10:00:00Z", "at"),
        ("at", "0001-01-01T00:00:00+23:00", "at"),
        ("at", 1_700_000_000, "at"),
        ("features", {"surge": float("nan")}, "features.surge"),
        ("features", {"surge": [1]}, "features.surge"),
        ("features", {"zone": {"deep": 1}}, "features.zone"),
        ("features", {"zone": "x" * 201}, "features.zone"),
        ("features", {str(n): n for n in range(33)}, "features"),
    ],
)
def test_a_bad_field_of_an_offer_is_named(http, field, value, named):
    assert refusal(send_field(http, "/propose", field, json.dumps(value))) == (422, named)


@pytest.mark.parametrize(
    ("policy", "named"),
    [
        ({"name": "greedy"}, "policy.name"),
        ({}, "policy.name"),
        ({"name": "fixed"}, "policy.threshold_per_hour"),
        ({"name": "fixed", "threshold_per_hour": float("inf")}, "policy.threshold_per_hour"),
        ({"name": "auto", "bins": 3}, "policy.bins"),
    ],
)
def test_a_bad_policy_is_named(http, policy, named):
    response = send_field(http, "/agents/bad-input", "policy", json.dumps(policy))
    assert refusal(response) == (422, named)


def test_a_policy_given_as_its_bare_name_is_shown_the_right_form(http):
    response = send_field(http, "/agents/bad-input", "policy", '"auto"')
    assert '{"name": "auto"}' in response.json()["detail"]


def test_a_completed_task_needs_a_reward(http):
    assert refusal(send_field(http, "/complete", "reward", "null")) == (422, "reward")


@pytest.mark.parametrize("path", BODIES)
@pytest.mark.parametrize("body", [b"{", b"\xff\xfe", b'{"group": "\\ud800"}', b"[" * 5000])
def test_what_is_not_json_is_refused(http, path, body):
    assert refusal(send(http, path, body)) == (400, None)


@pytest.mark.parametrize("path", BODIES)
def test_a_body_too_large_is_refused_with_or_without_its_length(http, path):
    padded = json.dumps(BODIES[path]).encode() + b" " * 70_000
    assert refusal(send(http, path, padded)) == (413, None)
    assert refusal(send(http, path, iter([padded[:40_000], padded[40_000:]]))) == (413, None)


def test_a_body_with_a_byte_order_mark_or_in_pieces_is_read(http):
    body = json.dumps(OFFER | {"dry_run": True}).encode("utf-8-sig")
    assert send(http, "/propose", iter([body[:9], body[9:]])).json()["offers_seen"] == 2


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("/agents?limit=0", (422, "limit")),
        ("/agents?page=2", (422, "page")),
        ("/agents?cursor=nonsense", (422, "cursor")),
        ("/agents/bad-input/history?cursor=-1", (422, "cursor")),
        ("/backup?cursor=agent.nonsense", (422, "cursor")),
        ("/agents/%FF", (422, "agent_id")),
        ("/agents/" + "x" * 201, (422, "agent_id")),
        ("/nothing", (404, None)),
        ("/propose", (405, None)),
    ],
)
def test_a_bad_address_is_a_problem_too(http, url, expected):
    assert refusal(http.get(url)) == expected
