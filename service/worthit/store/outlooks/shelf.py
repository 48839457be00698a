"""The groups' outlooks that a worker holds, and keeps current off the request path."""

import itertools
from collections import OrderedDict
from collections.abc import Collection

from worthit.agent.level import Level
from worthit.store import keys
from worthit.store.errors import UnavailableError
from worthit.store.outlooks.own import GROWTH, LEAST_NEW_OFFERS
from worthit.store.outlooks.solution import Solution, Solved
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

STAMP, SOLUTION = b"stamp", b"solution"

MOST_BYTES = 128 * 2**20
BYTES_PER_GROUP = 2000
GROUPS_PER_CHECK = 200
# Requests are served between two such reads.
TABLES_PER_READ = 4
FIRST_HOURS = 2
YOUNG_OFFERS = 10_000


class GroupOutlook:
    """A group's latest solution, and how much its members have seen on this worker since."""

    __slots__ = ("_asked_in_hour", "_new_offers", "solved", "stamp")

    def __init__(self) -> None:
        self.stamp: bytes | None = None
        self.solved: Solved | None = None
        self._new_offers = 0
        self._asked_in_hour: int | None = None

    @property
    def size(self) -> int:
        return BYTES_PER_GROUP + (2 * len(self.solved.solution.table) if self.solved else 0)

    def note(self, member: Level, offers: int) -> bool:
        """Take in a member's offers. Returns whether to solve again."""
        self._new_offers += offers
        if self._asked_in_hour is None and self.solved is not None:
            self._asked_in_hour = member.latest_hour
        if member.hours < FIRST_HOURS or not self._is_due(member.latest_hour):
            return False
        self._new_offers, self._asked_in_hour = 0, member.latest_hour
        return True

    def _is_due(self, hour: int) -> bool:
        """Once in each hour of the members' clocks, and more often while the table is young."""
        if self._asked_in_hour is None:
            return True
        if self._new_offers < LEAST_NEW_OFFERS:
            return False
        behind_it = self.solved.solution.offers if self.solved else 0
        has_grown = behind_it < YOUNG_OFFERS and self._new_offers >= GROWTH * behind_it
        return has_grown or hour != self._asked_in_hour


class Shelf:
    """Bounded in bytes: the group that was used longest ago goes first."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._held: OrderedDict[str, GroupOutlook] = OrderedDict()
        self._free_bytes = MOST_BYTES
        self._unchecked: list[str] = []

    def __bool__(self) -> bool:
        return bool(self._held)

    def __contains__(self, group: str) -> bool:
        return group in self._held

    def get(self, group: str) -> GroupOutlook | None:
        if (held := self._held.get(group)) is not None:
            self._held.move_to_end(group)
        return held

    def drop(self, group: str) -> None:
        if (held := self._held.pop(group, None)) is not None:
            self._free_bytes += held.size

    async def fetch(self, groups: Collection[str], within_s: float | None = None) -> None:
        """A group that cannot be read stays as it is, on the shelf or off it."""
        reads = [Command.on("HMGET", keys.group_outlook(name), STAMP, SOLUTION) for name in groups]
        replies = await self._database.attempt(reads, within_s=within_s)
        for name, reply in zip(groups, replies, strict=True):
            if not isinstance(reply, UnavailableError):
                stamp, stored = reply if isinstance(reply, list) else (None, None)
                if name not in self._held or self._held[name].stamp != stamp:
                    self._put(name, stamp, Solution.decode(stored))

    async def refresh(self) -> None:
        """Look for new or withdrawn tables. With many groups, each call takes the next few."""
        self._unchecked = self._unchecked or list(self._held)
        names = self._unchecked[-GROUPS_PER_CHECK:]
        del self._unchecked[-GROUPS_PER_CHECK:]
        reads = [Command.on("HGET", keys.group_outlook(name), STAMP) for name in names]
        changed = (
            name
            for name, stamp in zip(names, await self._database.attempt(reads), strict=True)
            if not isinstance(stamp, Exception)
            and name in self._held
            and self._held[name].stamp != stamp
        )
        while some := list(itertools.islice(changed, TABLES_PER_READ)):
            await self.fetch(some)

    def _put(self, group: str, stamp: bytes | None, solution: Solution | None) -> None:
        if (held := self._held.get(group)) is None:
            held = self._held[group] = GroupOutlook()
        else:
            self._free_bytes += held.size
        held.stamp, held.solved = stamp, Solved(solution) if solution else None
        self._free_bytes -= held.size
        while self._free_bytes < 0 and len(self._held) > 1:
            self.drop(next(iter(self._held)))


async def read_solved(database: Database, group: str) -> Solved | None:
    stored = await database.call(Command.on("HGET", keys.group_outlook(group), SOLUTION))
    solution = Solution.decode(stored)
    return Solved(solution) if solution else None
