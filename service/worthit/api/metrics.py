"""What the service counts. Every label has a fixed set of values."""

import asyncio
import fcntl
import itertools
import os
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import get_args

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    disable_created_metrics,
    multiprocess,
    values,
)

from worthit.agent.idle import Decision
from worthit.agent.task import Report, Task, busy_s
from worthit.agent.warnings import WarningCode
from worthit.api.guard import TASK_PATHS
from worthit.learners.base import Reason
from worthit.learners.registry import LEARNERS
from worthit.store.observer import Observer
from worthit.store.solver.chore import Kind, Result

REPORT_STATUSES = ("recorded", "amended", "void", "duplicate", "conflict", "unknown", "missing")
LATENCY_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5)
SOLVER_WAIT_BUCKETS_S = (1, 10, 60, 600, 3600)
FREE_SLOTS_BUCKETS = (0, 1, 2, 5, 10, 100)


class Metrics(Observer):
    """With a `shared_folder`, every worker counts into a file there, and a scrape sums them."""

    def __init__(self, shared_folder: Path | None = None) -> None:
        disable_created_metrics()  # type: ignore[no-untyped-call]
        self.registry = CollectorRegistry()
        own = None if shared_folder else self.registry
        if shared_folder:
            _count_into(shared_folder)
            multiprocess.MultiProcessCollector(self.registry)  # type: ignore[no-untyped-call]

        def counter(name: str, meaning: str, *labels: str) -> Counter:
            return Counter(f"worthit_{name}_total", meaning, labels, registry=own)

        def histogram(name: str, meaning: str, buckets: Sequence[float], *labels: str) -> Histogram:
            return Histogram(f"worthit_{name}", meaning, labels, registry=own, buckets=buckets)

        def latency(name: str, meaning: str, *labels: str) -> Histogram:
            return histogram(f"{name}_duration_seconds", meaning, LATENCY_BUCKETS_S, *labels)

        # Series start at zero, so that the first event shows as an increase.
        decisions = counter("decisions", "Offers answered and stored.", "decision", "policy")
        self._decisions = {
            (accept, policy): decisions.labels("accept" if accept else "reject", policy)
            for accept, policy in itertools.product((True, False), LEARNERS)
        }
        reasons = counter("reasons", "Those offers by the reason for their answer.", "reason")
        self._reasons = {reason: reasons.labels(reason) for reason in Reason}
        warnings = counter("warnings", "Those offers whose answer had a warning.", "warning")
        self._warnings: dict[str, Counter] = {code: warnings.labels(code) for code in WarningCode}
        guidance = counter("idle_answers", "Idle agents that were told where to wait.", "decision")
        self._guidance = {decision: guidance.labels(decision) for decision in get_args(Decision)}
        self._amended_offers = counter("amended_offers", "Offers that were decided again.")
        self._free_slots = histogram(
            "free_slots", "Free slots that offers met, if an agent has several.", FREE_SLOTS_BUCKETS
        )
        reports = counter("reports", "Reports by what became of them.", "status")
        self.reports = {status: reports.labels(status) for status in REPORT_STATUSES}
        self._reward = counter("reward", "Pay reported, and raises by amendment.")
        self._loss = counter("reward_lost", "Negative pay reported, and cuts by amendment.")
        self._busy = counter("busy_seconds", "Time that tasks took, as first reported.")
        self._shifts = counter(
            "market_shifts", "Changes of pay or offer rate that agents detected."
        )
        self._conflicts = counter("conflicts", "Commits redone because a copy was out of date.")
        lookups = counter("cache_lookups", "Agents looked for in a worker's cache.", "result")
        self._hits, self._misses = lookups.labels("hit"), lookups.labels("miss")
        self._round_trips = latency("redis", "Round trips to Redis, each a whole pipeline.")
        self._requests = cache(counter("requests", "HTTP requests.", "route", "status").labels)
        self.failed_items = cache(counter("failed_items", "Errors in batches.", "status").labels)
        self._latency = cache(latency("request", "Time taken to answer.", "route").labels)
        for route, status in itertools.product(sorted(TASK_PATHS), (200, 500, 503)):
            self._requests(route, status)
            self._latency(route)
        self._answered: defaultdict[tuple[str, int], list[float]] = defaultdict(list)
        self._chores = counter("solver_chores", "Chores by their result.", "kind", "result")
        self._solver_cpu = counter("solver_cpu_seconds", "CPU time spent on chores.", "kind")
        self._solver_waits = histogram(
            "solver_wait_seconds", "How long chores waited.", SOLVER_WAIT_BUCKETS_S, "kind"
        )
        for kind, result in itertools.product(Kind, Result):
            self._chores.labels(kind, result)
            self._solver_cpu.labels(kind)
            self._solver_waits.labels(kind)

    def request(self, route: str, status: int, seconds: float) -> None:
        """Those of one turn of the loop are counted together, since each `inc` takes a lock."""
        if not self._answered:
            asyncio.get_running_loop().call_soon(self._count_answered)
        self._answered[route, status].append(seconds)

    def guided(self, decision: Decision) -> None:
        self._guidance[decision].inc()

    def round_trip(self, seconds: float) -> None:
        self._round_trips.observe(seconds)

    def cache_lookups(self, hits: int, misses: int) -> None:
        if hits:
            self._hits.inc(hits)
        if misses:
            self._misses.inc(misses)

    def conflict(self) -> None:
        self._conflicts.inc()

    def committed(self, events: list[Task], missing_reports: int, shifts: int) -> None:
        # Summed here first, since each `inc` takes a lock.
        sums: dict[Counter, float] = defaultdict(float)
        for task in events:
            if task.report is not None:
                self._reported(task, task.report, sums)
            elif task.superseded is not None:
                sums[self._amended_offers] += 1
            else:
                self._offered(task, sums)
        for counter, amount in sums.items():
            counter.inc(amount)
        if missing_reports > 0:
            self.reports["missing"].inc(missing_reports)
        if shifts > 0:
            self._shifts.inc(shifts)

    def chore_began(self, kind: Kind, waited_s: float) -> None:
        self._solver_waits.labels(kind).observe(waited_s)

    def chore_ended(self, kind: Kind, result: Result, cpu_s: float) -> None:
        self._chores.labels(kind, result).inc()
        self._solver_cpu.labels(kind).inc(cpu_s)

    def _count_answered(self) -> None:
        for (route, status), times_s in self._answered.items():
            self._requests(route, status).inc(len(times_s))
            _observe_all(self._latency(route), sorted(times_s))
        self._answered.clear()

    def _offered(self, task: Task, sums: dict[Counter, float]) -> None:
        sums[self._decisions[task.verdict.accept, task.policy]] += 1
        sums[self._reasons[task.verdict.reason]] += 1
        for code in task.warnings:
            sums[self._warnings[code]] += 1
        if task.offer.free_slots is not None:
            self._free_slots.observe(task.offer.free_slots)

    def _reported(self, task: Task, report: Report, sums: dict[Counter, float]) -> None:
        replaced, is_void = task.replaced, report.ending == "void"
        sums[self.reports["void" if is_void else "amended" if replaced else "recorded"]] += 1
        gain = report.reward - (replaced.reward if replaced else 0.0)
        sums[self._reward if gain >= 0 else self._loss] += abs(gain)
        if replaced is None:
            sums[self._busy] += busy_s(task, report)


def _observe_all(histogram: Histogram, ascending: list[float]) -> None:
    """The library takes only one value at a time."""
    histogram._sum.inc(sum(ascending))
    counted = 0
    for bound, bucket in zip(histogram._upper_bounds, histogram._buckets, strict=True):
        if (within := bisect_right(ascending, bound)) > counted:
            bucket.inc(within - counted)
            if (counted := within) == len(ascending):
                break


def _count_into(folder: Path) -> None:
    """A new worker goes on in a dead one's files, so counts survive and files do not pile up."""
    for seat in itertools.count():
        # Never closed: the lock is the seat, and it ends with the process.
        lock = os.open(folder / f"{seat}.lock", os.O_CREAT | os.O_RDWR)
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            break
        except BlockingIOError:
            os.close(lock)
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
    values.ValueClass = values.MultiProcessValue(lambda: seat)  # type: ignore[no-untyped-call]
