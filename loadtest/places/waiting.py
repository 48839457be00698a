"""Prints the tables of docs/where-to-wait.md. All of them take about twenty minutes of one core."""

import argparse
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from loadtest.places.cities import built_in
from loadtest.places.speed import solves_with_calls
from loadtest.places.tables import Rows, show
from loadtest.places.trials import Trial
from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit_tools.simulator.cities.habit import STAY_PUT
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.play import total
from worthit_tools.simulator.cities.scenario import Sends
from worthit_tools.simulator.cities.shift import Books

TOWNS = ("harbour", "lunch_town", "sprawl")
# A lone driver is misled only now and then, and early.
MANY_NEWCOMERS = {"drivers": 60, "days": 8}
LEARNING = {"group": True, "alone": False}
SENDS: tuple[Sends, ...] = ("labels", "coordinates")
LEFT_OUT = {
    "nothing": USUAL_TUNING,
    "`move_margin`": Tuning(move_margin=0.0),
    "`least_own_rhythm`": Tuning(least_own_rhythm=0.0),
    "`own_mentions` and `spill_ratio`": Tuning(own_mentions=0, spill_ratio=1e9),
    "`ways_prior`": Tuning(ways_prior=1e-6),
    "`log_evidence_to_move`": Tuning(log_evidence_to_move=0.0),
}


@cache
def town(name: str, places: int | None = None) -> Oracle:
    return Oracle(built_in(name, places=places, moves=True))


def shares(seed: int) -> Rows:
    for name in TOWNS:
        for learning, group in LEARNING.items():
            trial = Trial(town(name), group, seed)
            ways: list[tuple[Sends, dict[str, Any]]] = [
                ("coordinates", {"callers": 0}),
                ("coordinates", {"callers": 0, "habit": trial.rule.habit}),
                ("labels", {}),
                ("coordinates", {}),
                ("coordinates", {"lists_moves": True}),
            ]
            played = [trial.scored(trial.play(sends, USUAL_TUNING, **app)) for sends, app in ways]
            advised = total(played[2:])
            moves = f"{advised.returns:,} of {advised.moves:,}"
            yield name, learning, *map(_of_best, [trial.best_rule, *played]), moves


def alike(seed: int) -> Rows:
    """Pay with advice, against the same agents staying put: on the first days, and in all."""
    for places in (10, 150):
        for learning, group in LEARNING.items():
            trial = Trial(town("even_city", places), group, seed, **MANY_NEWCOMERS)
            for sends in SENDS:
                moving, staying = (trial.play(sends, USUAL_TUNING, callers=n) for n in (None, 0))
                so_far = [
                    _gain(total(moving[: day + 1]), total(staying[: day + 1]))
                    for day in range(len(moving))
                ]
                figures = (f"{each:+.2%}" for each in (so_far[0], min(so_far), so_far[-1]))
                yield str(places), learning, sends, *figures, f"{total(moving).moves:,}"


def mixed(seed: int) -> Rows:
    """What the half of a group that never asks earns, against the same with no callers."""
    for name in TOWNS:
        trial = Trial(town(name), group=True, seed=seed)
        half = trial.season.drivers // 2
        silent, gains = replace(trial, first_scored=half), []
        for habit in (STAY_PUT, trial.rule.habit):
            beside, without = (
                silent.scored(silent.play("coordinates", USUAL_TUNING, callers=n, habit=habit))
                for n in (half, 0)
            )
            gains.append(f"{_gain(beside, without):+.2%}")
        yield name, *gains


def constants(seed: int) -> Rows:
    """The first two columns add up the three towns."""
    for left_out, tuning in LEFT_OUT.items():
        cells = []
        for group in LEARNING.values():
            trials = [Trial(town(name), group, seed) for name in TOWNS]
            cells.append(total([t.scored(t.play("coordinates", tuning)) for t in trials]))
        even = Trial(town("even_city", 10), False, seed, **MANY_NEWCOMERS)
        yield left_out, *map(_of_best, [*cells, total(even.play("coordinates", tuning))])


def _of_best(books: Books) -> str:
    return f"{1 - books.regret / books.best:.1%}"


def _gain(books: Books, other: Books) -> float:
    return books.expected_per_hour / other.expected_per_hour - 1


TABLES = {
    shares: "Town | Learning | Best threshold and habit | Staying put | With the habit | Labels"
    " | Coordinates | With `moves` | Turned back",
    alike: "Places | Learning | Sends | First day | Worst so far | All days | Moves",
    mixed: "Town | Staying put | With the habit",
    constants: "Left out | Group | Alone | Alone, where places are alike",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m loadtest.places.waiting", description=__doc__)
    tables = [*(rows.__name__ for rows in TABLES), "solve"]
    parser.add_argument("--only", choices=tables, action="append")
    parser.add_argument("--other", type=Path, help="a checkout to time the solve against")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    wanted = options.only or tables
    for rows, heading in TABLES.items():
        if rows.__name__ in wanted:
            show(heading, rows(options.seed))
    if "solve" in wanted:
        show("Callers | Offers read | Solve | Table | Ratio", solves_with_calls(options.other))


if __name__ == "__main__":
    main()
