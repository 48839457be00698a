"""Runs actions on cached agents, and answers each only once Redis has confirmed it.

What arrives within one turn of the event loop is sent as one pipeline, a commit for each agent.
An agent has one commit under way at a time, so its actions keep their order.
"""

import asyncio
import time
from collections import deque
from collections.abc import Iterator
from typing import Any, TypeVar

from worthit.store.actions import Action
from worthit.store.cache import Cache
from worthit.store.draft import Draft, Stored
from worthit.store.errors import UnavailableError
from worthit.store.groups import Group, Groups
from worthit.store.job import Job, Needs, Waiting
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.redis.node import Node
from worthit.store.revocations import Revocations
from worthit.store.tasks.packer import Packer
from worthit.store.upkeep import Upkeep
from worthit.store.writer import Writer

T = TypeVar("T")

# Redis works on one round while the worker prepares the next.
AGENTS_PER_ROUND = 50
TASKS_PER_ROUND = 200
# What is left after this long waits for the next turn, so that a heavy batch holds up nobody.
CPU_PER_ROUND_S = 0.02
JOBS_PER_CLOCK_READ = 4
# A round costs as much as two requests. While another is under way, a small one waits this many
# turns of the loop for company. On an idle worker, a turn takes microseconds.
TURNS_TO_FILL = 3
SMALL_ROUND = 16
CONFLICTS_BEFORE_A_TURN = 2
OTHERS_TURN_PAUSE_S = 0.002
OTHERS_TURN, COMMITTED, PACKING_IS_DUE = 0, 1, 2


class Committer:
    def __init__(
        self,
        database: Database,
        options: Options,
        observer: Observer,
        upkeep: Upkeep,
    ) -> None:
        self._database = database
        self._groups = Groups(database)
        self._revocations = Revocations(database)
        self.packer = Packer(database, options)
        self._options = options
        self._observer = observer
        self._upkeep = upkeep
        self._loop = asyncio.get_running_loop()
        self._cache = Cache(options.cache_bytes)
        self._jobs: dict[str, Job] = {}
        self._ready: list[Job] = []
        self._waves: deque[deque[Job]] = deque()
        """The jobs that became ready in earlier turns of the loop. These take turns."""
        self._is_starting = False
        self._rounds: set[asyncio.Task[None]] = set()
        self._pending = self._hits = self._misses = 0
        self._writer = Writer(options)

    def admit(self, tasks: int) -> None:
        """Refuse at once what would have to queue without bound."""
        if self._pending and self._pending + tasks > self._options.max_pending:
            raise UnavailableError("the service is overloaded")

    def submit(
        self, agent_id: str, action: Action[T], token_mark: str | None = None, waited_s: float = 0
    ) -> asyncio.Future[T | Exception]:
        """The action's result or its error, as a value: in a batch each has its own.

        `waited_s` is how much of its deadline has passed already.
        """
        job = self._jobs.get(agent_id)
        if job is None:
            draft = self._cache.take(agent_id)
            if draft is None:
                self._misses += 1
            else:
                self._hits += 1
            job = self._jobs[agent_id] = Job(agent_id, draft or Draft(agent_id, self._writer))
            self._schedule(job)
        future: asyncio.Future[T | Exception] = self._loop.create_future()
        task_ids = action.task_ids
        job.queue.append(Waiting(action, time.monotonic() - waited_s, future, token_mark, task_ids))
        job.size += (size := len(task_ids) or 1)
        self._pending += size
        return future

    def forget(self, agent_id: str) -> None:
        self._cache.take(agent_id)

    def _schedule(self, job: Job) -> None:
        self._ready.append(job)
        if not self._is_starting:
            self._is_starting = True
            self._loop.call_soon(self._start_rounds)

    def _start_rounds(self, turns_left: int = TURNS_TO_FILL) -> None:
        """One turn of the loop gets one round's worth, however much is waiting."""
        if turns_left and self._rounds and not self._waves and len(self._ready) < SMALL_ROUND:
            self._loop.call_soon(self._start_rounds, turns_left - 1)
            return
        self._observer.cache_lookups(self._hits, self._misses)
        self._hits = self._misses = 0
        if self._ready:
            self._waves.append(deque(self._ready))
            self._ready = []
        # A round is for one server, so that a slow one holds up only its own agents.
        by_node: dict[Node | None, list[Job]] = {}
        owners = self._database.topology.owners
        for job in self._next_jobs():
            by_node.setdefault(owners[job.draft.keys.slot], []).append(job)
        for jobs in by_node.values():
            task = self._loop.create_task(self._round(jobs))
            self._rounds.add(task)
            task.add_done_callback(self._rounds.discard)
        self._is_starting = bool(self._waves)
        if self._is_starting:
            self._loop.call_soon(self._start_rounds)

    def _next_jobs(self) -> list[Job]:
        # An action with little time left would cut short the round for all the others.
        too_old = time.monotonic() - self._options.deadline_s * 0.75
        jobs: list[Job] = []
        room = TASKS_PER_ROUND
        while self._waves:
            wave = self._waves.popleft()
            while wave and room > 0 and len(jobs) < AGENTS_PER_ROUND:
                job = wave.popleft()
                if job.queue[0].since < too_old:
                    self._fail(job, UnavailableError("the service is overloaded, or Redis is slow"))
                else:
                    jobs.append(job)
                    room -= job.size
            if wave:
                self._waves.append(wave)
                break
        return jobs

    async def _round(self, jobs: list[Job]) -> None:
        ends_at = min([job.queue[0].since for job in jobs]) + self._options.deadline_s
        try:
            groups = await self._gather(jobs, ends_at)
            commands = self._prepare(jobs, groups)
            within_s = ends_at - time.monotonic()
            replies = await self._database.attempt(commands, durable=True, within_s=within_s)
            if groups:
                await self._upkeep.activity.join(_newcomers(jobs, replies), _half_left_s(ends_at))
        except Exception as error:
            # A job that nobody ends would hold every later request for its agent.
            replies = [error] * len(jobs)
        stored = Stored()
        for job, reply in zip(jobs, replies, strict=True):
            try:
                self._finish(job, reply, stored)
            except Exception as error:
                self._fail(job, error)
        if stored.events:
            self._observer.committed(stored.events, stored.missing_reports, stored.shifts)

    async def _gather(self, jobs: list[Job], ends_at: float) -> dict[str, Group | Exception | None]:
        """Read what the jobs need beside their agents, which is mostly nothing."""
        needs, groups = Needs(), {}
        for job in jobs:
            job.take(needs)
        if needs.groups:
            groups = await self._groups.get_all(needs.groups, _half_left_s(ends_at))
        if needs.marks:
            await self._revocations.look_up(needs.marks, _half_left_s(ends_at))
        if names := {job.draft.stored_group for job in jobs} - {None} | needs.groups:
            await self._upkeep.lender.stock(names, groups, _half_left_s(ends_at))
        return groups

    def _prepare(
        self, jobs: list[Job], groups: dict[str, Group | Exception | None]
    ) -> list[Command]:
        """A commit for each job. One that fails or is left for later is taken out of `jobs`."""
        now, limits, lender = time.time(), self._options.limits, self._upkeep.lender
        until_cpu_s = time.thread_time() + CPU_PER_ROUND_S
        commands: list[Command] = []
        for job in list(jobs):
            done = len(commands)
            if done and not done % JOBS_PER_CLOCK_READ and time.thread_time() > until_cpu_s:
                for later in jobs[done:]:
                    self._schedule(later)
                del jobs[done:]
                break
            try:
                lender.lend(job.draft)
                new_ids, known_ids = job.run(groups, now, limits, until_cpu_s)
                wants_turn = job.conflicts >= CONFLICTS_BEFORE_A_TURN
                command = job.draft.commit(new_ids, known_ids, now, wants_turn)
            except Exception as error:
                jobs.remove(job)
                self._fail(job, error)
            else:
                commands.append(command)
        return commands

    def _finish(self, job: Job, reply: Any, stored: Stored) -> None:
        if reply == COMMITTED:
            self._succeed(job, stored)
        elif isinstance(reply, Exception):
            self._fail(job, reply)
        elif reply == PACKING_IS_DUE:
            self.packer.ask(job.draft.keys)
            self._succeed(job, stored)
        elif reply == OTHERS_TURN:
            job.draft, job.conflicts = Draft(job.agent_id, self._writer), CONFLICTS_BEFORE_A_TURN
            self._loop.call_later(OTHERS_TURN_PAUSE_S, self._schedule, job)
        else:
            state, records, pages = reply
            if state is not None and job.draft.is_loaded:
                job.conflicts += 1
                self._observer.conflict()
            job.draft.catch_up(state, records, pages, job.task_ids)
            self._schedule(job)

    def _succeed(self, job: Job, stored: Stored) -> None:
        draft = job.draft
        self._upkeep.committed(draft)
        draft.committed(stored)
        self._pending -= job.answer(job.results)
        job.conflicts = 0
        if job.queue:
            self._schedule(job)
            return
        del self._jobs[job.agent_id]
        if draft.agent is not None:
            self._cache.put(job.agent_id, draft)

    def _fail(self, job: Job, error: Exception) -> None:
        """The commit may have reached Redis all the same, so the copy does not go back.

        What queues behind it fails too, or it would overtake.
        """
        self._pending -= job.answer([error] * len(job.queue))
        del self._jobs[job.agent_id]


def _newcomers(jobs: list[Job], replies: list[Any]) -> Iterator[tuple[str, str]]:
    """The agents that these commits have put into a group."""
    for job, reply in zip(jobs, replies, strict=True):
        group = job.draft.agent.settings.group if job.draft.agent else None
        if group and group != job.draft.stored_group and reply in (COMMITTED, PACKING_IS_DUE):
            yield group, job.agent_id


def _half_left_s(ends_at: float) -> float:
    return (ends_at - time.monotonic()) / 2
