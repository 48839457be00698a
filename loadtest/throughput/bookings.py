"""What a full calendar costs a decision, in a worker's time and in bytes sent to Redis."""

import random
from datetime import UTC, datetime, timedelta
from itertools import islice
from statistics import fmean
from typing import Any

from rich.table import Table

from loadtest.throughput.bench import Bench, open_bench
from loadtest.throughput.comparison import COLD, Plan, new_table
from worthit_client import Client

FEW, MANY = 50, 5000
SLOTS = 10
DAYS_AHEAD = 180
DECISIONS = 600


def bookings(plan: Plan) -> list[Table]:
    """Offers for later. One that is advised is then skipped, so the calendar stays as full.

    The figures are means and not medians, since a rare snapshot's bytes count too.
    """
    figures = ("CPU µs", "bytes")
    table = new_table("cache", *(f"{f}, {of}" for f in figures for of in (FEW, MANY, "ratio")))
    for name, flags in (("warm", ()), ("cold", COLD)):
        with open_bench(0, *flags) as bench, Client(bench.service.url, deadline_s=120) as client:
            chance = random.Random(0)
            for held in (FEW, MANY):
                _fill(client, held, chance)
            rounds = [
                [_decide(bench, client, held, chance) for held in (FEW, MANY)]
                for _ in range(plan.rounds)
            ]
        cells = []
        for figure in range(len(figures)):
            few, many = ([pair[side][figure] for pair in rounds] for side in (0, 1))
            cells += [f"{fmean(few):,.0f}", f"{fmean(many):,.0f}", f"{sum(many) / sum(few):.2f}"]
        table.add_row(name, *cells)
    return [table]


def _fill(client: Client, held: int, chance: random.Random) -> None:
    """Both agents have seen as many offers. They differ in how many they still hold."""
    agent_id = f"holds-{held}"
    client.configure_agent(agent_id, {"slots": SLOTS})
    offers = ({"agent_id": agent_id, "taken": True, **_offer(chance)} for _ in range(MANY))
    booked = []
    while some := list(islice(offers, 500)):
        booked += [answer.task_id for answer in client.propose_batch(some)]
    ends = ({"agent_id": agent_id, "task_id": each, "outcome": "skipped"} for each in booked[held:])
    while some := list(islice(ends, 500)):
        client.complete_batch(some)


def _decide(bench: Bench, client: Client, held: int, chance: random.Random) -> tuple[float, float]:
    """The microseconds and bytes for each offer or report."""
    before = bench.totals()
    for _ in range(DECISIONS):
        answer = client.propose(f"holds-{held}", **_offer(chance))
        if answer.accepted:
            client.complete(f"holds-{held}", answer.task_id, outcome="skipped")
    spent = {name: value - before[name] for name, value in bench.totals().items()}
    calls = spent["decisions"] + spent["recorded"]
    return 1e6 * spent["cpu_s"] / calls, spent["bytes"] / calls


def _offer(chance: random.Random) -> dict[str, Any]:
    hours, ahead = chance.randint(1, 8), timedelta(hours=chance.randint(24, 24 * DAYS_AHEAD))
    starts_at = (datetime.now(UTC) + ahead).replace(minute=0, second=0, microsecond=0)
    quote = round(40 * hours * chance.lognormvariate(0, 0.5), 2)
    return {"duration_s": 3600 * hours, "quote": quote, "starts_at": starts_at}
