"""While Redis cannot take a write the service says so, and afterwards it goes on by itself."""

from contextlib import contextmanager

import pytest

from loadtest.servers import Server, Service, wait_until
from loadtest.servers.server import DURABLE
from tests.faults.single_tries import assert_try_again, try_offer, try_once


@pytest.fixture(scope="module")
def redis(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("redis"), *DURABLE) as running:
        yield running


@pytest.fixture(scope="module")
def service(redis, tmp_path_factory):
    flags = ("--redis-url", redis.url, "--deadline-s", 0.5)
    with Service(tmp_path_factory.mktemp("service"), *flags) as running:
        yield running


@pytest.fixture
def client(service, start):
    return start(service.patient_client())


@contextmanager
def down(redis):
    redis.kill()
    yield
    redis.start()


@contextmanager
def setting(redis, name, value):
    [before] = redis.client.config_get(name).values()
    redis.client.config_set(name, value)
    yield
    redis.client.config_set(name, before)


def full(redis):
    return setting(redis, "maxmemory", 1)


def short_of_replicas(redis):
    return setting(redis, "min-replicas-to-write", 1)


@contextmanager
def read_only(redis):
    with Server(redis.folder) as absent:
        absent.kill()
        redis.client.replicaof("127.0.0.1", absent.port)
        yield
        redis.client.replicaof("NO", "ONE")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (down, "Redis cannot be reached"),
        (Server.frozen, "Redis did not answer in time"),
        (full, "Redis is full"),
        (read_only, "Redis is read-only"),
        (short_of_replicas, "Redis has too few replicas"),
    ],
    ids=["down", "slow", "full", "read-only", "short of replicas"],
)
def test_a_fault_gets_a_503_and_the_retry_counts_once(
    redis, service, client, agent_id, fault, cause
):
    client.propose(agent_id, task_id="before", duration_s=60)
    with fault(redis):
        refusal = try_offer(service, agent_id, "during")
        assert_try_again(refusal, "try again")
        # On a busy machine the deadline may pass before Redis has said why.
        wait_until(lambda: cause in try_offer(service, agent_id, "during").text, cause)
        assert try_once(service, "GET", "/healthz").status_code == 200
    assert client.propose(agent_id, task_id="during", duration_s=60).offers_seen == 2
    assert [task["task_id"] for task in client.history(agent_id)] == ["during", "before"]


def test_every_route_that_needs_redis_gets_a_503_while_it_is_down(redis, service):
    report = {"agent_id": "ann", "task_id": "ride", "reward": 1}
    requests = [
        ("POST", "/complete", report),
        ("POST", "/complete/batch", {"items": [report]}),
        ("POST", "/propose/batch", {"items": [{"agent_id": "ann", "duration_s": 60}]}),
        ("PUT", "/agents/ann", {"min_accept_rate": 0.5}),
        ("PUT", "/groups/north", {"min_accept_rate": 0.5}),
        ("DELETE", "/agents/ann", {}),
    ]
    reads = ["/agents", "/agents/ann", "/agents/ann/history", "/groups/north", "/backup", "/readyz"]
    with down(redis):
        for method, path, body in [*requests, *(("GET", path, {}) for path in reads)]:
            assert_try_again(try_once(service, method, path, **body), "Redis")
        assert try_once(service, "GET", "/metrics").status_code == 200


def test_a_full_redis_still_repeats_answers_exports_and_deletes(redis, service, client, agent_id):
    first = client.propose(agent_id, task_id="before", duration_s=60)
    with full(redis):
        assert client.propose(agent_id, task_id="before", duration_s=60) == first
        [record] = (record for record in client.export_records() if record["id"] == agent_id)
        assert_try_again(
            try_once(service, "POST", "/backup", items=[record], overwrite=True), "Redis"
        )
        assert client.get_agent(agent_id)["offers_seen"] == 1
        client.delete_agent(agent_id)
        assert redis.client.keys(f"*{agent_id}*") == []
