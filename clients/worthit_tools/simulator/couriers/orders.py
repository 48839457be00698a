"""The orders that a town has for a courier. Times are hours since the first Monday."""

import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from worthit_tools.simulator.cities.city import WEEK_H
from worthit_tools.simulator.cities.scenario import roads_between
from worthit_tools.simulator.couriers.scenario import App, CourierScenario

# The standard deviation of the logarithm of a task's real time, about its estimate.
TIME_SCATTER = 0.15


class Order(NamedTuple):
    """An offer, with the truth about it."""

    at_h: float
    app: App
    place: int
    destination: int
    hours: float
    km: float
    quote: float
    fee: float
    pay: float
    """With the tip."""
    real_hours: float


class Luck(NamedTuple):
    """A moment at which an order may come. It is the same wherever the courier is by then."""

    at_h: float
    below_rate: float
    """An order comes in any place that has more offers an hour than this."""
    seed: int


class Orders:
    def __init__(self, scenario: CourierScenario) -> None:
        self.scenario, self.city = scenario, scenario.build()
        home = (scenario.home.lat, scenario.home.lon)
        self.home_km: list[float] = roads_between(np.vstack([self.city.points, home]))[-1].tolist()
        self._most_per_hour = float((self.city.offers_per_hour + self.city.leaves_per_hour).max())

    def home_h(self, place: int) -> float:
        return self.home_km[place] / self.scenario.speed_kmh

    def moments(self, from_h: float, seed: str) -> Iterator[Luck]:
        chance, at_h = random.Random(seed), from_h
        while True:
            at_h += chance.expovariate(self._most_per_hour)
            yield Luck(at_h, chance.uniform(0, self._most_per_hour), chance.getrandbits(62))

    def gives_up(self, luck: Luck, place: int) -> bool:
        """Whether an idle courier now heads for the centre."""
        return bool(luck.below_rate > self._most_per_hour - self.city.leaves_per_hour.item(place))

    def order(self, luck: Luck, place: int) -> Order | None:
        if luck.below_rate >= self.city.offers_per_hour.item(int(luck.at_h) % WEEK_H, place):
            return None
        chance, apps = random.Random(luck.seed), self.scenario.apps
        [app] = chance.choices(apps, [app.weight for app in apps])
        return self._draw(luck.at_h, app, place, chance)

    def add_on(self, luck: Luck, first: Order) -> Order | None:
        """It comes on the way to the pickup, and goes on from where the first order ends.

        An app stacks orders that lie close together, so it is the shorter of two.
        """
        chance, add_ons = random.Random(luck.seed + 1), self.scenario.add_ons
        if chance.random() >= add_ons.share:
            return None
        at_h = first.at_h + chance.uniform(0.05, 0.4) * first.real_hours
        both = [self._draw(at_h, first.app, first.destination, chance) for _ in range(2)]
        order, factor = min(both, key=lambda order: order.km), add_ons.fare_factor
        return order._replace(place=first.place, quote=factor * order.quote, pay=factor * order.pay)

    def _draw(self, at_h: float, app: App, place: int, chance: random.Random) -> Order:
        city, trips, fees = self.city, self.city.trips, self.scenario.fees
        trip = place, chance.randrange(trips.hours.shape[1])
        quote = trips.fare.item(trip) * city.surge.item(int(at_h) % WEEK_H) * app.fare_factor
        return Order(
            at_h,
            app,
            place,
            trips.destination.item(trip),
            trips.hours.item(trip),
            trips.km.item(trip),
            quote,
            fee=fees.amount if chance.random() < fees.share else 0.0,
            pay=quote * (1 + city.tip_share * chance.expovariate(1)),
            real_hours=trips.hours.item(trip) * chance.lognormvariate(0, TIME_SCATTER),
        )
