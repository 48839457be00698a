"""Whether keys have moved between the masters of a cluster, which a SCAN of each would not see."""

import re
import zlib
from typing import Any

from redis.exceptions import ResponseError

from worthit.store.errors import UnavailableError
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.redis.inspection import as_info

KEYS_MOVED = re.compile(rb"cmdstat_(?:migrate|restore-asking):calls=\d+")
SLOT_ON_THE_MOVE = re.compile(rb"myself.*\[")
QUESTIONS = (
    ("CLUSTER", "SLOTS"),
    ("CLUSTER", "INFO"),
    ("INFO", "commandstats"),
    ("CLUSTER", "NODES"),
)


async def placement(database: Database) -> int | None:
    """A number that changes whenever a key or a slot moves, or None while a move is under way.

    The masters are asked themselves, since the worker's own map can be a second old. Their epochs
    show a slot that has left and come back, and their counts a move that was called off.
    """
    await database.topology.refresh()
    masters = await database.masters()
    if not database.topology.is_cluster:
        return 0
    facts: list[object] = []
    maps = set()
    for slot in masters:
        ranges, health, counts, nodes = await database.attempt(
            [Command(slot, words) for words in QUESTIONS]
        )
        for answer in (ranges, health, counts):
            if isinstance(answer, Exception):
                raise answer
        if isinstance(nodes, bytes) and SLOT_ON_THE_MOVE.search(nodes):
            return None
        # A user who may not ask for CLUSTER NODES can still export.
        if isinstance(nodes, UnavailableError) and not isinstance(nodes.__cause__, ResponseError):
            raise nodes
        maps.add(_owners(ranges))
        facts += as_info(health).get("cluster_my_epoch"), sorted(KEYS_MOVED.findall(counts))
    owners = maps.pop()
    if maps or len({owner for _, _, owner in owners}) != len(masters):
        return None
    return zlib.crc32(repr((owners, facts)).encode())


def _owners(ranges: list[Any]) -> tuple[tuple[int, int, bytes], ...]:
    return tuple(sorted((first, last, master[2]) for first, last, master, *_ in ranges))
