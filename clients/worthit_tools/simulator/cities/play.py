"""Plays a fleet's days in step, and finds the best that one threshold could have done."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Protocol

from worthit_tools.simulator.cities.habit import STAY_PUT, Habit, habits_to_try
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.shift import Books, Idle, Ride, Shift

# The search ends within 1% of the oracle's pay per hour, where pay is flat in the threshold.
HALVINGS = 4


class Guide(Protocol):
    """Whatever tells the drivers what to take: their phones, or a rule that knows the truth."""

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        """Whether each driver takes its ride. A ride that is taken is reported too."""

    def direct(self, idles: Mapping[int, Idle]) -> list[int]:
        """The place in which each driver waits next."""

    def rest(self) -> None:
        """A night passes, in which the background work is done."""


@dataclass(frozen=True)
class Season:
    """The shifts that every fleet is given."""

    oracle: Oracle
    drivers: int
    days: range
    """Counted from a Monday."""
    seed: int
    first_scored: int = 0
    """The drivers before this one work too, but are left out of the books."""

    def play(self, guide: Guide, advance: Callable[[int], None] | None = None) -> list[Books]:
        """The fleet's books, day by day. `advance` hears of the shifts played."""
        days: list[Books] = []
        for day in self.days:
            if days:
                guide.rest()
            shifts = [Shift(self.oracle, n, day, self.seed) for n in range(self.drivers)]
            _work(shifts, guide)
            days.append(total([shift.books for shift in shifts[self.first_scored :]]))
            if advance:
                advance(self.drivers)
        return days


def _work(shifts: list[Shift], guide: Guide) -> None:
    while any(shift.ride or shift.idle for shift in shifts):
        if idles := {n: shift.idle for n, shift in enumerate(shifts) if shift.idle}:
            for driver, place in zip(idles, guide.direct(idles), strict=True):
                shifts[driver].go(place)
        if rides := {n: shift.ride for n, shift in enumerate(shifts) if shift.ride}:
            for driver, accepted in zip(rides, guide.ask(rides), strict=True):
                shifts[driver].decide(accepted)


@dataclass(frozen=True)
class Threshold:
    """Every driver asks the same profit per hour, and knows what a ride is expected to pay."""

    per_hour: float | None
    """None takes everything."""
    habit: Habit = STAY_PUT

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        asked = self.per_hour
        return [asked is None or ride.profit >= asked * ride.hours for ride in rides.values()]

    def direct(self, idles: Mapping[int, Idle]) -> list[int]:
        return list(map(self.habit.place_for, idles.values()))

    def rest(self) -> None:
        """A rule learns nothing."""


def best_threshold(seasons: list[Season], habits: Sequence[Habit] = ()) -> Threshold:
    """In hindsight, over all these seasons: a coarse grid, then ever finer steps.

    Where drivers may move, each round also chooses anew among `habits`, or the usual ones.
    """

    @cache
    def books(rule: Threshold) -> Books:
        return total([day for season in seasons for day in season.play(rule)])

    def best_of(amounts: Iterable[float], habit: Habit) -> Threshold:
        rule = min((Threshold(each, habit) for each in amounts), key=lambda r: books(r).regret)
        return min((replace(rule, habit=each) for each in habits), key=lambda r: books(r).regret)

    habits = habits or habits_to_try(seasons[0].oracle.city)
    step = books(Threshold(0.0)).best / books(Threshold(0.0)).hours / 4
    best = best_of((step * multiple for multiple in range(6)), habits[0])
    for _ in range(HALVINGS):
        step, amount = step / 2, best.per_hour or 0.0
        best = best_of((amount, max(amount - step, 0.0), amount + step), best.habit)
    return best


def total(books: list[Books]) -> Books:
    whole = Books()
    for part in books:
        whole += part
    return whole
