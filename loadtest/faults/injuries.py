"""The faults. Each returns once the rig is whole again, or will be by itself."""

import time
from collections.abc import Callable
from random import Random

from loadtest.faults.rig import Rig
from loadtest.servers.polling import wait_until
from loadtest.servers.proxy import ANSWER, COMMIT
from worthit.store.keys import AgentKeys

REPLIES_LOST_PER_LINK = 5
SLOTS_MOVED_AT_ONCE = 3
TWO_MASTERS_S = 2

Injury = Callable[[Rig, list[str], Random], None]


def kill_worker(rig: Rig, agents: list[str], random: Random) -> None:
    service = random.choice(rig.services)
    service.kill_worker(random.choice(service.worker_pids()))


def kill_service(rig: Rig, agents: list[str], random: Random) -> None:
    service = random.choice(rig.services)
    service.kill()
    service.start()


def kill_redis(rig: Rig, agents: list[str], random: Random) -> None:
    cluster = rig.cluster
    master = cluster.owner(AgentKeys.of(random.choice(agents)).slot)
    master.kill()
    if rig.fails_over:
        cluster.settle()
    master.start()
    cluster.settle()
    if rig.fails_over:
        cluster.wait_for_replicas()


def split_network(rig: Rig, agents: list[str], random: Random) -> None:
    """A master is cut off from all other members until its replica has taken over.

    The service still reaches it, so for a while it takes writes that will be thrown away.
    """
    cluster = rig.cluster
    master = cluster.owner(AgentKeys.of(random.choice(agents)).slot)
    replica = cluster.replica_of(master)
    with cluster.split_off(master):
        wait_until(lambda: replica.is_master and master.is_master, "a slot has two masters")
        time.sleep(TWO_MASTERS_S)
    cluster.settle()
    cluster.wait_for_replicas()


def flush_scripts(rig: Rig, agents: list[str], random: Random) -> None:
    for member in rig.cluster.members:
        member.client.script_flush()


def lose_replies(rig: Rig, agents: list[str], random: Random) -> None:
    """Redis's replies to commits that it has made, and the service's answers."""
    for _ in range(REPLIES_LOST_PER_LINK):
        for proxy in rig.cluster.proxies:
            proxy.lose_reply(COMMIT)
        for front in rig.fronts:
            front.lose_reply(ANSWER)


def move_slots(rig: Rig, agents: list[str], random: Random) -> None:
    cluster = rig.cluster
    for agent_id in random.sample(agents, SLOTS_MOVED_AT_ONCE):
        slot = AgentKeys.of(agent_id).slot
        owner = cluster.owner(slot)
        cluster.move(slot, random.choice([each for each in cluster.masters if each is not owner]))


INJURIES: list[Injury] = [
    lose_replies,
    flush_scripts,
    move_slots,
    kill_redis,
    kill_worker,
    kill_service,
]
