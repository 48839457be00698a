"""When a group's pool and outlook must be made again, because a member will be forgotten."""

from worthit.store import keys
from worthit.store.options import Options
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.solver.chore import Chore, Kind

MOST_AT_ONCE = 100


class Renewals:
    """Redis expires an idle agent without telling anyone, so the time is noted ahead."""

    def __init__(self, database: Database, options: Options) -> None:
        self._database = database
        self._forget_after_s = options.forget_after_s

    async def schedule(self, chore: Chore, least_recent: float | None) -> None:
        """`least_recent` is when the idlest member last changed, or None if there is no member."""
        if self._forget_after_s is None:
            return
        entry = f"{chore.kind} {chore.name}"
        if least_recent is None:
            await self._database.call(Command.on("ZREM", keys.RENEWALS, entry))
        else:
            due_at = least_recent + self._forget_after_s
            await self._database.call(Command.on("ZADD", keys.RENEWALS, due_at, entry))

    async def due(self, now: float) -> list[Chore]:
        if self._forget_after_s is None:
            return []
        query = Command.on("ZRANGEBYSCORE", keys.RENEWALS, "-inf", now, "LIMIT", 0, MOST_AT_ONCE)
        entries = (entry.decode().partition(" ") for entry in await self._database.call(query))
        return [Chore(Kind(kind), name) for kind, _, name in entries]
