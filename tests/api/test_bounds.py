"""Input that is too large, or made to be costly, is refused before it costs much."""

import json
import socket
from contextlib import suppress
from random import Random

import pytest

from worthit.api import parsing
from worthit.api.body import MIB, Intake
from worthit.api.connection import MAX_HEAD_BYTES
from worthit.api.problems import ProblemError
from worthit.api.schemas.tasks import Offers

LONG = b"x" * MAX_HEAD_BYTES
START = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
UNKNOWN = {f"f{number}": 0 for number in range(5000)}


def exchange(service, request):
    """The answer, or nothing if the service hangs up."""
    answer = b""
    with (
        socket.create_connection(("127.0.0.1", service.port), 30) as link,
        suppress(ConnectionError),
    ):
        link.sendall(request)
        while not answer.endswith(b"}") and (more := link.recv(MIB)):
            answer += more
    return answer


@pytest.mark.parametrize(
    "head",
    [b"GET /" + LONG, START + b"A: " + LONG * 20, START + LONG, START + b"A: b\r\n" * 20_000],
    ids=["url", "value", "name", "many"],
)
def test_a_head_too_large_is_refused_before_it_ends(service, head):
    status, _, body = exchange(service, head).partition(b"\r\n\r\n")
    assert status.startswith(b"HTTP/1.1 431")
    assert "at most 65,536 bytes" in json.loads(body)["detail"]


def test_endless_trailers_end_the_connection(service):
    head = b"POST /propose HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n"
    assert exchange(service, head + b"1\r\n{\r\n0\r\nA: " + LONG * 3) == b""


def test_the_limit_is_for_each_head_and_not_for_the_connection(http):
    headers = {"cookie": "x" * (MAX_HEAD_BYTES - 1000)}
    assert [http.get("/healthz", headers=headers).status_code for _ in range(3)] == [200] * 3


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_a_probe_answers_head(http, path):
    response = http.head(path)
    assert (response.status_code, response.content) == (200, b"")


def test_an_item_of_endless_fields_fails_alone(http, agent_id):
    offer = {"agent_id": agent_id, "duration_s": 60}
    items = [offer, offer | UNKNOWN, offer | {"features": UNKNOWN}, offer]
    first, *refused, last = http.post("/propose/batch", json={"items": items}).json()["items"]
    assert (first["offers_seen"], last["offers_seen"]) == (1, 2)
    assert {item["error"]["detail"] for item in refused} == {
        "an item may hold at most 4,096 values"
    }


@pytest.mark.parametrize("path", ["/propose", "/propose/batch", "/backup"])
def test_a_body_of_endless_fields_is_refused(http, path):
    response = http.post(path, json={"items": []} | UNKNOWN)
    assert response.json()["detail"] == "the body may hold at most 4,096 values"


def test_commas_in_labels_are_not_values(http, agent_id):
    features = {str(number): '",' * 20 + "," * 159 + "\\" for number in range(32)}
    offer = {"agent_id": agent_id, "duration_s": 60, "features": features}
    assert http.post("/propose", json=offer).status_code == 200


@pytest.mark.anyio
@pytest.mark.parametrize("step_bytes", [1, 2, 3, 7, 50])
async def test_a_batch_reads_the_same_by_item_as_at_once(monkeypatch, step_bytes):
    monkeypatch.setattr(parsing, "STEP_BYTES", step_bytes)
    draw = Random(step_bytes)

    def text():
        return "".join(draw.choices('"\\[]{},: é', k=draw.randrange(9)))

    def item():
        offer = {"agent_id": text(), "duration_s": 60, "features": {text(): text()}}
        return draw.choice([offer, offer, offer | {"quote": float("nan")}, [0], text(), None])

    def seen(batch):
        return [
            ProblemError.of(each).problem if isinstance(each, Exception) else each
            for each in batch.items
        ]

    body = json.dumps({"items": [item() for _ in range(200)]}, indent=step_bytes % 2 or None)
    assert seen(await parsing.parse(Offers, body.encode())) == seen(
        Offers.model_validate_json(body)
    )


@pytest.mark.parametrize("end", [b"", b'{"a": }]}', b'"open', b"{}]}}"])
def test_a_large_batch_that_is_not_json_is_refused_whole(http, agent_id, end):
    item = json.dumps({"agent_id": agent_id, "duration_s": 60}).encode() + b" " * 1000 + b","
    body, headers = b'{"items": [' + item * 300 + end, {"content-type": "application/json"}
    assert http.post("/propose/batch", content=body, headers=headers).status_code == 400
    assert http.get(f"/agents/{agent_id}").status_code == 404


def test_large_bodies_of_one_token_crowd_out_nobody_else():
    intake, large = Intake(), ("/propose/batch", {b"content-length": b"%d" % (3 * MIB)})
    with intake.room(*large, "ann"), intake.room(*large, "bob"), intake.room(*large, None):
        with pytest.raises(ProblemError, match="429"), intake.room(*large, "ann"):
            pass
        with intake.room("/propose/batch", {b"content-length": b"900"}, "ann"):
            pass
    with intake.room(*large, "ann"):
        pass


@pytest.mark.parametrize("name", ["a/../b c+d%2F", "..", "-", "é&id=x"])
def test_an_id_may_come_in_the_query(http, agent_id, name):
    name = name if name in ("..", "-") else agent_id + name
    assert http.put("/agents/-", params={"id": name}, json={}).json()["agent_id"] == name
    assert http.get("/agents/-/history", params={"limit": 1, "id": name}).json()["items"] == []
    assert http.delete("/agents/-", params={"id": name}).status_code == 204


@pytest.mark.parametrize("query", ["id=", "id=a&id=b", "id=%FF"])
def test_an_unclear_id_is_refused(http, query):
    assert http.delete(f"/agents/-?{query}").status_code == 422


def test_a_caller_that_waits_for_leave_to_send_its_body_gets_it(service, agent_id):
    body = json.dumps({"agent_id": agent_id, "duration_s": 600}).encode()
    head = (
        b"POST /propose HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
        b"Expect: 100-continue\r\nContent-Length: %d\r\n\r\n" % len(body)
    )
    with socket.create_connection(("127.0.0.1", service.port), 30) as link:
        link.sendall(head)
        assert link.recv(MIB) == b"HTTP/1.1 100 Continue\r\n\r\n"
        link.sendall(body)
        assert link.recv(MIB).startswith(b"HTTP/1.1 200")
