"""Prints one table for each claim that docs/auto.md makes. It uses one core."""

import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from loadtest.auto import bad_members, costs, trials
from loadtest.auto.ablation import SWITCHES, switched_off
from loadtest.auto.markets import Simulated, Source, Trips
from loadtest.auto.trials import Earnings, new_agent, taken_by
from loadtest.auto.unseen import unseen_scenarios
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.logs.reader import read_log
from worthit_tools.play import play
from worthit_tools.simulator.regret import losses
from worthit_tools.simulator.scenarios import SCENARIO_NAMES, load_scenario

PAPER = ("affine", "concave", "finite")
HORIZONS_H = (1_000, 10_000, 100_000)
FIRST_OFFERS = 2000
UNSEEN_MARKETS = 30
SHIFTS = ((1.5, 3), (0.5, 1 / 3), (1.5, 1 / 3), (0.5, 3))
FLOOR = 0.7

Rows = Iterator[list[str]]


@dataclass(frozen=True)
class Bench:
    log: Log
    seeds: range

    @property
    def sources(self) -> dict[str, Source]:
        return {
            **{name: Simulated(load_scenario(name)) for name in ("affine", "concave", "jump")},
            "trips, fare quoted": Trips(self.log, 30, show_quote=True),
            "trips, distance shown": Trips(self.log, 30, show_distance=True),
        }


def regret(bench: Bench) -> Rows:
    yield ["Scenario", *(f"T = {horizon_h:,}" for horizon_h in HORIZONS_H)]
    for name in PAPER:
        regrets = []
        for seed in bench.seeds:
            draw = load_scenario(name).draw(HORIZONS_H[-1], seed)
            played = play(LocalAdviser(new_agent()), draw.offers, horizon_s=draw.horizon_s)
            # The learner is told no horizon, so a short run is the start of a long one.
            lost, at_h = losses(draw, played), played.offered_at_s / 3600
            regrets.append([lost[at_h <= horizon_h].sum() for horizon_h in HORIZONS_H])
        errors = np.std(regrets, axis=0, ddof=1) / len(regrets) ** 0.5
        means = np.mean(regrets, axis=0)
        yield [name, *(f"{mean:.1f} ± {se:.1f}" for mean, se in zip(means, errors, strict=True))]


def steady(bench: Bench) -> Rows:
    yield ["Scenario", *_EARNINGS_HEAD]
    for name in SCENARIO_NAMES:
        scenario = load_scenario(name)
        if name not in PAPER and len(scenario.markets) == 1:
            yield [name, *_earnings(Earnings.on(Simulated(scenario), bench.seeds, FIRST_OFFERS))]


def unseen(bench: Bench) -> Rows:
    shares = sorted(
        Earnings.on(Simulated(scenario), bench.seeds, FIRST_OFFERS).share_of_gap
        for scenario in islice(unseen_scenarios(), UNSEEN_MARKETS)
    )
    yield ["Markets", "Median share of the gap", "At 85% or more", "The three lowest"]
    median, reaching = statistics.median(shares), sum(share >= 0.85 for share in shares)
    lowest = ", ".join(f"{share:.1%}" for share in shares[:3])
    yield [str(len(shares)), f"{median:.1%}", str(reaching), lowest]


def trips(bench: Bench) -> Rows:
    yield ["Offers an hour", "Shown", "Offers", *_EARNINGS_HEAD]
    shown = {"fare": (True, False), "distance": (False, True), "duration only": (False, False)}
    for rate in (30, 4):
        for name, (quote, distance) in shown.items():
            for offers in (FIRST_OFFERS, len(bench.log)) if rate == 30 else (FIRST_OFFERS,):
                earnings = Earnings.on(Trips(bench.log, rate, quote, distance), bench.seeds, offers)
                yield [str(rate), name, f"{offers:,}", *_earnings(earnings)]


def shifts(bench: Bench) -> Rows:
    yield ["Market", *(f"Pay × {pay}, rate × {rate:.2g}" for pay, rate in SHIFTS)]
    for name, source in bench.sources.items():
        errors = (trials.error_after_shift(source, bench.seeds, pay=p, rate=r) for p, r in SHIFTS)
        yield [name, *(f"{error:.1%}" for error in errors)]


def groups(bench: Bench) -> Rows:
    unlike = ((2, 1 / 3), (0.5, 3))
    yield [
        "Market",
        "Alone",
        "In a group",
        "Ratio",
        *(f"Pay × {p}, rate × {r:.2g}" for p, r in unlike),
    ]
    for name, source in bench.sources.items():
        experience = trials.group_experience(source, members=50, offers=500)
        alone, grouped = (trials.early_regret(source, bench.seeds, e) for e in (None, experience))
        row = [name, f"{alone:.2f}", f"{grouped:.2f}", f"{grouped / alone:.2f}"]
        for pay, rate in unlike:
            own = (source.stretch(seed, FIRST_OFFERS, pay=pay, rate=rate) for seed in bench.seeds)
            errors = [trials.threshold_error(new_agent(experience), stretch) for stretch in own]
            row.append(f"{statistics.median(errors):.1%} (worst {max(errors):.1%})")
        yield row


def bad_units(bench: Bench) -> Rows:
    return bad_members.rows(bench.seeds)


def floor(bench: Bench) -> Rows:
    source = Trips(bench.log, 30, show_quote=True)
    stretches = [source.stretch(seed, FIRST_OFFERS) for seed in bench.seeds]
    rules: dict[str, trials.Rule] = {
        "auto with the floor": lambda stretch: taken_by(new_agent(min_accept_rate=FLOOR), stretch),
        "c*, forced at the floor": lambda stretch: trials.plain_floor(stretch, FLOOR),
    }
    yield ["Rule", "Per hour", "Least share taken"]
    for name, rule in rules.items():
        least = min(trials.least_share_taken(rule(stretch)) for stretch in stretches)
        yield [name, f"{trials.earnings_per_hour(stretches, rule):.2f}", f"{least:.2f}"]


def cost(bench: Bench) -> Rows:
    yield ["Market", "Offers", "µs an offer", "µs under accept_all", "µs to load", "Bytes"]
    sources = bench.sources | {"all_good": Simulated(load_scenario("all_good"))}
    for name, source in sources.items():
        for offers, seeds in ((FIRST_OFFERS, bench.seeds), (100_000, bench.seeds[:1])):
            yield [name, *(f"{n:,.0f}" for n in (offers, *costs.cost(source, seeds, offers)))]
    patchy = Trips(bench.log, 30, show_quote=True, show_distance=True)
    largest = max(costs.largest_state(patchy.stretch(seed, FIRST_OFFERS)) for seed in bench.seeds)
    yield ["trips, fare and distance each half missing", "any", "", "", "", f"{largest:,} at most"]


def ablation(bench: Bench) -> Rows:
    return switched_off(bench.log, bench.seeds, SWITCHES)


_EARNINGS_HEAD = ["Accept all", "auto", "Oracle", "Gain", "Share of the gap"]


def _earnings(earnings: Earnings) -> list[str]:
    gap_matters = earnings.oracle > 1.01 * earnings.accept_all
    share = f"{earnings.share_of_gap:.1%}" if gap_matters else "no gap"
    return [*(f"{per_hour:.4g}" for per_hour in earnings), f"{earnings.gain:+.2%}", share]


USUAL_TABLES = (regret, steady, unseen, trips, shifts, groups, bad_units, floor, cost)
"""The ablation takes longer than all of these together, so it runs only when it is named."""
TABLES: dict[str, Callable[[Bench], Rows]] = {
    table.__name__: table for table in (*USUAL_TABLES, ablation)
}


def main(
    trips_file: Annotated[Path, typer.Argument(help="A log of trips with fares and distances.")],
    only: Annotated[list[str] | None, typer.Option(help=f"Any of {', '.join(TABLES)}.")] = None,
    seeds: Annotated[int, typer.Option(min=2)] = 20,
) -> None:
    """Measure the default policy through the service's own agent."""
    if unknown := set(only or ()) - TABLES.keys():
        raise typer.BadParameter(f"no table is named {', '.join(sorted(unknown))}")
    try:
        bench = Bench(read_log(trips_file), range(seeds))
    except UserError as error:
        raise typer.BadParameter(str(error)) from None
    for name in only or [table.__name__ for table in USUAL_TABLES]:
        print(f"\n{name}\n")
        for number, row in enumerate(TABLES[name](bench)):
            print(f"| {' | '.join(row)} |", flush=True)
            if number == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    typer.run(main)
