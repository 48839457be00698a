"""HTTP as clients really speak it, on a bare socket."""

import json
import socket
from contextlib import contextmanager
from http.client import HTTPResponse

import pytest

POST = b"POST /propose HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
PROBE = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"


class Link:
    """Reads one response after another."""

    def __init__(self, connection):
        self.send, self._stream = connection.sendall, connection.makefile("rb")

    def makefile(self, mode):
        return self

    def close(self):
        """A response closes what it has read from."""

    def __getattr__(self, name):
        return getattr(self._stream, name)

    def answer(self):
        response = HTTPResponse(self)
        response.begin()
        return response.status, json.loads(response.read())


@contextmanager
def connected(service):
    with socket.create_connection(("127.0.0.1", service.port), 30) as connection:
        link = Link(connection)
        with link._stream:
            yield link


@pytest.fixture
def link(service):
    with connected(service) as opened:
        yield opened


def offer(agent_id, more_headers=b""):
    body = json.dumps({"agent_id": agent_id, "duration_s": 60, "waited_s": 60}).encode()
    return POST + more_headers + b"Content-Length: %d\r\n\r\n" % len(body) + body


def test_pipelined_requests_are_answered_in_order(link, agent_id):
    link.send((offer(agent_id) + PROBE) * 20)
    for number in range(1, 21):
        assert link.answer()[1]["offers_seen"] == number
        assert link.answer() == (200, {"status": "ok"})


def test_a_body_may_come_in_chunks_and_a_trailer_is_no_header(link, agent_id):
    body = json.dumps({"agent_id": agent_id, "duration_s": 60}).encode()
    chunks = b"".join(b"1\r\n%c\r\n" % byte for byte in body)
    link.send(POST + b"Transfer-Encoding: chunked\r\n\r\n" + chunks + b"0\r\nOrigin: null\r\n\r\n")
    assert link.answer()[1]["offers_seen"] == 1


def test_an_offer_of_http_2_is_ignored_and_loses_no_body(link, agent_id):
    as_java_asks = b"Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AA\r\n"
    link.send(offer(agent_id, as_java_asks) * 2)
    assert [link.answer()[1].get("offers_seen") for _ in range(2)] == [1, 2]


def test_a_body_that_was_refused_unread_does_not_spoil_the_next_request(link):
    link.send(POST + b"Content-Length: 300000\r\n\r\n" + b" " * 300_000 + PROBE)
    assert [link.answer()[0] for _ in range(2)] == [413, 200]


@pytest.mark.parametrize(
    ("request_", "status"),
    [
        (b"GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\nwhatever", 200),
        (b"GET /backup HTTP/1.0\r\nHost: localhost\r\n\r\n", 403),
        (POST + b"Expect: 100-continue\r\nContent-Length: 300000\r\n\r\n", 413),
        (POST + b"Transfer-Encoding: chunked\r\n\r\nno size\r\n", 400),
        (POST + b"Transfer-Encoding: chunked\r\nContent-Length: 1\r\n\r\n", 400),
        (b"CONNECT localhost:80 HTTP/1.1\r\n\r\n", 400),
    ],
    ids=["close", "1.0", "never sent", "bad chunk", "two lengths", "connect"],
)
def test_a_connection_that_cannot_go_on_gets_its_answer_and_ends(link, request_, status):
    link.send(request_)
    assert link.answer()[0] == status
    if status != 400:
        assert link.read() == b""


def test_a_caller_that_leaves_halfway_harms_no_other(service, link, agent_id):
    with connected(service) as leaving:
        leaving.send(offer(agent_id)[:-5])
    link.send(offer(agent_id))
    assert link.answer()[1]["offers_seen"] == 1
