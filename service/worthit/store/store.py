"""The store as the API sees it."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import TypeVar

from redis.crc import key_slot

from worthit.agent.errors import NotFoundError
from worthit.agent.task import Task
from worthit.store import keys, scripts
from worthit.store.actions import Action, no_such_agent
from worthit.store.backup import Backup
from worthit.store.committer import Committer
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.groups import NO_GROUP, Group, Groups
from worthit.store.keys import AgentKeys
from worthit.store.listing import page_of_ids
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.redis.address import Address
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.revocations import Revocations
from worthit.store.summary import Summary, decode_summary
from worthit.store.survey import listed_members, read_summaries
from worthit.store.tasks.history import read_history
from worthit.store.upkeep import Upkeep

T = TypeVar("T")

PURGE_KEPT_S = 86_400


class Store:
    def __init__(self, url: str, options: Options, observer: Observer) -> None:
        self.options = options
        self.database = database = Database(
            Address.parse(url),
            deadline_s=options.deadline_s,
            wait_for_replicas=options.wait_for_replicas,
            is_embedded=options.is_embedded,
            on_round_trip=observer.round_trip,
        )
        self.upkeep = Upkeep(url, database, options, observer)
        self.activity = self.upkeep.activity
        self.committer = Committer(database, options, observer, self.upkeep)
        self.groups = Groups(database)
        self.revocations = Revocations(database)
        self.backup = Backup(database, options, self.activity)

    async def run(
        self, agent_id: str, action: Action[T], token_mark: str | None = None, waited_s: float = 0
    ) -> T:
        """The action's result, once it is committed."""
        self.committer.admit(len(action.task_ids) or 1)
        result = await self.committer.submit(agent_id, action, token_mark, waited_s)
        if isinstance(result, Exception):
            raise result.with_traceback(None)
        return result

    async def delete(self, agent_id: str) -> None:
        """Works on a damaged agent too, and on a full Redis."""
        where = AgentKeys.of(agent_id)
        # Asked first, since an erasure that is sent twice finds nothing the second time.
        existed, stored = await self.database.attempt(
            [Command.on("EXISTS", where.state), Command.on("HGET", where.state, "summary")]
        )
        if isinstance(existed, Exception):
            raise existed
        erase = Command.calling(
            scripts.ERASE, where.slot, (*where.all, *where.staged, where.upload)
        )
        purge = Command.calling(scripts.MARK, key_slot(keys.PURGE), (keys.PURGE,), 1, PURGE_KEPT_S)
        await self.database.call_all(
            [erase, purge] if self.options.is_embedded else [erase], durable=True
        )
        self.committer.forget(agent_id)
        if not existed:
            raise no_such_agent()
        summary = decode_summary(stored)
        await self.upkeep.erased(agent_id, summary.group if summary else None)

    async def history(
        self, agent_id: str, *, from_serial: int | None, limit: int
    ) -> tuple[list[Task], int | None]:
        """Tasks, newest first, and the serial that the next page starts from."""
        return await read_history(
            self.database, self.options, agent_id, from_serial=from_serial, limit=limit
        )

    async def agents(
        self, *, search: str, cursor: str | None, limit: int
    ) -> tuple[dict[str, Summary | None], str | None]:
        ids, onward = await page_of_ids(
            self.database, keys.AGENT_PREFIX, cursor=cursor, limit=limit, search=search
        )
        return await self.summaries(ids), onward

    async def summaries(self, agent_ids: list[str]) -> dict[str, Summary | None]:
        """Those that exist. None stands for a summary that cannot be read."""
        found = {}
        replies = await read_summaries(self.database, agent_ids)
        for agent_id, stored in zip(agent_ids, replies, strict=True):
            if isinstance(stored, UnavailableError):
                raise stored
            if isinstance(stored, bytes | UnreadableError):
                found[agent_id] = decode_summary(stored)
        return found

    async def group(self, group_id: str) -> Group:
        """A group exists while it has settings, pooled experience or a member."""
        if group := await self.groups.get(group_id):
            return group
        if await listed_members(self.database, self.activity, group_id):
            return NO_GROUP
        raise NotFoundError("group_id", "there is no such group")

    async def ping(self, *, every_master: bool = False) -> None:
        """By default any master will do: a service that serves most agents is worth keeping."""
        pings = [Command(slot, ("PING",)) for slot in await self.database.masters()]
        if every_master:
            await self.database.call_all(pings)
            return
        # The first answer ends the wait, or one silent master would time out every probe.
        for answered in asyncio.as_completed([self.database.attempt([ping]) for ping in pings]):
            [reply] = await answered
            if not isinstance(reply, Exception):
                return
        raise reply


@asynccontextmanager
async def open_store(
    url: str, options: Options, observer: Observer | None = None
) -> AsyncIterator[Store]:
    """Opens whether or not Redis is up, and keeps the background work going meanwhile."""
    store = Store(url, options, observer or Observer())
    chores = [asyncio.create_task(loop) for loop in store.upkeep.loops()]
    try:
        yield store
    finally:
        for chore in chores:
            chore.cancel()
        await asyncio.wait(chores)
        await store.committer.packer.close()
        await store.database.topology.close()
