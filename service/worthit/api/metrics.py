"""What the service counts. Every label has a fixed set of values."""

import fcntl
import itertools
import os
from functools import cache
from pathlib import Path

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Histogram,
    disable_created_metrics,
    multiprocess,
    values,
)

from worthit.agent.tally import busy_s
from worthit.agent.task import Task
from worthit.api.guard import TASK_PATHS
from worthit.learners.registry import LEARNERS
from worthit.store.observer import Observer

REPORT_STATUSES = ("recorded", "amended", "duplicate", "conflict", "unknown", "missing")
LATENCY_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5)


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

        def latency(name: str, meaning: str, *labels: str) -> Histogram:
            name = f"worthit_{name}_duration_seconds"
            return Histogram(name, meaning, labels, registry=own, buckets=LATENCY_BUCKETS_S)

        # Series start at zero, so that the first event shows as an increase.
        decisions = counter("decisions", "Offers answered and stored.", "decision", "policy")
        self._decisions = {
            (accept, policy): decisions.labels("accept" if accept else "reject", policy)
            for accept, policy in itertools.product((True, False), LEARNERS)
        }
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

    def request(self, route: str, status: int, seconds: float) -> None:
        self._requests(route, status).inc()
        self._latency(route).observe(seconds)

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
        for task in events:
            report, replaced = task.report, task.replaced
            if report is None:
                self._decisions[task.verdict.accept, task.policy].inc()
                continue
            self.reports["amended" if replaced else "recorded"].inc()
            gain = report.reward - (replaced.reward if replaced else 0.0)
            (self._reward if gain >= 0 else self._loss).inc(abs(gain))
            if replaced is None:
                self._busy.inc(busy_s(task, report))
        if missing_reports > 0:
            self.reports["missing"].inc(missing_reports)
        if shifts > 0:
            self._shifts.inc(shifts)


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
