"""Two replicas of the service on a Redis cluster, with a proxy on every link."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from loadtest.servers import Cluster, Proxy, Service, open_cluster

REPLICAS = 2
# Long enough that a busy machine does not pass for a dead master.
NODE_TIMEOUT_MS = 5000


@dataclass
class Rig:
    cluster: Cluster
    services: list[Service]
    fronts: list[Proxy]
    """Between the clients and each service."""
    fails_over: bool

    @property
    def urls(self) -> list[str]:
        return [f"http://127.0.0.1:{front.port}" for front in self.fronts]


@contextmanager
def open_rig(folder: Path, *, workers: int, failover: bool, binary: Path | None) -> Iterator[Rig]:
    """With `failover`, each master has a replica, and the service waits for it."""
    with ExitStack() as stack:
        cluster = stack.enter_context(
            open_cluster(
                folder,
                replicas=failover,
                proxied=True,
                binary=binary,
                node_timeout_ms=NODE_TIMEOUT_MS,
            )
        )
        flags = ("--redis-url", cluster.url, "--wait-for-replicas", int(failover))
        services = [
            stack.enter_context(Service(folder, *flags, workers=workers)) for _ in range(REPLICAS)
        ]
        fronts = [stack.enter_context(Proxy(service.port)) for service in services]
        yield Rig(cluster, services, fronts, failover)
