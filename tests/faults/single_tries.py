"""Requests without the SDK's retries, so that a test sees each refusal."""

import httpx

from loadtest.servers.polling import PATIENCE_S


def try_once(service, method, path, **body):
    # Making a TLS context takes longer than the request, and loopback needs none.
    return httpx.request(
        method, service.url + path, json=body or None, timeout=PATIENCE_S, verify=False
    )


def try_offer(service, agent_id, task_id):
    return try_once(service, "POST", "/propose", agent_id=agent_id, task_id=task_id, duration_s=60)


def assert_try_again(response, cause):
    assert (response.status_code, response.headers.get("retry-after")) == (503, "1")
    assert cause in response.json()["detail"]
