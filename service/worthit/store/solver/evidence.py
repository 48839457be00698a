"""Reads agents and their recent offers, in pieces that keep no request waiting in Redis."""

import time
from contextlib import suppress

from worthit.agent.agent import Agent
from worthit.agent.errors import NotFoundError
from worthit.agent.outlook import history_of
from worthit.agent.task import Task
from worthit.learners.auto.value.outlook import offers_wanted, solve
from worthit.store import codec
from worthit.store.activity import Activity
from worthit.store.draft import as_fields
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.outlooks.solution import Solution, latest_offer_at
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.survey import present_members
from worthit.store.tasks.history import read_history

Members = dict[str, Agent]

AGENTS_PER_READ = 10
TASKS_PER_READ = 500


class Evidence:
    def __init__(self, database: Database, activity: Activity, options: Options) -> None:
        self._database = database
        self._activity = activity
        self._options = options

    async def members(self, group: str, most: int) -> tuple[Members, float | None]:
        """The most recently active, and when the least recent of them last changed."""
        summaries = await present_members(self._database, self._activity, group)
        agent_ids, members = list(summaries)[:most], {}
        for start in range(0, len(agent_ids), AGENTS_PER_READ):
            some = agent_ids[start : start + AGENTS_PER_READ]
            reads = [Command.on("HGETALL", AgentKeys.of(agent_id).state) for agent_id in some]
            for agent_id, state in zip(some, await self._database.attempt(reads), strict=True):
                if isinstance(state, UnavailableError):
                    raise state
                if isinstance(state, list) and state:
                    with suppress(UnreadableError):
                        members[agent_id] = codec.decode_state(as_fields(state))
        return members, min((summaries[name].updated_at for name in members), default=None)

    async def solve(self, agents: Members, timezone: str, *, shared: bool) -> Solution:
        histories, records = [], []
        for agent_id, agent in agents.items():
            with suppress(NotFoundError, UnreadableError):
                if tasks := await self._tasks(agent_id, agent, offers_wanted(len(agents))):
                    settings = agent.settings
                    histories.append(history_of(tasks, settings.cost_per_distance, settings.slots))
                    records.append(tasks)
        table = solve(histories, timezone, shared=shared) if histories else None
        encoded = b"" if table is None else table.encode()
        offers, now = sum(map(len, records)), time.time()
        return Solution(encoded, offers, len(histories), latest_offer_at(records, now), now)

    async def _tasks(self, agent_id: str, agent: Agent, most: int) -> list[Task]:
        """Newest first, and none from before a reset."""
        tasks: list[Task] = []
        reset_after = agent.life.counted_after
        serial: int | None = agent.life.serial
        while serial is not None and serial > reset_after and len(tasks) < most:
            limit = min(most - len(tasks), TASKS_PER_READ)
            page, serial = await read_history(
                self._database, self._options, agent_id, from_serial=serial, limit=limit
            )
            tasks += page
        return [task for task in tasks if task.serial > reset_after]
