"""A master, its replica, and three sentinels that watch them."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from loadtest.servers.polling import wait_until
from loadtest.servers.ports import LOOPBACK
from loadtest.servers.server import DURABLE, Server

MASTER_NAME = "worthit"
SENTINELS, QUORUM = 3, 2
SENTINEL_PASSWORD = "for-sentinels"


@dataclass
class SentinelSet:
    servers: list[Server]
    sentinels: list[Server]

    @property
    def url(self) -> str:
        hosts = ",".join(f"{LOOPBACK}:{sentinel.port}" for sentinel in self.sentinels)
        return f"redis+sentinel://{hosts}/{MASTER_NAME}?sentinel_password={SENTINEL_PASSWORD}"

    @property
    def master(self) -> Server:
        """The server that the last sentinel names."""
        port = _view_of(self.sentinels[-1])["port"]
        return next(server for server in self.servers if server.port == port)

    def arm(self, down_after_ms: int = 700) -> None:
        """From when this returns, a master that is silent for so long is replaced."""
        for sentinel in self.sentinels:
            _wait_until_acquainted(sentinel)
            sentinel.client.sentinel_set(MASTER_NAME, "down-after-milliseconds", down_after_ms)

    def point_at(self, master: Server) -> None:
        """The sentinels name this server from now on, and forget the others."""
        for sentinel in self.sentinels:
            both = sentinel.client.pipeline(transaction=False)
            both.sentinel_remove(MASTER_NAME)
            both.sentinel_monitor(MASTER_NAME, LOOPBACK, master.port, QUORUM)
            both.execute()


@contextmanager
def open_sentinel_set(folder: Path) -> Iterator[SentinelSet]:
    """Until it is armed, it does not take a busy machine for a dead master."""
    with ExitStack() as stack:
        master = stack.enter_context(Server(folder, *DURABLE))
        replica = stack.enter_context(
            Server(folder, *DURABLE, f"replicaof {LOOPBACK} {master.port}")
        )
        master.wait_for_replicas()
        settings = (
            f"requirepass {SENTINEL_PASSWORD}",
            f"sentinel monitor {MASTER_NAME} {LOOPBACK} {master.port} {QUORUM}",
            f"sentinel failover-timeout {MASTER_NAME} 3000",
        )
        sentinels = [Server(folder, *settings, sentinel=True) for _ in range(SENTINELS)]
        for sentinel in sentinels:
            sentinel.client = sentinel.connect(password=SENTINEL_PASSWORD)
            stack.enter_context(sentinel)
        yield SentinelSet([master, replica], sentinels)


def _view_of(sentinel: Server) -> Any:
    return sentinel.client.sentinel_master(MASTER_NAME, return_responses=True)


def _wait_until_acquainted(sentinel: Server) -> None:
    def knows_the_others() -> bool:
        seen = _view_of(sentinel)
        return bool(seen["num-slaves"] and seen["num-other-sentinels"] == SENTINELS - 1)

    wait_until(knows_the_others, "a sentinel knows the replica and the other sentinels")
