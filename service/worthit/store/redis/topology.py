"""Which server holds which slot."""

import asyncio
import zlib
from typing import Any

from redis.crc import REDIS_CLUSTER_HASH_SLOTS as SLOTS
from redis.exceptions import ConnectionError as NoConnectionError
from redis.exceptions import NoPermissionError, RedisError, ResponseError

from worthit.store.redis.address import Address, Endpoint
from worthit.store.redis.command import pack
from worthit.store.redis.node import Node

# So that one silent server leaves time to ask the next within a request's deadline.
ASK_SHARE_OF_DEADLINE = 0.35
SHORTEST_ASK_S = 0.7

Owners = list[Node | None]


class Topology:
    """A single server is a cluster of one node, and Sentinel only says which node that is."""

    def __init__(self, address: Address, deadline_s: float) -> None:
        self._address = address
        self._ask_s = max(deadline_s * ASK_SHARE_OF_DEADLINE, SHORTEST_ASK_S)
        self._nodes: dict[Endpoint, Node] = {}
        self._informants = [
            Node(seed, address.connection_class, address.seed_options) for seed in address.seeds
        ]
        """Who is asked, the longest reliable first."""
        self._refreshing: asyncio.Task[Exception | None] | None = None
        self.can_change = True
        self.owners: Owners = [None] * SLOTS

    def node(self, endpoint: Endpoint) -> Node:
        if endpoint not in self._nodes:
            address = self._address
            self._nodes[endpoint] = Node(endpoint, address.connection_class, address.options)
            if not address.master_name and endpoint not in address.seeds:
                self._informants.append(self._nodes[endpoint])
        return self._nodes[endpoint]

    @property
    def is_cluster(self) -> bool:
        """Known once any server has answered."""
        return self.can_change and not self._address.master_name

    def first_slots(self) -> list[int]:
        """One slot of each master, by which to address it. A failover keeps their order."""
        first: dict[Node | None, int] = {}
        for slot, owner in enumerate(self.owners if self.can_change else self.owners[:1]):
            first.setdefault(owner, slot)
        return list(first.values())

    def layout(self) -> int:
        """A checksum that changes when a slot moves, and not when a master is replaced."""
        places = {self.owners[slot]: place % 256 for place, slot in enumerate(self.first_slots())}
        return zlib.crc32(bytes(map(places.__getitem__, self.owners))) if len(places) > 1 else 0

    async def refresh(self) -> Exception | None:
        """Ask again, once for all who want to know. On an error the last answer stands."""
        if not self.can_change:
            return None
        if self._refreshing is None or self._refreshing.done():
            self._refreshing = asyncio.create_task(self._discover())
        return await asyncio.shield(self._refreshing)

    async def close(self) -> None:
        if self._refreshing is not None:
            self._refreshing.cancel()
            await asyncio.wait([self._refreshing])
        for node in {*self._informants, *self._nodes.values()}:
            await node.close()

    async def _discover(self) -> Exception | None:
        ask = self._ask_sentinel if self._address.master_name else self._ask_member
        failure, doubtful = None, None
        for informant in list(self._informants):
            try:
                async with asyncio.timeout(self._ask_s):
                    owners, is_sure = await ask(informant)
            except (RedisError, OSError) as error:
                failure = error
            else:
                if is_sure:
                    self.owners = owners
                    return None
                doubtful = doubtful or owners
            self._informants.sort(key=lambda other: other is informant)
        if doubtful is None:
            return failure
        self.owners = doubtful
        return None

    async def _ask_sentinel(self, sentinel: Node) -> tuple[Owners, bool]:
        name = self._address.master_name
        [found] = await _ask(sentinel, ("SENTINEL", "GET-MASTER-ADDR-BY-NAME", name))
        if not isinstance(found, list):
            raise NoConnectionError(f"the sentinel knows no master {name}: {found}")
        master = self.node((found[0].decode(), int(found[1])))
        [role] = await _ask(master, ("ROLE",))
        if isinstance(role, list) and role[0] != b"master":
            raise NoConnectionError("the sentinel names a server that is now a replica")
        return [master] * SLOTS, True

    async def _ask_member(self, member: Node) -> tuple[Owners, bool]:
        """A member that is cut off, or has just come back, still names the masters it knew."""
        ranges, health = await _ask(member, ("CLUSTER", "SLOTS"), ("CLUSTER", "INFO"))
        if isinstance(ranges, ResponseError):
            has_no_cluster = isinstance(ranges, NoPermissionError) or ranges.status_code == "ERR"
            if self._address.is_cluster or not has_no_cluster:
                raise NoConnectionError(f"the server gives no cluster's slots: {ranges}")
            self.can_change = False
            return [self.node(member.endpoint)] * SLOTS, True
        if not ranges:
            raise NoConnectionError("the cluster has no slots assigned")
        owners: Owners = [None] * SLOTS
        for first, last, (host, port, *_), *_ in ranges:
            owner = self.node((host.decode() if host else member.endpoint[0], port))
            owners[first : last + 1] = [owner] * (last + 1 - first)
        return owners, not (isinstance(health, bytes) and b"cluster_state:fail" in health)


async def _ask(node: Node, *commands: tuple[object, ...]) -> list[Any]:
    return await node.send(b"".join(map(pack, commands)), len(commands))
