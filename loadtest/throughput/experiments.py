"""The comparisons. Each alternates what it compares, and gives the median of the rounds' ratios."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from statistics import median

from rich import box
from rich.table import Table

from loadtest.throughput.baseline import baseline
from loadtest.throughput.bench import AGE, Bench, Result, open_bench
from loadtest.throughput.fleet import seed_fleet
from loadtest.throughput.wrk import Load, drive

COLD = ("--cache-mb", 0)
ROOMY = ("--cache-mb", 8000)
SOAK_CACHE_MB = 100
OLD_AGENTS = 8
OLD_AGE = 100 * AGE


@dataclass(frozen=True)
class Plan:
    agents: int
    rounds: int
    seconds: int
    soak_minutes: int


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
            run = drive(empty_url, single if load is single else full, plan.seconds)
            return Result(run, run.requests / run.seconds)

        rates = _table("case", "a second", "empty route", "ratio", "range", "decisions ratio")
        latencies = _table("case", "p50 ms", "p99 ms", "p50 ratio", "half rate: p50", "p99")
        costs = _table("case", "round trips", "pipelines", "bytes to Redis", "worker MB")
        for name, (bench, load) in cases.items():
            pairs = [(_run(bench, load, plan), empty(load)) for _ in range(plan.rounds)]
            ours = [result for result, _ in pairs]
            half = replace(load, requests_per_s=median(r.per_s for r in ours) / load.batch / 2)
            paced = [_run(bench, half, plan) for _ in range(plan.rounds)]
            rates.add_row(
                name,
                _median(ours, lambda r: r.per_s, ",.0f"),
                _median([other for _, other in pairs], lambda r: r.per_s, ",.0f"),
                *_ratios([a.per_s / b.per_s for a, b in pairs]),
                _ratios([a.decisions_per_s / b.per_s for a, b in pairs])[0],
            )
            latencies.add_row(
                name,
                *_percentiles(ours),
                _ratios([a.run.p50_ms / b.run.p50_ms for a, b in pairs])[0],
                *_percentiles(paced),
            )
            costs.add_row(
                name,
                _median(ours, lambda r: r.commits_each),
                _median(ours, lambda r: r.pipelines_each),
                _median(ours, lambda r: r.bytes_each, ",.0f"),
                _median(ours, lambda r: r.memory_mb, ".0f"),
            )
    return [rates, latencies, costs]


def growth(plan: Plan) -> list[Table]:
    """Cost a request with ten times the agents, and at a hundred times the age."""
    table, memory = _table("growth", "cost ratio", "range"), _table("in Redis", "bytes")
    few, many = Load(plan.agents), Load(10 * plan.agents)
    for cache, flags in (("warm", ROOMY), ("cold", COLD)):
        with open_bench(few.agents, *flags) as small, open_bench(many.agents, *flags) as large:
            ratios = [
                _run(small, few, plan).per_s / _run(large, many, plan).per_s
                for _ in range(plan.rounds)
            ]
            agent_bytes = small.bytes_per_agent(few.agents)
        table.add_row(f"{few.agents:,} to {many.agents:,} agents, {cache}", *_ratios(ratios))

    # Few agents, because each old one holds the records of all its offers.
    load = Load(OLD_AGENTS, connections=OLD_AGENTS)
    for cache, flags in (("warm", ROOMY), ("cold", COLD)):
        with open_bench(0, *flags) as young, open_bench(0, *flags, "--deadline-s", 60) as old:
            seed_fleet(old.service.url, OLD_AGENTS, OLD_AGE, with_history=True)
            old.settle()
            ratios = []
            for _ in range(plan.rounds):
                seed_fleet(young.service.url, OLD_AGENTS, AGE, with_history=True)
                task_bytes = young.bytes_per_task(OLD_AGENTS)
                ratios.append(_run(young, load, plan).per_s / _run(old, load, plan).per_s)
        table.add_row(f"age {AGE:,} to {OLD_AGE:,} offers, {cache}", *_ratios(ratios))
    memory.add_row("an agent", f"{agent_bytes:,.0f}")
    memory.add_row("a task", f"{task_bytes:,.0f}")
    return [table, memory]


def soak(plan: Plan) -> list[Table]:
    """A worker's memory under full load, with a cache too small for the fleet."""
    table = _table(f"minute, --cache-mb {SOAK_CACHE_MB}", "a second", "worker MB")
    with open_bench(0, *COLD) as idle:
        table.add_row("no agent", "", f"{idle.worker_memory_mb():.0f}")
    with open_bench(plan.agents, "--cache-mb", SOAK_CACHE_MB) as bench:
        for minute in range(1, plan.soak_minutes + 1):
            result = bench.measure(Load(plan.agents), 60)
            table.add_row(str(minute), f"{result.per_s:,.0f}", f"{result.memory_mb:.0f}")
    return [table]


def _run(bench: Bench, load: Load, plan: Plan) -> Result:
    result = bench.measure(load, plan.seconds)
    bench.settle()
    return result


def _table(*columns: str) -> Table:
    return Table(*columns, box=box.MARKDOWN)


def _median(results: Sequence[Result], figure: Callable[[Result], float], form: str = ".2f") -> str:
    return format(median(map(figure, results)), form)


def _percentiles(results: Sequence[Result]) -> tuple[str, str]:
    return _median(results, lambda r: r.run.p50_ms), _median(results, lambda r: r.run.p99_ms)


def _ratios(ratios: Sequence[float]) -> tuple[str, str]:
    return f"{median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"
