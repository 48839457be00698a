"""The chores that wait for a worker's solver, and the CPU time that it may spend on them."""

import asyncio
import time
from collections import OrderedDict, deque
from contextlib import suppress

from worthit.store.observer import Observer
from worthit.store.solver.chore import Chore, Done, Kind, Result

MOST_WAITING = 10_000
# The share of a core that each kind may use for good, and the CPU seconds that it can save up.
ALLOWANCES = {
    Kind.POOL: (0.05, 5.0),
    Kind.GROUP: (0.15, 120.0),
    Kind.AGENT: (0.15, 120.0),
    Kind.AGENT_IMPACT: (0.1, 30.0),
    Kind.GROUP_IMPACT: (0.1, 60.0),
    Kind.GAUGED_IMPACT: (0.05, 30.0),
}


class _Lane:
    """The chores of one kind, first come first served."""

    def __init__(self, share: float, most_saved_s: float) -> None:
        self.waiting: OrderedDict[Chore, float] = OrderedDict()
        """Since when each has waited."""
        self._share, self._most_saved_s = share, most_saved_s
        self._saved_s, self._counted_at = most_saved_s, time.monotonic()

    def spend(self, cpu_s: float) -> None:
        now = time.monotonic()
        earned_s = self._share * (now - self._counted_at)
        self._saved_s = min(self._saved_s + earned_s, self._most_saved_s) - cpu_s
        self._counted_at = now

    @property
    def opens_at(self) -> float:
        """When what it overspent is earned back."""
        return self._counted_at + max(-self._saved_s, 0) / self._share


class Backlog:
    """Kinds take turns, so that a million lone agents hold up no group, nor the other way."""

    def __init__(self, observer: Observer) -> None:
        self._observer = observer
        self._lanes = {kind: _Lane(*ALLOWANCES[kind]) for kind in Kind}
        self._turns = deque(Kind)
        self._added = asyncio.Event()
        self._awaited: dict[Chore, asyncio.Future[Done]] = {}

    def add(self, chore: Chore) -> bool:
        """Whether it is now waiting. One that already was keeps its place."""
        waiting = self._lanes[chore.kind].waiting
        if chore in waiting:
            return True
        if len(waiting) >= MOST_WAITING:
            self._observer.chore_ended(chore.kind, Result.DROPPED, 0.0)
            return False
        waiting[chore] = time.monotonic()
        self._added.set()
        return True

    async def wait_for(self, chore: Chore, within_s: float) -> Done | None:
        """None if it is not done by then. It goes on all the same, and callers share one run."""
        if chore not in self._awaited:
            if not self.add(chore):
                return None
            self._awaited[chore] = asyncio.get_running_loop().create_future()
        done, _ = await asyncio.wait([self._awaited[chore]], timeout=within_s)
        return done.pop().result() if done else None

    def ended(self, chore: Chore, done: Done) -> None:
        if awaited := self._awaited.pop(chore, None):
            awaited.set_result(done)

    async def next(self) -> Chore:
        while True:
            now = time.monotonic()
            for _ in Kind:
                self._turns.rotate(-1)
                lane = self._lanes[kind := self._turns[-1]]
                if lane.waiting and lane.opens_at <= now:
                    chore, since = lane.waiting.popitem(last=False)
                    self._observer.chore_began(kind, now - since)
                    return chore
            pauses_s = [lane.opens_at - now for lane in self._lanes.values() if lane.waiting]
            self._added.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(min(pauses_s, default=None)):
                    await self._added.wait()

    def spend(self, kind: Kind, cpu_s: float) -> None:
        self._lanes[kind].spend(cpu_s)
