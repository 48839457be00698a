"""Which server holds which slot."""

import asyncio
from typing import Any

from redis.crc import REDIS_CLUSTER_HASH_SLOTS as SLOTS
from redis.exceptions import ConnectionError as NoConnectionError
from redis.exceptions import RedisError, ResponseError

from worthit.store.redis.address import Address, Endpoint
from worthit.store.redis.command import pack
from worthit.store.redis.node import Node

# Short, so that one silent server leaves time to ask the next within a request's deadline.
ASK_TIMEOUT_S = 0.7


class Topology:
    """A single server is a cluster of one node, and Sentinel only says which node that is."""

    def __init__(self, address: Address) -> None:
        self._address = address
        self._nodes: dict[Endpoint, Node] = {}
        self._seeds = [
            Node(seed, address.connection_class, address.seed_options) for seed in address.seeds
        ]
        self._refreshing: asyncio.Task[Exception | None] | None = None
        self.can_change = True
        self.owners: list[Node | None] = [None] * SLOTS

    def node(self, endpoint: Endpoint) -> Node:
        if endpoint not in self._nodes:
            address = self._address
            self._nodes[endpoint] = Node(endpoint, address.connection_class, address.options)
        return self._nodes[endpoint]

    def first_slots(self) -> list[int]:
        """One slot of each master, by which to address it. A failover keeps their order."""
        first: dict[Node | None, int] = {}
        for slot, owner in enumerate(self.owners if self.can_change else self.owners[:1]):
            first.setdefault(owner, slot)
        return list(first.values())

    async def refresh(self) -> Exception | None:
        """Ask again, once for all who want to know. On an error the last answer stands."""
        if self._refreshing is None or self._refreshing.done():
            self._refreshing = asyncio.create_task(self._discover())
        return await asyncio.shield(self._refreshing)

    async def close(self) -> None:
        if self._refreshing is not None:
            self._refreshing.cancel()
        for node in [*self._seeds, *self._nodes.values()]:
            await node.close()

    async def _discover(self) -> Exception | None:
        name, failure = self._address.master_name, None
        for informant in [*self._seeds, *([] if name else self._nodes.values())]:
            try:
                async with asyncio.timeout(ASK_TIMEOUT_S):
                    if name:
                        self.owners = [await self._master(informant, name)] * SLOTS
                    else:
                        self.owners = await self._slot_owners(informant)
            except (RedisError, OSError) as error:
                failure = error
                self._seeds.sort(key=lambda seed: seed is informant)
            else:
                return None
        return failure

    async def _master(self, sentinel: Node, name: str) -> Node:
        found = await _ask(sentinel, "SENTINEL", "GET-MASTER-ADDR-BY-NAME", name)
        if not isinstance(found, list):
            raise NoConnectionError(f"the sentinel knows no master {name}: {found}")
        master = self.node((found[0].decode(), int(found[1])))
        role = await _ask(master, "ROLE")
        if isinstance(role, list) and role[0] != b"master":
            raise NoConnectionError("the sentinel names a server that is now a replica")
        return master

    async def _slot_owners(self, informant: Node) -> list[Node | None]:
        ranges = await _ask(informant, "CLUSTER", "SLOTS")
        if isinstance(ranges, ResponseError):
            if len(self._seeds) > 1:
                raise NoConnectionError(f"several servers were named, but no cluster: {ranges}")
            self.can_change = False
            return [self.node(informant.endpoint)] * SLOTS
        if not ranges:
            raise NoConnectionError("the cluster has no slots assigned")
        owners: list[Node | None] = [None] * SLOTS
        for first, last, (host, port, *_), *_ in ranges:
            owner = self.node((host.decode() if host else informant.endpoint[0], port))
            owners[first : last + 1] = [owner] * (last + 1 - first)
        return owners


async def _ask(node: Node, *command: str) -> Any:
    return (await node.send(pack(command), 1))[0]
