"""One driver's shift, offer by offer, with the regret of each decision."""

import random
from dataclasses import dataclass
from typing import NamedTuple, Self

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


@dataclass
class Books:
    hours: float = 0.0
    offers: int = 0
    taken: int = 0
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
    """`ride` is the offer that waits for `decide`, or None once the shift is over."""

    def __init__(self, oracle: Oracle, driver: int, day: int, seed: int) -> None:
        self._city, hours = oracle.city, oracle.city.shift_of(driver, day)
        self._value = oracle.values(hours)
        self._chance = random.Random(f"{seed}/{driver}/{day}")
        self._now_h = day // 7 * WEEK_H + hours.start
        self._ends_h = self._now_h + hours.length
        self._place = 0
        self.books = Books(hours=hours.length, best=self._value(0, hours.length))
        self.ride = self._wait()

    def decide(self, accepted: bool) -> None:
        ride, books = self.ride, self.books
        assert ride is not None, "the shift is over"
        books.offers += 1
        if ride.fits:
            left_h = ride.ends_h - ride.at_h
            after = self._value(ride.destination, max(left_h - ride.hours, 0))
            advantage = ride.profit + after - self._value(ride.place, left_h)
            books.regret += max(-advantage if accepted else advantage, 0)
            if accepted:
                books.taken += 1
                books.earned += ride.pay - self._city.cost_per_km * ride.km
                self._now_h, self._place = ride.at_h + ride.hours, ride.destination
        self.ride = self._wait()

    def _wait(self) -> Ride | None:
        city, chance = self._city, self._chance
        while self._now_h < self._ends_h:
            hour, next_hour_h = int(self._now_h) % WEEK_H, int(self._now_h) + 1
            offers = city.offers_per_hour.item(hour, self._place)
            leaves = city.leaves_per_hour.item(self._place)
            # Waits have no memory, so one that outlasts its hour can start again in the next.
            self._now_h = min(self._now_h + chance.expovariate(offers + leaves), next_hour_h)
            if self._now_h >= min(next_hour_h, self._ends_h):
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
