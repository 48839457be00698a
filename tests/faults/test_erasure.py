"""After a deletion, nothing of the agent is in Redis, in the server's files, or in any answer."""

import base64
import zlib
from datetime import UTC, datetime, timedelta

import httpx
import pytest

from loadtest.servers import Service, wait_until
from worthit_client import AccessError, Client

KEY = "a-key-for-the-erasure-tests"
GONE, ITS_LABEL, ITS_PLACE = "zq-erased-7f3a", "zq-label-91c4", "zq-place-5be2"
ITS_WAIT, ITS_PAUSE, ITS_HOME = "zq-wait-08d1", "zq-pause-6a77", "zq-home-c3e9"
ITS_BOOKING = "zq-booking-44b0"
ITS_OWN = (GONE, ITS_LABEL, ITS_PLACE, ITS_WAIT, ITS_PAUSE, ITS_HOME, ITS_BOOKING)
SECRETS = [text.encode() for text in ITS_OWN]
FLAGS = ("--api-key", KEY, "--survey-every-s", 0.1, "--deadline-s", 30)


def work(client, agent_id, label, place, tasks=60):
    offer = {"agent_id": agent_id, "group": "north", "duration_s": 600, "quote": 9, "waited_s": 60}
    offer |= {"features": {"shop": label}, "place": place, "destination": "centre"}
    for first in range(0, tasks, 10):
        ids = [str(number) for number in range(first, first + 10)]
        client.propose_batch([offer | {"task_id": task_id} for task_id in ids])
        client.complete_batch([{"agent_id": agent_id, "task_id": n, "reward": 14} for n in ids])


def in_redis(server):
    readers = {b"hash": server.hgetall, b"zset": lambda key: server.zrange(key, 0, -1)}
    for key in server.scan_iter():
        value = readers.get(server.type(key), server.get)(key) or b""
        yield key + repr(value).encode()
        pages = value.items() if isinstance(value, dict) else ()
        yield from (zlib.decompress(page) for name, page in pages if name.startswith(b"\xffp"))
    yield repr(server.slowlog_get(128)).encode()


def in_files(service):
    for path in service.data_dir.rglob("*"):
        try:
            yield path.read_bytes() if path.is_file() else b""
        except FileNotFoundError:
            # A rewrite has just replaced it, perhaps by a file that the listing missed.
            yield b" ".join(SECRETS)


def in_answers(service, client):
    paths = ["/agents", "/metrics", "/groups/north", "/groups/north/outlook"]
    paths += [
        f"/agents/{agent['agent_id']}{part}"
        for agent in client.agents()
        for part in ("", "/outlook")
    ]
    with httpx.Client(base_url=service.url, auth=("", KEY), timeout=30, verify=False) as web:
        yield from (web.get(path).content for path in paths)
    yield from (base64.b64decode(record["state"]) for record in client.export_records())


def traces(texts):
    return {secret for text in texts for secret in SECRETS if secret in text}


def test_nothing_of_a_deleted_agent_is_left(start, folder):
    service = start(Service(folder, *FLAGS, workers=2))
    client, server = start(Client(service.url, key=KEY, deadline_s=60)), service.embedded_server()
    # Uncompressed, so that the search of the files can see what they hold.
    start(server).config_set("rdbcompression", "no")
    client.configure_group("north", {})
    for number in range(3):
        work(client, f"member-{number}", "bakery", "harbour")
    # One wait ends in a task's record, and the other is under way.
    client.idle(GONE, group="north", place=ITS_WAIT, home=ITS_HOME)
    work(client, GONE, ITS_LABEL, ITS_PLACE)
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    client.propose(GONE, task_id=ITS_BOOKING, duration_s=600, starts_at=tomorrow, taken=True)
    client.idle(GONE, place=ITS_PAUSE, off_duty=True)
    wait_until(lambda: client.get_group("north")["pooled_agents"] == 4, "all four are pooled")
    work(client, "newcomer", "bakery", "harbour", tasks=10)
    assert traces(in_redis(server)) == traces(in_files(service)) == set(SECRETS)

    client.delete_agent(GONE)
    wait_until(lambda: not traces(in_redis(server)), "Redis holds no trace")
    wait_until(lambda: not traces(in_files(service)), "the files hold no trace")
    wait_until(lambda: client.get_group("north")["pooled_agents"], "the others are pooled again")
    assert not traces([*in_answers(service, client), *in_redis(server)])


def test_a_service_that_stops_right_after_a_deletion_purges_its_files_first(folder):
    with Service(folder) as service, service.patient_client() as client:
        client.propose(GONE, duration_s=60, features={"shop": ITS_LABEL})
        assert traces(in_files(service))
        client.delete_agent(GONE)
    assert not traces(in_files(service))


def test_a_deletion_revokes_the_tokens_issued_before_it_at_every_worker(start, folder):
    service = start(Service(folder, *FLAGS))
    server_url = f"unix://{service.data_dir}/valkey.sock"
    other = start(Service(folder, *FLAGS, "--redis-url", server_url))
    operator = start(Client(service.url, key=KEY, deadline_s=60))

    def new_phone():
        return start(Client(other.url, key=operator.issue_token("ann"), deadline_s=60))

    def check_refused(phone):
        [in_a_batch] = phone.propose_batch([{"agent_id": "ann", "duration_s": 60}])
        assert isinstance(in_a_batch, AccessError)
        for call in (
            lambda: phone.propose("ann", duration_s=60),
            lambda: phone.choose("ann", [{"duration_s": 60}]),
            lambda: phone.idle("ann", place="harbour"),
            lambda: list(phone.history("ann")),
        ):
            with pytest.raises(AccessError, match="was deleted"):
                call()

    old = new_phone()
    old.propose("ann", duration_s=60)
    operator.delete_agent("ann")
    check_refused(old)
    assert list(operator.agents()) == []

    new = new_phone()
    assert new.propose("ann", duration_s=60).offers_seen == 1
    check_refused(old)
    with service.embedded_server() as server:
        server.config_set("maxmemory", 1)
        operator.delete_agent("ann")
    check_refused(new)
