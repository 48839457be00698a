"""Who was active lately. Workers note it in memory and publish it off the request path."""

import math
from collections.abc import Iterable

from worthit.store import keys
from worthit.store.keys import AgentKeys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

UNGROUPED = ""
MEMBERS_KEPT = 200
GROUPS_KEPT = 2000
WARNED_KEPT = 1000
ACTIVE_S = 3600
LISTS_KEPT_S = 7 * 86_400

_ByGroup = dict[str, set[str]]


class Activity:
    """Bounded in groups and in members, whatever ids callers send."""

    def __init__(self, database: Database, forget_after_s: float | None = None) -> None:
        self._database = database
        self._forget_after_s = forget_after_s
        self._noted: _ByGroup = {}
        self._warned: set[str] = set()

    def note(self, group: str | None, agent_id: str, warned: bool = False) -> None:
        _add(self._noted, group or UNGROUPED, agent_id)
        if warned and len(self._warned) < WARNED_KEPT:
            self._warned.add(agent_id)

    async def join(
        self, newcomers: Iterable[tuple[str, str]], within_s: float | None = None
    ) -> None:
        """List each (group, agent) at once, behind all who were active, so that the group exists.

        Should this fail, the agent's next offer lists it.
        """
        by_group: _ByGroup = {}
        for group, agent_id in newcomers:
            _add(by_group, group, agent_id)
        await self._database.attempt(self._listing(by_group, 0), within_s=within_s)

    async def publish(self, now: float) -> None:
        noted, warned = self._noted, list(self._warned)
        self._noted, self._warned = {}, set()
        commands = self._listing(noted, now)
        if noted:
            commands += _latest(keys.ACTIVE_GROUPS, noted, now, GROUPS_KEPT)
            commands.append(Command.on("EXPIRE", keys.ACTIVE_GROUPS, ACTIVE_S))
        if warned:
            commands += _latest(keys.WARNED, warned, now, WARNED_KEPT)
            commands.append(Command.on("EXPIRE", keys.WARNED, LISTS_KEPT_S))
        if commands:
            await self._database.call_all(commands)
        if warned:
            await self._unlist_erased(warned)

    async def groups(self, now: float) -> dict[str, float]:
        """The active groups, with when each last was, latest first."""
        since = now - ACTIVE_S
        query = Command.on("ZREVRANGEBYSCORE", keys.ACTIVE_GROUPS, "+inf", since, "WITHSCORES")
        flat = await self._database.call(query)
        return {name.decode(): float(at) for name, at in zip(flat[::2], flat[1::2], strict=True)}

    async def members(self, group: str, since: float = 0) -> list[str]:
        """The group's most recently active agents, latest first."""
        return await self._listed(keys.members(group), since)

    async def warned(self) -> list[str]:
        """The agents that last had a warning, latest first. Some may have lost it since."""
        return await self._listed(keys.WARNED, 0)

    async def drop(self, group: str | None, agent_ids: list[str]) -> None:
        """Strike agents off their group's list, and off the list of the warned."""
        group = group or UNGROUPED
        if left := self._noted.pop(group, set()).difference(agent_ids):
            self._noted[group] = left
        self._warned.difference_update(agent_ids)
        lists = (keys.members(group), keys.WARNED)
        await self._database.call_all([Command.on("ZREM", key, *agent_ids) for key in lists])

    def _listing(self, by_group: _ByGroup, at: float) -> list[Command]:
        """A group's list lasts for as long as its members may."""
        keep_s = max(LISTS_KEPT_S, math.ceil(self._forget_after_s or 0))
        commands = []
        for group, agent_ids in by_group.items():
            key = keys.members(group)
            commands += _latest(key, agent_ids, at, MEMBERS_KEPT)
            if group == UNGROUPED or self._forget_after_s:
                commands.append(Command.on("EXPIRE", key, keep_s))
            else:
                commands.append(Command.on("PERSIST", key))
        return commands

    async def _listed(self, key: bytes, since: float) -> list[str]:
        query = Command.on("ZREVRANGEBYSCORE", key, "+inf", since)
        return [name.decode() for name in await self._database.call(query)]

    async def _unlist_erased(self, warned: list[str]) -> None:
        """Another worker may have erased an agent since this one noted it."""
        checks = [Command.on("EXISTS", AgentKeys.of(agent_id).state) for agent_id in warned]
        exist = await self._database.call_all(checks)
        if erased := [name for name, exists in zip(warned, exist, strict=True) if not exists]:
            await self._database.call(Command.on("ZREM", keys.WARNED, *erased))


def _add(by_group: _ByGroup, group: str, agent_id: str) -> None:
    members = by_group.get(group)
    if members is None:
        if len(by_group) < GROUPS_KEPT:
            by_group[group] = {agent_id}
    elif len(members) < MEMBERS_KEPT:
        members.add(agent_id)


def _latest(key: bytes, names: Iterable[str], at: float, most: int) -> list[Command]:
    """Adds names to a sorted set that keeps only its latest."""
    return [
        Command.on("ZADD", key, *(word for name in names for word in (at, name))),
        Command.on("ZREMRANGEBYRANK", key, 0, -1 - most),
    ]
