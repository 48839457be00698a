"""Who was active lately. Workers note it in memory and publish it off the request path."""

from worthit.store import keys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

UNGROUPED = ""
MEMBERS_KEPT = 200
GROUPS_KEPT = 2000
ACTIVE_S = 3600
MEMBERS_KEPT_S = 7 * 86_400


class Activity:
    """Bounded in groups and in members, whatever ids callers send."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._noted: dict[str, set[str]] = {}

    def note(self, group: str | None, agent_id: str) -> None:
        members = self._noted.get(group or UNGROUPED)
        if members is None:
            if len(self._noted) < GROUPS_KEPT:
                self._noted[group or UNGROUPED] = {agent_id}
        elif len(members) < MEMBERS_KEPT:
            members.add(agent_id)

    async def publish(self, now: float) -> None:
        noted, self._noted = self._noted, {}
        commands = []
        for group, agent_ids in noted.items():
            key = keys.members(group)
            commands += [
                Command.on("ZADD", key, *(word for name in agent_ids for word in (now, name))),
                Command.on("ZREMRANGEBYRANK", key, 0, -1 - MEMBERS_KEPT),
                Command.on("EXPIRE", key, MEMBERS_KEPT_S),
                Command.on("ZADD", keys.ACTIVE_GROUPS, now, group),
            ]
        if commands:
            commands += [
                Command.on("ZREMRANGEBYRANK", keys.ACTIVE_GROUPS, 0, -1 - GROUPS_KEPT),
                Command.on("EXPIRE", keys.ACTIVE_GROUPS, ACTIVE_S),
            ]
            await self._database.call_all(commands)

    async def groups(self, now: float) -> dict[str, float]:
        """The active groups, with when each last was, latest first."""
        since = now - ACTIVE_S
        query = Command.on("ZREVRANGEBYSCORE", keys.ACTIVE_GROUPS, "+inf", since, "WITHSCORES")
        flat = await self._database.call(query)
        return {name.decode(): float(at) for name, at in zip(flat[::2], flat[1::2], strict=True)}

    async def members(self, group: str, since: float = 0) -> list[str]:
        """The group's most recently active agents, latest first."""
        query = Command.on("ZREVRANGEBYSCORE", keys.members(group), "+inf", since)
        return [name.decode() for name in await self._database.call(query)]

    async def drop(self, group: str | None, agent_ids: list[str]) -> None:
        self._noted.get(group or UNGROUPED, set()).difference_update(agent_ids)
        self._noted = {name: members for name, members in self._noted.items() if members}
        await self._database.call(Command.on("ZREM", keys.members(group or UNGROUPED), *agent_ids))
