"""What the service says about its Redis as it starts."""

import pytest

from loadtest.servers import Server, Service
from loadtest.servers.server import DURABLE
from tests.faults.single_tries import assert_try_again, try_offer
from tests.store.driving import Worker
from worthit.store.redis.inspection import risks
from worthit_tools.errors import UserError


def warnings_of(service):
    return "\n".join(line["message"] for line in service.logged() if line["level"] == "warning")


def test_a_redis_that_can_evict_or_does_not_persist_is_warned_of(start, folder):
    redis = start(Server(folder, "maxmemory-policy allkeys-lru"))
    warnings = warnings_of(start(Service(folder, "--redis-url", redis.url)))
    assert "maxmemory-policy is allkeys-lru" in warnings
    assert "appendonly is no" in warnings


def test_a_service_without_a_key_warns_that_a_proxy_would_open_it_to_all(service):
    assert "also through a proxy" in service.log.read_text()


@pytest.mark.anyio
async def test_a_safe_redis_has_no_risks_but_a_replica_or_a_lack_of_them_is_one(start, folder):
    master = start(Server(folder, *DURABLE))
    replica = start(Server(folder, *DURABLE, f"replicaof 127.0.0.1 {master.port}"))
    master.wait_for_replicas()
    async with Worker.open(master.url) as at_master, Worker.open(replica.url) as at_replica:
        assert await risks(at_master.store.database, replicas_awaited=1) == []
        [lack] = await risks(at_master.store.database, replicas_awaited=2)
        [wrong_end] = await risks(at_replica.store.database, replicas_awaited=0)
    assert "fewer replicas" in lack
    assert "is a replica" in wrong_end


def test_a_wrong_password_stops_the_start_and_is_not_logged(start, folder):
    redis = start(Server(folder))
    redis.client.config_set("requirepass", "right")
    service = Service(folder, "--redis-url", redis.url.replace("//", "//:mistyped@"))
    with pytest.raises(UserError, match="refuses the user name or password"):
        start(service)
    assert "mistyped" not in service.log.read_text()
    assert "Traceback" not in service.log.read_text()


def test_a_user_who_may_not_inspect_redis_is_warned_and_served(start, folder):
    redis = start(Server(folder))
    rights = "~worthit:* +@read +@write +@scripting +@connection +time -@dangerous"
    redis.client.execute_command("ACL", "SETUSER", "worthit", "on", ">secret", *rights.split())
    service = start(Service(folder, "--redis-url", redis.url.replace("//", "//worthit:secret@")))
    client = start(service.patient_client())
    client.complete("ann", client.propose("ann", duration_s=60).task_id, reward=5)
    assert [agent["completed"] for agent in client.agents()] == [1]
    assert "Redis refuses INFO" in warnings_of(service)


def test_the_service_starts_before_its_redis_and_serves_once_that_is_up(start, folder):
    redis = Server(folder)
    service = start(Service(folder, "--redis-url", redis.url))
    assert "starting without Redis" in warnings_of(service)
    assert_try_again(try_offer(service, "ann", "ride"), "Redis")
    start(redis)
    assert start(service.patient_client()).propose("ann", duration_s=60).offers_seen == 1
