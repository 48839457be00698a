"""One driver's shift, offer by offer, with the regret of each decision."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple, Self

from worthit.agent.account.idling import CALL_EVERY_S
from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.cities.city import WEEK_H
from worthit_tools.simulator.cities.oracle import Oracle


class Ride(NamedTuple):
    """An offer, with the truth about it. Times are hours since the first Monday."""

    at_h: float
    ends_h: float
    """When the shift ends."""
    place: int
    destination: int
    hours: float
    km: float
    quote: float
    pay: float
    """With the tip."""
    profit: float
    """Expected, after costs."""

    @property
    def fits(self) -> bool:
        return self.at_h + self.hours <= self.ends_h


class Idle(NamedTuple):
    """A moment at which a driver with no task may set out for another place."""

    at_h: float
    ends_h: float
    place: int


@dataclass
class Books:
    hours: float = 0.0
    offers: int = 0
    taken: int = 0
    moves: int = 0
    returns: int = 0
    """Moves back to a place that the driver has left since the last task."""
    earned: float = 0.0
    """What was really paid, less costs."""
    best: float = 0.0
    """What the oracle expects to earn in the same shifts."""
    regret: float = 0.0
    """The sum of what each decision lost against the oracle's."""

    @property
    def expected_per_hour(self) -> float:
        """It has the same mean as `earned` over `hours`, without the luck of the offers."""
        return (self.best - self.regret) / self.hours

    def __iadd__(self, other: Self) -> Self:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) + value)
        return self


class Shift:
    """Either a `ride` waits for `decide`, or an `idle` driver for `go`, until the shift is over.

    Where drivers may move, they are asked on coming free and then every five minutes.
    """

    ride: Ride | None
    idle: Idle | None

    def __init__(self, oracle: Oracle, driver: int, day: int, seed: int) -> None:
        self._city, hours = oracle.city, oracle.city.shift_of(driver, day)
        self._value = oracle.values(hours)
        self._chance = random.Random(f"{seed}/{driver}/{day}")
        self._now_h = day // 7 * WEEK_H + hours.start
        self._ends_h = self._now_h + hours.length
        self._places_left: set[int] = set()
        self.books = Books(hours=hours.length, best=self._value(0, hours.length))
        self._arrive(0, 0.0)
        self._wait()

    def decide(self, accepted: bool) -> None:
        ride, books = self.ride, self.books
        assert ride is not None, "the shift is over"
        books.offers += 1
        if ride.fits:
            left_h = ride.ends_h - ride.at_h
            after = self._value(ride.destination, left_h - ride.hours)
            advantage = ride.profit + after - self._value(ride.place, left_h)
            books.regret += max(-advantage if accepted else advantage, 0)
            if accepted:
                books.taken += 1
                books.earned += ride.pay - self._city.cost_per_km * ride.km
                self._places_left.clear()
                self._arrive(ride.destination, ride.hours)
        self._wait()

    def go(self, to: int) -> None:
        """Drive to this place, or stay in it."""
        here, drives, books = self._place, self._city.drives, self.books
        assert drives is not None, "drivers may move in this city"
        self._asked_at_h = self._now_h + CALL_EVERY_S / HOUR_S
        if to != here:
            hours, left_h = drives.hours.item(here, to), self._ends_h - self._now_h
            cost = self._city.cost_per_km * drives.km.item(here, to)
            books.regret += self._value(here, left_h) + cost - self._value(to, left_h - hours)
            books.earned -= cost
            books.moves += 1
            books.returns += to in self._places_left
            self._places_left.add(here)
            self._arrive(to, hours)
        self._wait()

    def _arrive(self, place: int, after_h: float) -> None:
        self._place = place
        self._now_h += after_h
        self._asked_at_h = self._now_h if self._city.drives else math.inf

    def _wait(self) -> None:
        place, left_h = self._place, self._ends_h - self._now_h
        self.ride, self.idle = self._ride_before(min(self._asked_at_h, self._ends_h)), None
        if not self._city.drives:
            return
        self.books.regret += self._value.lost_by_waiting(place, left_h, self._ends_h - self._now_h)
        if self.ride is None and self._now_h < self._ends_h:
            self.idle = Idle(self._now_h, self._ends_h, place)

    def _ride_before(self, until_h: float) -> Ride | None:
        city, chance = self._city, self._chance
        while self._now_h < until_h:
            hour, stop_h = int(self._now_h) % WEEK_H, min(int(self._now_h) + 1, until_h)
            offers = city.offers_per_hour.item(hour, self._place)
            leaves = city.leaves_per_hour.item(self._place)
            # Waits have no memory, so one that outlasts its hour can start again in the next.
            self._now_h = min(self._now_h + chance.expovariate(offers + leaves), stop_h)
            if self._now_h >= stop_h:
                continue
            if chance.random() * (offers + leaves) < offers:
                return self._draw(hour)
            self._now_h += city.drive_back_h.item(self._place)
            self._place = 0
        return None

    def _draw(self, hour: int) -> Ride:
        city, trips = self._city, self._city.trips
        trip = self._place, self._chance.randrange(trips.hours.shape[1])
        km, quote = trips.km.item(trip), trips.fare.item(trip) * city.surge.item(hour)
        return Ride(
            at_h=self._now_h,
            ends_h=self._ends_h,
            place=self._place,
            destination=trips.destination.item(trip),
            hours=trips.hours.item(trip),
            km=km,
            quote=quote,
            pay=quote * (1 + city.tip_share * self._chance.expovariate(1)),
            profit=quote * (1 + city.tip_share) - city.cost_per_km * km,
        )
