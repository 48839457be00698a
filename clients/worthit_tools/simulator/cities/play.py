"""Plays a fleet's days in step, and finds the best that one threshold could have done."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.shift import Books, Ride, Shift

# The search ends within 1% of the oracle's pay per hour, where pay is flat in the threshold.
HALVINGS = 4


class Guide(Protocol):
    """Whatever tells the drivers what to take: their phones, or a rule that knows the truth."""

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        """Whether each driver takes its ride. A ride that is taken is reported too."""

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

    def play(self, guide: Guide, advance: Callable[[int], None] | None = None) -> list[Books]:
        """The fleet's books, day by day. `advance` hears of the shifts played."""
        days: list[Books] = []
        for day in self.days:
            if days:
                guide.rest()
            shifts = [Shift(self.oracle, n, day, self.seed) for n in range(self.drivers)]
            while rides := {n: shift.ride for n, shift in enumerate(shifts) if shift.ride}:
                for driver, accepted in zip(rides, guide.ask(rides), strict=True):
                    shifts[driver].decide(accepted)
            days.append(total([shift.books for shift in shifts]))
            if advance:
                advance(self.drivers)
        return days


@dataclass(frozen=True)
class Threshold:
    """Every driver asks the same profit per hour, and knows what a ride is expected to pay."""

    per_hour: float | None
    """None takes everything."""

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        asked = self.per_hour
        return [asked is None or ride.profit >= asked * ride.hours for ride in rides.values()]

    def rest(self) -> None:
        """A rule learns nothing."""


def best_threshold(seasons: list[Season]) -> Threshold:
    """In hindsight, over all these seasons: a coarse grid, then ever finer steps."""
    tried: dict[float, Books] = {}

    def regret(per_hour: float) -> float:
        if per_hour not in tried:
            tried[per_hour] = total([d for s in seasons for d in s.play(Threshold(per_hour))])
        return tried[per_hour].regret

    regret(0.0)
    step = tried[0.0].best / tried[0.0].hours / 4
    best = min((step * multiple for multiple in range(6)), key=regret)
    for _ in range(HALVINGS):
        step /= 2
        best = min((best, max(best - step, 0.0), best + step), key=regret)
    return Threshold(best)


def total(books: list[Books]) -> Books:
    whole = Books()
    for part in books:
        whole += part
    return whole
