"""What only a simulator knows: how the advised shifts would have gone without the advice."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import product

from worthit_tools.demo.drivers import takes_by_own_rule
from worthit_tools.simulator.cities.habit import Habit
from worthit_tools.simulator.cities.play import Season, best_threshold, total
from worthit_tools.simulator.cities.shift import Books, Ride, Shift

Rule = Callable[[int, Ride], bool]
"""Whether a driver takes a ride."""


@dataclass(frozen=True)
class Truth:
    advised_shifts: int
    shadow_shifts: int
    pay_per_hour: dict[str, float]
    """Expected on the advised shifts, after costs, by who decides. The advice comes first."""


def truth_of(season: Season, played: Books, shadow: set[tuple[int, int]], habit: Habit) -> Truth:
    """`shadow` holds the drivers and days on which the advice was not shown.

    Under every rule, the drivers wait where their `habit` takes them.
    """
    advised = sorted(set(product(range(season.drivers), season.days)) - shadow)
    if not advised:
        return Truth(0, len(shadow), {})
    least = best_threshold([season], [habit]).per_hour or 0.0
    rules: dict[str, Rule] = {
        "their own rules": _own_rule,
        f"best single threshold ({least:.4g})": lambda _, ride: ride.profit >= least * ride.hours,
        "taking everything": lambda *_: True,
    }
    # A shift's offers depend only on its decisions, so the shadow shifts can be played again.
    unadvised = _play(season, sorted(shadow), _own_rule, habit)
    with_advice = Books(**{key: both - vars(unadvised)[key] for key, both in vars(played).items()})
    books = {"worthit": with_advice}
    books |= {name: _play(season, advised, rule, habit) for name, rule in rules.items()}
    pay = {name: each.expected_per_hour for name, each in books.items()}
    return Truth(len(advised), len(shadow), pay)


def _own_rule(driver: int, ride: Ride) -> bool:
    return takes_by_own_rule(driver, ride.quote, ride.hours)


def _play(season: Season, shifts: Iterable[tuple[int, int]], takes: Rule, habit: Habit) -> Books:
    books = []
    for driver, day in shifts:
        shift = Shift(season.oracle, driver, day, season.seed)
        while turn := shift.ride or shift.idle:
            if isinstance(turn, Ride):
                shift.decide(takes(driver, turn))
            else:
                shift.go(habit.place_for(turn))
        books.append(shift.books)
    return total(books)
