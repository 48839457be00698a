"""This checkout beside another, in one run and on the same calls."""

from dataclasses import replace
from pathlib import Path

from rich.table import Table

from loadtest.throughput.checkout import open_bench_of
from loadtest.throughput.comparison import COLD, Plan, compare, table_of_pairs
from loadtest.throughput.wrk import Load

HERE = Path(__file__).parents[2]


def beside(plan: Plan) -> list[Table]:
    assert plan.other is not None
    single, batches = Load(plan.agents), Load(plan.agents, connections=4, batch=100)
    warm = {
        "warm cache": single,
        "batches, mixed": batches,
        "batches, offers": replace(batches, reports=False),
    }
    table = table_of_pairs("this checkout", "other")
    for flags, loads in (((), warm), (COLD, {"cold cache": single})):
        with (
            open_bench_of(HERE, plan.agents, *flags) as ours,
            open_bench_of(plan.other, plan.agents, *flags) as theirs,
        ):
            for name, load in loads.items():
                table.add_row(name, *compare((ours, load), (theirs, load), plan))
    return [table]
