"""A service with a fleet in it, and what one run costs it."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
from prometheus_client.parser import text_string_to_metric_families

from loadtest.servers.service import embedded_redis
from loadtest.throughput.fleet import seed_fleet, warm_up
from loadtest.throughput.processes import cpu_s
from loadtest.throughput.wrk import Load, Run, drive
from worthit_tools.launch import LocalService

AGE = 1000


@dataclass(frozen=True)
class Result:
    """Rates count offers and reports that the service's own metrics show as stored."""

    run: Run
    per_s: float
    decisions_per_s: float = 0
    commits_each: float = 0
    """Script calls for each offer or report: the round trips that it waits for."""
    pipelines_each: float = 0
    bytes_each: float = 0
    memory_mb: float = 0
    per_cpu_s: float = 0
    """By the CPU time of the workers and their solvers."""
    redis_us: float = 0


class Bench:
    def __init__(self, service: LocalService) -> None:
        self.service = service
        self._redis = embedded_redis(service)

    def measure(self, load: Load, seconds: int) -> Result:
        before = self.totals()
        run = drive(self.service.url, load, seconds)
        spent = {name: value - before[name] for name, value in self.totals().items()}
        stored = spent["decisions"] + spent["recorded"]
        # Requests under way when wrk stops are stored, but it has not counted them.
        answered = min(stored, run.requests * load.batch)
        if run.errors or stored < 0.99 * run.requests * load.batch:
            raise RuntimeError(f"{run.errors} errors, and {stored} stored of {run} under {load}")
        return Result(
            run,
            answered / run.seconds,
            answered / run.seconds * spent["decisions"] / stored,
            spent["commits"] / stored,
            spent["pipelines"] / stored,
            spent["bytes"] / stored,
            self.worker_memory_mb(),
            stored / spent["cpu_s"],
            1e6 * spent["redis_cpu_s"] / stored,
        )

    def settle(self) -> None:
        """Wait out a rewrite of the append-only file, which would slow whatever runs next."""
        while self._redis.info("persistence")["aof_rewrite_in_progress"]:
            time.sleep(0.2)

    def worker_memory_mb(self) -> float:
        """The resident size of the largest process, without Redis."""
        table = subprocess.check_output(["ps", "-A", "-o", "pgid=,rss="], text=True)
        rows = (map(int, line.split()) for line in table.splitlines())
        return max(rss for group, rss in rows if group == self.service.process.pid) / 1024

    def totals(self) -> dict[str, float]:
        totals = dict.fromkeys(("decisions", "recorded", "pipelines"), 0.0)
        text = httpx.get(f"{self.service.url}/metrics", timeout=30).text
        for family in text_string_to_metric_families(text):
            for name, labels, value, *_ in family.samples:
                if name in ("worthit_decisions_total", "worthit_idle_answers_total"):
                    totals["decisions"] += value
                elif name == "worthit_reports_total" and labels["status"] == "recorded":
                    totals["recorded"] += value
                elif name == "worthit_redis_duration_seconds_count":
                    totals["pipelines"] += value
        info = self._redis.info("all")
        calls = info.get("cmdstat_evalsha", {"calls": 0})["calls"]
        return totals | {
            "commits": calls,
            "bytes": info["total_net_input_bytes"],
            "cpu_s": cpu_s(self.service.process.pid),
            "redis_cpu_s": info["used_cpu_sys"] + info["used_cpu_user"],
        }


@contextmanager
def open_bench(agents: int, *flags: object) -> Iterator[Bench]:
    """On its own embedded server, which syncs every write to disk."""
    with TemporaryDirectory() as folder, LocalService(Path(folder), *flags) as service:
        seed_fleet(service.url, agents, AGE)
        warm_up(service.url, agents)
        bench = Bench(service)
        bench.settle()
        yield bench
