"""Something other than worthit answers: a proxy, a captive portal, a stalled server."""

import asyncio
import socket
import threading
import time
from contextlib import suppress

import httpx
import pytest

from worthit_client import (
    AsyncClient,
    Client,
    InvalidRequestError,
    NotFoundError,
    UnavailableError,
    WorthitError,
)

RECEIPT = b'{"task_id": "ride", "status": "recorded", "threshold_per_hour": 1}'
HEAD = b"HTTP/1.1 200 OK\r\ncontent-length: %d\r\n\r\n" % len(RECEIPT)


@pytest.mark.parametrize(
    "response",
    [
        httpx.Response(404, text="<html>"),
        httpx.Response(404, json={"detail": "Not Found"}),
        httpx.Response(308, headers={"location": "https://elsewhere.example/"}),
        httpx.Response(200),
        httpx.Response(200, json={}),
    ],
    ids=str,
)
def test_a_strangers_answer_is_no_deletion_and_no_sign_of_an_unknown_agent(response):
    client = Client(transport=httpx.MockTransport(lambda _: response))
    for call in (client.delete_agent, client.get_agent, lambda _: client.wait_until_ready()):
        with pytest.raises(WorthitError) as failure:
            call("driver")
        assert not isinstance(failure.value, NotFoundError)


@pytest.mark.parametrize("status", [400, 405, 408, 409, 511])
def test_a_login_pages_error_leads_to_the_fallback(status):
    portal = httpx.MockTransport(lambda _: httpx.Response(status, text="<html>"))
    assert Client(fallback="accept", transport=portal).propose("driver", duration_s=60).is_fallback


def test_a_wrong_path_to_the_real_service_is_no_deletion(service, client, agent_id):
    client.propose(agent_id, duration_s=60)
    with Client(f"{service.url}/v1") as astray, pytest.raises(InvalidRequestError, match="url"):
        astray.delete_agent(agent_id)


@pytest.fixture(params=[0, len(HEAD)], ids=["head", "body"])
def trickling(request):
    """A server whose answer is good, but comes a byte at a time, each within any timeout."""

    def answer():
        with suppress(OSError), listener.accept()[0] as connection:
            connection.recv(4096)
            connection.sendall(HEAD[: request.param])
            for byte in (HEAD + RECEIPT)[request.param :]:
                time.sleep(0.05)
                connection.sendall(bytes([byte]))
            finished.set()

    finished = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    assert not finished.is_set()


def test_a_trickling_answer_does_not_outlast_the_deadline(trickling):
    with Client(trickling, deadline_s=0.3) as client, pytest.raises(UnavailableError):
        client.complete("driver", "ride", reward=1)


def test_nor_does_it_for_the_async_client(trickling):
    async def report():
        async with AsyncClient(trickling, deadline_s=0.3) as client:
            await client.complete("driver", "ride", reward=1)

    with pytest.raises(UnavailableError):
        asyncio.run(report())
