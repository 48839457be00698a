"""With no key, the service must be of no use to another site's page in the user's browser."""

import json

import pytest


@pytest.fixture
def offer(http, agent_id):
    yield {"agent_id": agent_id, "duration_s": 60}
    assert http.get(f"/agents/{agent_id}").status_code == 404


@pytest.mark.parametrize("host", ["site.example", "127.0.0.1.site.example:8000", "[", ""])
def test_a_name_pointed_at_loopback_is_refused(http, offer, host):
    assert http.post("/propose", json=offer, headers={"host": host}).json()["field"] == "Host"
    assert http.get("/agents", headers={"host": host}).status_code == 403


@pytest.mark.parametrize("origin", ["https://site.example", "null", "http://127.0.0.1:1"])
def test_another_origin_is_refused(http, offer, origin):
    response = http.post("/propose", json=offer, headers={"origin": origin})
    assert (response.status_code, response.json()["field"]) == (403, "Origin")
    assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize("kind", ["text/plain", "application/x-www-form-urlencoded", None])
def test_what_a_form_can_send_is_refused(http, offer, kind):
    headers = {"content-type": kind} if kind else {}
    assert http.post("/propose", content=json.dumps(offer), headers=headers).status_code == 415


@pytest.mark.parametrize("host", ["localhost:8000", "[::1]:8000", "127.0.0.1"])
def test_the_services_own_page_is_let_in(http, offer, host):
    headers = {"host": host, "origin": f"http://{host}"}
    assert http.post("/propose", json=offer | {"dry_run": True}, headers=headers).is_success


def test_no_token_is_issued_without_a_key_to_sign_it(http):
    assert "--api-key" in http.post("/agents/anyone/tokens").json()["detail"]


@pytest.mark.parametrize("header", ["x-forwarded-for", "forwarded", "via"])
def test_what_a_proxy_has_passed_on_cannot_take_a_backup(http, header):
    assert http.get("/backup", headers={header: "a proxy"}).status_code == 403
