"""One checkout against an empty route, and against itself when larger and older."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from statistics import median

from rich.table import Table

from loadtest.throughput.baseline import baseline
from loadtest.throughput.bench import AGE, Result, open_bench
from loadtest.throughput.comparison import COLD, Plan, median_of, new_table, run, spread
from loadtest.throughput.fleet import seed_fleet
from loadtest.throughput.wrk import Load, drive

ROOMY = ("--cache-mb", 8000)
SOAK_CACHE_MB = 100
OLD_AGENTS = 8
OLD_AGE = 100 * AGE


def speed(plan: Plan) -> list[Table]:
    """Rate and latency against the empty route."""
    full, single = Load(plan.agents), Load(plan.agents, connections=1)
    batches = Load(plan.agents, connections=4, batch=100)
    with ExitStack() as stack:
        empty_url = stack.enter_context(baseline())
        warm = stack.enter_context(open_bench(plan.agents))
        cold = stack.enter_context(open_bench(plan.agents, *COLD))
        pair = stack.enter_context(open_bench(plan.agents, "--workers", 2))
        cases = {
            "warm cache": (warm, full),
            "cold cache": (cold, full),
            "two workers": (pair, full),
            "batches, mixed": (warm, batches),
            "batches, offers": (warm, replace(batches, reports=False)),
            "one connection": (warm, single),
        }

        def empty(load: Load) -> Result:
            driven = drive(empty_url, single if load is single else full, plan.seconds)
            return Result(driven, driven.requests / driven.seconds)

        rates = new_table("case", "a second", "empty route", "ratio", "range", "decisions ratio")
        latencies = new_table("case", "p50 ms", "p99 ms", "p50 ratio", "half rate: p50", "p99")
        costs = new_table("case", "round trips", "pipelines", "bytes to Redis", "worker MB")
        for name, (bench, load) in cases.items():
            pairs = [(run(bench, load, plan), empty(load)) for _ in range(plan.rounds)]
            ours = [result for result, _ in pairs]
            half = replace(load, requests_per_s=median(r.per_s for r in ours) / load.batch / 2)
            paced = [run(bench, half, plan) for _ in range(plan.rounds)]
            rates.add_row(
                name,
                median_of(ours, lambda r: r.per_s, ",.0f"),
                median_of([other for _, other in pairs], lambda r: r.per_s, ",.0f"),
                *spread([a.per_s / b.per_s for a, b in pairs]),
                spread([a.decisions_per_s / b.per_s for a, b in pairs])[0],
            )
            latencies.add_row(
                name,
                *_percentiles(ours),
                spread([a.run.p50_ms / b.run.p50_ms for a, b in pairs])[0],
                *_percentiles(paced),
            )
            costs.add_row(
                name,
                median_of(ours, lambda r: r.commits_each),
                median_of(ours, lambda r: r.pipelines_each),
                median_of(ours, lambda r: r.bytes_each, ",.0f"),
                median_of(ours, lambda r: r.memory_mb, ".0f"),
            )
    return [rates, latencies, costs]


def growth(plan: Plan) -> list[Table]:
    """Cost a request with ten times the agents, and at a hundred times the age."""
    table = new_table("growth", "cost ratio", "range")
    few, many = Load(plan.agents), Load(10 * plan.agents)
    for cache, flags in (("warm", ROOMY), ("cold", COLD)):
        with open_bench(few.agents, *flags) as small, open_bench(many.agents, *flags) as large:
            ratios = [
                run(small, few, plan).per_s / run(large, many, plan).per_s
                for _ in range(plan.rounds)
            ]
        table.add_row(f"{few.agents:,} to {many.agents:,} agents, {cache}", *spread(ratios))

    # Few agents, because each old one holds the records of all its offers.
    load = Load(OLD_AGENTS, connections=OLD_AGENTS)
    for cache, flags in (("warm", ROOMY), ("cold", COLD)):
        with open_bench(0, *flags) as young, open_bench(0, *flags, "--deadline-s", 60) as old:
            seed_fleet(old.service.url, OLD_AGENTS, OLD_AGE, with_history=True)
            old.settle()
            ratios = []
            for _ in range(plan.rounds):
                seed_fleet(young.service.url, OLD_AGENTS, AGE, with_history=True)
                ratios.append(run(young, load, plan).per_s / run(old, load, plan).per_s)
        table.add_row(f"age {AGE:,} to {OLD_AGE:,} offers, {cache}", *spread(ratios))
    return [table]


def soak(plan: Plan) -> list[Table]:
    """A worker's memory under full load, with a cache too small for the fleet."""
    table = new_table(f"minute, --cache-mb {SOAK_CACHE_MB}", "a second", "worker MB")
    with open_bench(0, *COLD) as idle:
        table.add_row("no agent", "", f"{idle.worker_memory_mb():.0f}")
    with open_bench(plan.agents, "--cache-mb", SOAK_CACHE_MB) as bench:
        for minute in range(1, plan.soak_minutes + 1):
            result = bench.measure(Load(plan.agents), 60)
            table.add_row(str(minute), f"{result.per_s:,.0f}", f"{result.memory_mb:.0f}")
    return [table]


def _percentiles(results: Sequence[Result]) -> tuple[str, str]:
    return median_of(results, lambda r: r.run.p50_ms), median_of(results, lambda r: r.run.p99_ms)
