"""The work that a worker does between requests."""

import asyncio
import logging
import secrets
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from typing import Any

from worthit.store import keys
from worthit.store.activity import UNGROUPED, Activity
from worthit.store.draft import Draft
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.groups import Groups
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.outlooks.lender import Lender
from worthit.store.outlooks.shelf import Shelf
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.renewals import Renewals
from worthit.store.solver.backlog import Backlog
from worthit.store.solver.chore import CLAIMED, Chore, Done, Kind, Result, Setup
from worthit.store.solver.claims import under_claim
from worthit.store.solver.process import Solver
from worthit.store.survey import read_survey, update_survey

logger = logging.getLogger("worthit")

TOPOLOGY_EVERY_S = 1.0
LEASE_IN_PERIODS = 3
IMPACTS_IN_PERIODS = 15
PAUSE_AFTER_FAILURE_S = 1.0
# The chore itself may be what kills the solver.
MOST_TRIES = 3


class Upkeep:
    def __init__(
        self, redis_url: str, database: Database, options: Options, observer: Observer
    ) -> None:
        self._database = database
        self._period_s = options.survey_every_s
        self._max_metric_groups = options.max_metric_groups
        self._observer = observer
        self._worker = secrets.token_hex(8).encode()
        self._shelf, self._renewals = Shelf(database), Renewals(database, options)
        self._solver = Solver(Setup(redis_url, options))
        self._pooled_for: dict[str, float] = {}
        """For each group, the time of the latest activity that its pool holds."""
        self._gauged_for: dict[str, float] = {}
        """The same for its impact."""
        self._cut_off: Counter[Chore] = Counter()
        self.activity = Activity(database, options.forget_after_s)
        self.backlog = Backlog(observer)
        self.lender = Lender(self._shelf, self.backlog)

    def loops(self) -> list[Coroutine[Any, Any, None]]:
        """Each runs until it is cancelled."""
        return [
            # A replaced master may go on taking writes for a while, so errors would not tell.
            _repeat(self._database.topology.refresh, TOPOLOGY_EVERY_S, "following Redis's servers"),
            _repeat(self._tend_groups, self._period_s, "the survey of groups"),
            _repeat(self._refresh_outlooks, self._period_s / 2, "fetching the groups' outlooks"),
            _repeat(self._renew_impacts, self._period_s * IMPACTS_IN_PERIODS, "renewing impacts"),
            self._run_solver(),
        ]

    def committed(self, draft: Draft) -> None:
        """Take in a confirmed commit, while the draft still holds its events."""
        agent = draft.agent
        if agent is None:
            return
        group, earlier = agent.settings.group, draft.stored_group
        if draft.events:
            self.activity.note(group, draft.agent_id, bool(agent.life.warnings))
        if earlier != group:
            draft.stored_group = group
            if earlier is not None:
                self.renew(earlier)
        self.lender.take_back(draft, agent, group)

    async def erased(self, agent_id: str, group: str | None) -> None:
        """Its group's pool and outlook go at once, and are made again from those that remain."""
        had_shared = True
        # Should this fail, the renewal replaces both, and strikes the id off the group's list.
        with suppress(UnavailableError):
            await self.activity.drop(group, [agent_id])
            had_shared = group is not None and await Groups(self._database).withdraw(group)
        if group is not None and had_shared:
            self._shelf.drop(group)
            self.renew(group)
            self.backlog.add(Chore(Kind.GAUGED_IMPACT, group))

    def renew(self, group: str) -> None:
        self.backlog.add(Chore(Kind.POOL, group))
        self.backlog.add(Chore(Kind.GROUP, group))

    async def _tend_groups(self) -> None:
        """Every worker publishes its activity. The one that holds the lease surveys and pools."""
        now = time.time()
        await self.activity.publish(now)
        active, renewals = await self.activity.groups(now), await self._renewals.due(now)
        if not ((active or renewals) and await self._hold_lease()):
            return
        for chore in renewals:
            self.backlog.add(chore)
        for name, active_at in active.items():
            if name != UNGROUPED and self._pooled_for.get(name) != active_at:
                self.backlog.add(Chore(Kind.POOL, name))
        self._pooled_for = active
        if active:
            await update_survey(self._database, self.activity, active, self._max_metric_groups, now)

    async def _renew_impacts(self) -> None:
        active = await self.activity.groups(time.time())
        if not (active.keys() - {UNGROUPED} and await self._hold_lease()):
            return
        gauged = (await read_survey(self._database)).groups.keys() & active.keys() - {UNGROUPED}
        for name in gauged:
            if self._gauged_for.get(name) != active[name]:
                self.backlog.add(Chore(Kind.GAUGED_IMPACT, name))
        self._gauged_for = {name: active[name] for name in gauged}

    async def _hold_lease(self) -> bool:
        """Not a strict lock: two holders would only do the same work twice."""
        call, lease_ms = self._database.call, int(self._period_s * LEASE_IN_PERIODS * 1000) + 1
        await call(Command.on("SET", keys.SURVEYOR, self._worker, "NX", "PX", lease_ms))
        if await call(Command.on("GET", keys.SURVEYOR)) != self._worker:
            return False
        return bool(await call(Command.on("PEXPIRE", keys.SURVEYOR, lease_ms)))

    async def _refresh_outlooks(self) -> None:
        if self._shelf:
            await self._shelf.refresh()

    async def _run_solver(self) -> None:
        try:
            while True:
                chore = await self.backlog.next()
                done = Done(Result.FAILED)
                try:
                    done = await self._do(chore)
                except Exception:
                    logger.exception("the solver cannot be run")
                self.backlog.ended(chore, done)
        finally:
            self._solver.stop()

    async def _do(self, chore: Chore) -> Done:
        if chore.kind in (Kind.GROUP, Kind.GROUP_IMPACT):
            # The solver finds the members in Redis, and some may be known only here so far.
            with suppress(UnavailableError, UnreadableError):
                await self.activity.publish(time.time())
        if chore.kind in CLAIMED:
            done = await under_claim(self._database, chore, self._solver.do)
        else:
            done = await self._solver.do(chore)
        tries = self._cut_off.pop(chore, 0) + 1
        if done.was_cut_off and tries < MOST_TRIES and self.backlog.add(chore):
            self._cut_off[chore] = tries
        self.backlog.spend(chore.kind, done.cpu_s)
        self._observer.chore_ended(chore.kind, done.result, done.cpu_s)
        if done.result is Result.POSTPONED:
            asyncio.get_running_loop().call_later(self._period_s / 2, self.backlog.add, chore)
        elif done.result is Result.FAILED:
            logger.warning("the solver failed", extra={"kind": chore.kind, "cause": done.cause})
            await asyncio.sleep(min(self._period_s, PAUSE_AFTER_FAILURE_S))
        elif chore.kind is Kind.GROUP and chore.name in self._shelf:
            await self._shelf.fetch([chore.name])
        return done


async def _repeat(step: Callable[[], Awaitable[object]], every_s: float, what: str) -> None:
    while True:
        await asyncio.sleep(every_s)
        try:
            await step()
        except UnavailableError:
            continue
        except Exception:
            logger.exception("%s failed", what)
