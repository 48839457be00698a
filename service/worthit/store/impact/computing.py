"""Works out an impact, in the solver. One member's records are in memory at a time."""

import math
import time
from collections.abc import Collection
from contextlib import suppress

from worthit.agent.errors import NotFoundError
from worthit.agent.impact import Account, account_of, impact_of
from worthit.agent.task import Task
from worthit.store import codec
from worthit.store.draft import as_fields
from worthit.store.errors import UnreadableError
from worthit.store.impact.stored import Computed
from worthit.store.keys import AgentKeys
from worthit.store.options import Options
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.solver.chore import Period
from worthit.store.solver.evidence import TASKS_PER_READ
from worthit.store.tasks.history import read_history

MOST_OF_ONE = 30_000
MOST_IN_ALL = 300_000
"""Records. Once so many are read, the members that were active longer ago are left out."""


async def compute(
    database: Database, options: Options, agent_ids: Collection[str], period: Period
) -> Computed:
    started_at, cpu_s = time.time(), time.process_time()
    since = -math.inf if period.since is None else period.since
    until = math.inf if period.until is None else period.until
    accounts: list[Account] = []
    left = MOST_IN_ALL
    for agent_id in agent_ids:
        if left <= 0:
            break
        with suppress(NotFoundError, UnreadableError):
            state = await database.call(Command.on("HGETALL", AgentKeys.of(agent_id).state))
            if not state:
                continue
            agent = codec.decode_state(as_fields(state))
            serials = range(agent.life.serial, agent.life.counted_after, -1)
            tasks, read = await _tasks(database, options, agent_id, serials, since, until)
            left -= read
            if account := account_of(tasks, agent.settings, since, until):
                accounts.append(account)
    return Computed(impact_of(accounts), period, started_at, time.process_time() - cpu_s)


async def _tasks(
    database: Database, options: Options, agent_id: str, serials: range, since: float, until: float
) -> tuple[list[Task], int]:
    """The latest unbroken run of records around the period, and how many had to be read.

    Below the first gap only some records have outlived the others, and they are no fair sample.
    """
    tasks: list[Task] = []
    serial = serials.start
    while serial in serials and len(tasks) < MOST_OF_ONE and serials.start - serial < MOST_IN_ALL:
        page, _ = await read_history(
            database, options, agent_id, from_serial=serial, limit=TASKS_PER_READ
        )
        run = [task for n, task in enumerate(page) if task.serial == serial - n in serials]
        serial -= len(run)
        if all(task.at >= until for task in run) and run:
            tasks = []
        tasks += run
        if len(run) < len(page) or all(task.at < since for task in run):
            break
    return tasks, serials.start - serial
