"""What the experiments share. Each alternates what it compares, and gives the median ratio."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from rich import box
from rich.table import Table

from loadtest.throughput.bench import Bench, Result
from loadtest.throughput.wrk import Load

COLD = ("--cache-mb", 0)

Side = tuple[Bench, Load]


@dataclass(frozen=True)
class Plan:
    agents: int
    rounds: int
    seconds: int
    soak_minutes: int
    other: Path | None = None
    """The checkout to run beside this one."""


def run(bench: Bench, load: Load, plan: Plan) -> Result:
    result = bench.measure(load, plan.seconds)
    bench.settle()
    return result


def new_table(*columns: str) -> Table:
    return Table(*columns, box=box.MARKDOWN)


def table_of_pairs(one: str, other: str) -> Table:
    rates = ("a second", other, "ratio", "range")
    return new_table(one, *rates, "a CPU-second", other, "ratio", "range", "Redis µs", other)


def compare(one: Side, other: Side, plan: Plan) -> list[str]:
    """A row of `table_of_pairs`. The rate by CPU time holds up on a busy machine too."""
    ones, others = [], []
    for number in range(plan.rounds):
        for side, results in ((one, ones), (other, others))[:: -1 if number % 2 else 1]:
            results.append(run(*side, plan))

    def medians(figure: Callable[[Result], float]) -> list[str]:
        return [median_of(results, figure, ",.0f") for results in (ones, others)]

    def cells(rate: Callable[[Result], float]) -> list[str]:
        return [
            *medians(rate),
            *spread([rate(a) / rate(b) for a, b in zip(ones, others, strict=True)]),
        ]

    return cells(lambda r: r.per_s) + cells(lambda r: r.per_cpu_s) + medians(lambda r: r.redis_us)


def median_of(
    results: Sequence[Result], figure: Callable[[Result], float], form: str = ".2f"
) -> str:
    return format(median(map(figure, results)), form)


def spread(ratios: Sequence[float]) -> tuple[str, str]:
    return f"{median(ratios):.2f}", f"{min(ratios):.2f} to {max(ratios):.2f}"
