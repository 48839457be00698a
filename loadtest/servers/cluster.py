"""A cluster of three masters, each with a replica if asked."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from redis.crc import REDIS_CLUSTER_HASH_SLOTS as SLOTS

from loadtest.servers.polling import PATIENCE_S, wait_until
from loadtest.servers.ports import LOOPBACK, quiet_port
from loadtest.servers.proxy import Proxy
from loadtest.servers.server import DURABLE, Server

MASTERS = 3
# With replicas, this is also how long a failover takes to start.
NODE_TIMEOUT_MS = 1500


class Member(Server):
    """With proxies, it announces their ports, so that clients and members pass through them."""

    def __init__(self, folder: Path, node_timeout_ms: int, binary: Path | None) -> None:
        self.bus_port = quiet_port()
        super().__init__(
            folder,
            *DURABLE,
            "cluster-enabled yes",
            f"cluster-port {self.bus_port}",
            f"cluster-node-timeout {node_timeout_ms}",
            "cluster-require-full-coverage no",
            "cluster-replica-validity-factor 0",
            "cluster-allow-replica-migration no",
            binary=binary,
        )
        self.public_port = self.port

    def announce(self, proxy: Proxy, bus_proxy: Proxy) -> None:
        self.proxy, self.bus_proxy, self.public_port = proxy, bus_proxy, proxy.port
        self.configure(
            f"cluster-announce-port {proxy.port}", f"cluster-announce-bus-port {bus_proxy.port}"
        )

    def cluster(self, *words: object) -> Any:
        return self.client.execute_command("CLUSTER", *words)  # type: ignore[no-untyped-call]

    @property
    def id(self) -> bytes:
        return bytes(self.cluster("MYID"))

    @property
    def layout(self) -> list[tuple[int, int, int]]:
        """As this member sees it: first slot, last slot, and their master's public port."""
        return sorted((first, last, owner[1]) for first, last, owner, *_ in self.cluster("SLOTS"))


class Cluster:
    def __init__(self, members: list[Member], proxies: list[Proxy]) -> None:
        self.members = members
        self.proxies = proxies
        hosts = ",".join(f"{LOOPBACK}:{member.public_port}" for member in members[:MASTERS])
        self.url = f"redis+cluster://{hosts}"

    @property
    def masters(self) -> list[Member]:
        return [member for member in self.members if member.is_master]

    def owner(self, slot: int) -> Member:
        layout = self.masters[0].layout
        port = next(port for first, last, port in layout if first <= slot <= last)
        return next(member for member in self.members if member.public_port == port)

    def replica_of(self, master: Member) -> Member:
        return next(
            member
            for member in self.members
            if member.is_running
            and member.client.info("replication").get("master_port") == master.public_port
        )

    @contextmanager
    def moving(self, slot: int, target: Member) -> Iterator[None]:
        """Within the block the slot's keys are at the target, but the slot is not yet its own."""
        source = self.owner(slot)
        target.cluster("SETSLOT", slot, "IMPORTING", source.id)
        source.cluster("SETSLOT", slot, "MIGRATING", target.id)
        while keys := source.cluster("GETKEYSINSLOT", slot, 1):
            # A key at a time, so that an agent's keys are apart for a moment.
            source.client.migrate(LOOPBACK, target.port, keys, 0, int(PATIENCE_S * 1000))
        yield
        for master in (target, source):
            master.cluster("SETSLOT", slot, "NODE", target.id)
        self.settle()

    def move(self, slot: int, target: Member) -> None:
        with self.moving(slot, target):
            pass

    @contextmanager
    def split_off(self, master: Member) -> Iterator[None]:
        """Within the block it hears no other member, nor they it. Clients still reach them all."""
        with ExitStack() as cuts:
            cuts.enter_context(master.proxy.cutting(b"REPLCONF"))
            for member in self.members:
                cuts.enter_context(member.bus_proxy.cutting(b"" if member is master else master.id))
            yield

    def settle(self) -> None:
        """Until the running members agree, and every slot has a running master."""

        def is_settled() -> bool:
            running = [member for member in self.members if member.is_running]
            layout = running[0].layout
            return (
                {port for *_, port in layout} == {master.public_port for master in self.masters}
                and all(member.layout == layout for member in running)
                and all(b"cluster_state:ok" in member.cluster("INFO") for member in running)
            )

        wait_until(is_settled, "the cluster has settled")

    def wait_for_replicas(self) -> None:
        """Until each master has a replica that holds everything, and that all would vote for."""
        for master in self.masters:
            master.wait_for_replicas()
        replicas = len(self.members) - MASTERS
        wait_until(
            lambda: all(m.cluster("NODES").count(b"slave") == replicas for m in self.members),
            "every member knows every replica",
        )


@contextmanager
def open_cluster(
    folder: Path,
    *,
    replicas: bool = False,
    proxied: bool = False,
    binary: Path | None = None,
    node_timeout_ms: int = NODE_TIMEOUT_MS,
) -> Iterator[Cluster]:
    # With no replica to take over, a short timeout could only make a busy machine look dead.
    node_timeout_ms *= 1 if replicas else 10
    members = [Member(folder, node_timeout_ms, binary) for _ in range(MASTERS * (1 + replicas))]
    with ExitStack() as stack:
        proxies = []
        for member in members:
            if proxied:
                proxies.append(stack.enter_context(Proxy(member.port)))
                member.announce(proxies[-1], stack.enter_context(Proxy(member.bus_port)))
            stack.enter_context(member)
        _introduce(members)
        for master, replica in zip(members[:MASTERS], members[MASTERS:], strict=False):
            replica.cluster("REPLICATE", master.id)
        cluster = Cluster(members, proxies)
        cluster.settle()
        if replicas:
            cluster.wait_for_replicas()
        yield cluster


def _introduce(members: list[Member]) -> None:
    for place, member in enumerate(members):
        member.cluster("SET-CONFIG-EPOCH", place + 1)
        if place < MASTERS:
            first, after = SLOTS * place // MASTERS, SLOTS * (place + 1) // MASTERS
            member.cluster("ADDSLOTSRANGE", first, after - 1)
        for known in members[:place]:
            member.cluster("MEET", LOOPBACK, known.port, known.bus_port)
    ids = [member.id for member in members]
    wait_until(
        lambda: all(id_ in member.cluster("NODES") for member in members for id_ in ids),
        "the members know each other",
    )
