"""Prints the tables of docs/places.md. All of them take about ten minutes of one core."""

import argparse
from pathlib import Path

from loadtest.places import speed
from loadtest.places.cities import built_in, from_trips
from loadtest.places.tables import Rows, show
from loadtest.places.trials import NEVER_SOLVED, Trial
from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.play import total
from worthit_tools.simulator.cities.scenario import Sends

Cities = dict[str, City]

BUSY_CHICAGO = "Chicago, 6 times as busy"

# Each mechanism is switched off where it has work to do: (city, sends, group, days).
ABLATIONS: dict[str, tuple[str, Sends, bool, int | None]] = {
    "place": ("harbour", "labels", False, None),
    "hour": ("harbour", "labels", False, None),
    "long waits": ("harbour", "labels", False, None),
    "own offers": ("harbour", "labels", True, None),
    "place by hour": ("harbour", "labels", True, None),
    "weekday": ("lunch_town", "labels", True, 28),
    "traits": ("harbour", "labels", False, None),
    "neighbours": ("sprawl", "coordinates", False, None),
    "fresh start": (BUSY_CHICAGO, "labels", True, None),
}


def gains(cities: Cities, seed: int) -> Rows:
    for name, city in cities.items():
        oracle = Oracle(city)
        for group in (True, False):
            trial = Trial(oracle, group, seed)
            labels, coordinates, no_places = (
                trial.scored(trial.play(sends, USUAL_TUNING))
                for sends in ("labels", "coordinates", "no places")
            )
            rule, everything = trial.best_rule, trial.take_everything
            yield (
                name,
                "group" if group else "alone",
                f"{everything.regret / (everything.best - everything.regret):.1%}",
                *(f"{trial.share(each):.0%}" for each in (rule, no_places, labels, coordinates)),
                f"{coordinates.expected_per_hour / rule.expected_per_hour - 1:+.1%}",
            )


def hidden_pay(cities: Cities, seed: int) -> Rows:
    for name, city in cities.items():
        for group in (True, False):
            trial = Trial(Oracle(city), group, seed)
            plain, solved = (
                trial.scored(trial.play("labels", tuning, show_quote=False))
                for tuning in (NEVER_SOLVED, USUAL_TUNING)
            )
            gain = solved.expected_per_hour / plain.expected_per_hour - 1
            yield name, "group" if group else "alone", f"{gain:+.1%}"


def costs(cities: Cities, seed: int) -> Rows:
    """Pay from the first day on, against the same agents with no places and no table."""
    for name, city in cities.items():
        oracle = Oracle(city)
        for group in (True, False):
            trial = Trial(oracle, group, seed)
            plain = total(trial.play("no places", NEVER_SOLVED)).expected_per_hour
            pay = [
                total(trial.play(sends, USUAL_TUNING)).expected_per_hour
                for sends in ("no places", "labels", "coordinates")
            ]
            yield name, "group" if group else "alone", *(f"{p / plain - 1:+.2%}" for p in pay)


def ablations(cities: Cities, seed: int) -> Rows:
    whole: dict[tuple[object, ...], tuple[Trial, float]] = {}
    for mechanism, case in ABLATIONS.items():
        name, sends, group, days = case
        if name not in cities:
            continue
        if case not in whole:
            trial = Trial(Oracle(cities[name]), group, seed, days)
            whole[case] = trial, trial.share(trial.scored(trial.play(sends, USUAL_TUNING)))
        trial, share = whole[case]
        less = trial.scored(trial.play(sends, Tuning(without=frozenset({mechanism}))))
        where = f"{name}, {sends}, {'group' if group else 'alone'}"
        yield mechanism, where, f"{share:.1%}", f"{trial.share(less):.1%}"


def main() -> None:
    tables = ["gains", "hidden", "costs", "ablations", "speed"]
    parser = argparse.ArgumentParser(prog="python -m loadtest.places", description=__doc__)
    parser.add_argument("--only", choices=tables, action="append")
    parser.add_argument("--trips", type=Path, help="a CSV file of Chicago's Taxi Trips")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    wanted, seed = options.only or tables, options.seed

    varied = {name: built_in(name) for name in ("harbour", "lunch_town", "sprawl")}
    even = {f"even_city, {n} places": built_in("even_city", places=n) for n in (10, 500)}
    real = {}
    if options.trips:
        even["Chicago"] = from_trips(options.trips)
        real[BUSY_CHICAGO] = from_trips(options.trips, busier=6)
    if "gains" in wanted:
        heading = "To win | Best threshold | No places | Labels | Coordinates | Pay over threshold"
        show(f"City | Learning | {heading}", gains(varied | real, seed))
    if "hidden" in wanted:
        show("City | Learning | Pay over no table", hidden_pay(varied, seed))
    if "costs" in wanted:
        show("City | Learning | No places | Labels | Coordinates", costs(even, seed))
    if "ablations" in wanted:
        show("Mechanism | Measured in | With | Without", ablations(varied | real, seed))
    if "speed" in wanted:
        show("Members | Places | Offers read | Solve | Table | Look-up", speed.rows())


if __name__ == "__main__":
    main()
