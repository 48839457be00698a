"""Writes one agent. Its tasks are gathered aside in short steps, and then all is put in place."""

import heapq
import time
from collections.abc import Iterator
from itertools import groupby

from msgspec import msgpack

from worthit.agent.agent import Agent
from worthit.store import codec, scripts
from worthit.store.backup.records import AgentState
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.pacing import Pacer
from worthit.store.redis.command import Argument, Command
from worthit.store.redis.database import Database
from worthit.store.summary import encode_summary
from worthit.store.tasks.pages import Kept, inflate, paginate, replacement

# What an import that was cut off leaves in Redis goes after this long.
LEFTOVERS_KEPT_MS = 600_000
PAGES_PER_STEP = 16


async def restore_agent(
    database: Database, options: Options, name: str, data: memoryview, version: str, overwrite: bool
) -> Agent | None:
    """The agent, if it was written. The one that it replaces stays if any part does not load."""
    state, where, now = msgpack.decode(data, type=AgentState), AgentKeys.of(name), time.time()
    snapshot = bytes(state.snapshot)
    agent = codec.decode_agent(snapshot)
    staging, last_kept, pacer = _Staging(database, where, version), now + 1, Pacer()
    for page in paginate(_in_order(state)):
        if kept := [each for each in page if options.kept_until(each.task) >= now]:
            last_kept = max(last_kept, *(options.kept_until(each.task) for each in kept))
            await staging.add(replacement(kept[0].task.serial, [], kept, options))
        await pacer.breathe()
    await staging.flush()

    keep_tasks_ms, keep_agent_ms = int((last_kept - now) * 1000), options.keep_agent_ms
    restore = Command.calling(
        scripts.RESTORE,
        where.slot,
        where.all + where.staged,
        int(overwrite),
        version,
        staging.steps,
        codec.FORMAT,
        encode_summary(agent, now),
        snapshot,
        min(keep_tasks_ms, keep_agent_ms or keep_tasks_ms),
        keep_agent_ms,
    )
    outcome = await database.call(restore, durable=True)
    if outcome < 0:
        raise _overtaken()
    return agent if outcome else None


class _Staging:
    def __init__(self, database: Database, where: AgentKeys, ticket: str) -> None:
        self._database, self._where, self._ticket = database, where, ticket
        self._pages: list[list[Argument]] = []
        self.steps = 0

    async def add(self, page: list[Argument]) -> None:
        self._pages.append(page)
        if len(self._pages) == PAGES_PER_STEP:
            await self.flush()

    async def flush(self) -> None:
        if not self._pages:
            return
        where, words = self._where, [word for page in self._pages for word in page]
        arguments = (self._ticket, self.steps, LEFTOVERS_KEPT_MS, *words)
        stage = Command.calling(scripts.STAGE, where.slot, (where.state, *where.staged), *arguments)
        if not await self._database.call(stage):
            raise _overtaken()
        self._pages, self.steps = [], self.steps + 1


def _in_order(state: AgentState) -> Iterator[Kept]:
    """Each task once, with its newest record."""
    packed = (kept for page in state.pages for kept in inflate(page))
    loose = (Kept.read(bytes(record)) for record in state.loose)
    last = 0
    for serial, same in groupby(heapq.merge(packed, loose, key=_serial), _serial):
        if serial <= last:
            raise UnreadableError("it is damaged: its tasks are out of order")
        last = serial
        yield list(same)[-1]


def _serial(kept: Kept) -> int:
    return kept.task.serial


def _overtaken() -> UnavailableError:
    return UnavailableError("the agent was imported or erased by another request meanwhile")
