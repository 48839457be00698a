"""Packs loose tasks into pages, and drops those that have expired or exceed an agent's budget."""

import asyncio
import logging
import secrets
import time
from collections import defaultdict
from itertools import islice
from typing import Any

from worthit.store import scripts
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.pacing import Pacer
from worthit.store.redis.command import Argument, Command
from worthit.store.redis.database import Database
from worthit.store.tasks.pages import Kept, inflate, paginate, replacement

logger = logging.getLogger("worthit")

AGENTS_PER_ROUND = 64


class Packer:
    """Works between requests. What it leaves undone, the agent's next commit asks for again."""

    def __init__(self, database: Database, options: Options) -> None:
        self._database = database
        self._options = options
        self._due: dict[AgentKeys, None] = {}
        self._working: asyncio.Task[None] | None = None

    def ask(self, where: AgentKeys) -> None:
        self._due[where] = None
        if self._working is None or self._working.done():
            self._working = asyncio.create_task(self._work())

    async def finish(self) -> None:
        """Returns once nothing is left to pack."""
        if self._working is not None:
            await asyncio.wait([self._working])

    async def close(self) -> None:
        if self._working is not None:
            self._working.cancel()
        await self.finish()

    async def _work(self) -> None:
        while agents := list(islice(self._due, AGENTS_PER_ROUND)):
            unfinished = await self._round(agents)
            for where in agents:
                del self._due[where]
            self._due.update(dict.fromkeys(unfinished))

    async def _round(self, agents: list[AgentKeys]) -> list[AgentKeys]:
        """One bounded step for each agent. Returns those that need another."""
        now, pacer = time.time(), Pacer()
        budget = self._options.max_agent_bytes
        asking = (secrets.token_urlsafe(9), int(now), budget)
        reads = [Command.calling(scripts.TO_PACK, each.slot, each.all, *asking) for each in agents]
        writes = {}
        for where, found in zip(agents, await self._database.attempt(reads), strict=True):
            if found is None or isinstance(found, UnavailableError | UnreadableError):
                continue
            try:
                step = self._step(found, now)
            except UnreadableError as error:
                logger.warning("an agent's tasks cannot be packed", extra={"cause": str(error)})
            else:
                writes[where] = Command.calling(scripts.PACK, where.slot, where.all, budget, *step)
            await pacer.breathe()
        replies = await self._database.attempt(list(writes.values()))
        return [where for where, has_more in zip(writes, replies, strict=True) if has_more == 1]

    def _step(self, found: list[Any], now: float) -> list[Argument]:
        """From the reply of to_pack.lua to the arguments of pack.lua."""
        ticket, swept, shed_through, loose, stored_pages = found
        options = self._options
        before = {number: inflate(page) for number, page in stored_pages}
        after: dict[int, dict[int, Kept]] = {}
        for number, page in before.items():
            staying = page if number > shed_through else filter(None, map(Kept.shed, page))
            after[number] = {kept.task.serial: kept for kept in staying}
        between_pages: dict[int, dict[int, Kept]] = defaultdict(dict)
        taken: list[Argument] = []
        for entry, record, page_before, is_within in loose:
            taken += (entry, record)
            if record:
                kept = Kept.read(record)
                (after if is_within else between_pages)[page_before][kept.task.serial] = kept

        def unexpired(tasks: dict[int, Kept]) -> list[Kept]:
            return [tasks[n] for n in sorted(tasks) if options.kept_until(tasks[n].task) >= now]

        pages: list[Argument] = []
        for number, tasks in after.items():
            pages += replacement(number, before[number], unexpired(tasks), options)
        for tasks in between_pages.values():
            for page in paginate(unexpired(tasks)):
                pages += replacement(page[0].task.serial, [], page, options)
        return [ticket, swept, len(taken), *taken, *pages]
