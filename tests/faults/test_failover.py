"""A replica takes over without the last write, and the service follows it and not its cache."""

from contextlib import ExitStack

import pytest

from loadtest.servers import Service, open_cluster, open_sentinel_set, wait_until
from tests.store.backends import task_ids_in
from worthit.store.keys import AgentKeys

ANN = AgentKeys.of("ann")


def write_one_offer_to_both_and_one_to_the_master(client, master, replica, end_master):
    client.propose("ann", task_id="kept", duration_s=60, quote=5)
    wait_until(lambda: replica.client.keys(ANN.tasks), "the replica has the offer")
    with replica.frozen():
        master.client.client_kill_filter(_type="replica")
        assert client.propose("ann", task_id="lost", duration_s=60, quote=5).offers_seen == 2
        end_master()


def assert_it_goes_on_from_what_the_new_master_holds(client, new_master):
    # The worker's copy holds this task, so it would refuse another quote.
    assert client.propose("ann", task_id="lost", duration_s=60, quote=9).offers_seen == 2
    assert client.complete("ann", "kept", reward=5).status == "recorded"
    assert [task["quote"] for task in client.history("ann")] == [9, 5]
    assert task_ids_in(new_master.client, "ann") == {"kept", "lost"}


@pytest.mark.parametrize("fate", ["killed", "silent"])
def test_after_a_sentinel_failover_the_service_serves_what_redis_holds(start, folder, fate):
    redis = start(open_sentinel_set(folder))
    client = start(start(Service(folder, "--redis-url", redis.url)).patient_client())
    master, replica = redis.servers
    redis.arm()
    redis.sentinels[0].kill()
    with ExitStack() as silence:
        end = master.kill if fate == "killed" else lambda: silence.enter_context(master.frozen())
        write_one_offer_to_both_and_one_to_the_master(client, master, replica, end)
        assert_it_goes_on_from_what_the_new_master_holds(client, replica)


def test_after_a_cluster_failover_the_service_serves_what_redis_holds(start, folder):
    cluster = start(open_cluster(folder, replicas=True))
    client = start(start(Service(folder, "--redis-url", cluster.url)).patient_client())
    master = cluster.owner(ANN.slot)
    replica = cluster.replica_of(master)
    write_one_offer_to_both_and_one_to_the_master(client, master, replica, master.kill)
    assert_it_goes_on_from_what_the_new_master_holds(client, replica)

    # The old master comes back with the lost write on its disk, and is given its place again.
    master.start()
    replica.wait_for_replicas()
    master.client.cluster("FAILOVER")
    wait_until(lambda: master.is_master, "the old master has taken over")
    assert client.complete("ann", "kept", reward=5).status == "duplicate"
    assert [task["quote"] for task in client.history("ann")] == [9, 5]


def test_a_replaced_master_that_still_takes_writes_is_left(start, folder):
    redis = start(open_sentinel_set(folder))
    client = start(start(Service(folder, "--redis-url", redis.url)).patient_client())
    master, replica = redis.servers
    client.propose("ann", duration_s=60)
    # The sentinels are told of another master, and nobody tells the old one.
    replica.client.replicaof("NO", "ONE")
    redis.point_at(replica)

    def writes_to_the_new_master():
        return client.propose("ann", duration_s=60).task_id in task_ids_in(replica.client, "ann")

    wait_until(writes_to_the_new_master, "the service has moved over")
    assert master.is_master
    assert client.get_agent("ann")["offers_seen"] == len(task_ids_in(replica.client, "ann"))
