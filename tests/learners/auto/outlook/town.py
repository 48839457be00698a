"""Made-up histories of agents who take every offer that fits, for the solver's tests."""

import random
from collections.abc import Callable
from dataclasses import dataclass, field

from worthit.learners.auto.value.outlook import History, PastOffer, solve
from worthit.learners.auto.value.prices import Prices
from worthit.learners.auto.value.terms import given_up
from worthit.learners.base import Offer
from worthit.learners.situation import Situation

HOUR = 3600
DAY = 24 * HOUR
MONDAY = 1_704_067_200


@dataclass
class Town:
    offers_per_hour: dict = field(default_factory=lambda: {"hub": 20, "mid": 8, "edge": 2})
    demand: Callable[[float], float] = lambda at: 1
    pay: Callable[[float], float] = lambda at: 1
    starts_h: float = 8
    hours: float = 10
    tells_shift_end: bool = False
    first_day: float = MONDAY

    def history(self, days=10, seed=0):
        chance, places, offers = random.Random(seed), list(self.offers_per_hour), []
        free_since = None
        for day in range(days):
            now = self.first_day + day * DAY + self.starts_h * HOUR
            end, place, is_first = now + self.hours * HOUR, places[0], True
            while True:
                wait_s = HOUR * chance.expovariate(self.offers_per_hour[place] * self.demand(now))
                now += wait_s
                if now >= end:
                    break
                time_s, to = chance.uniform(300, 1200), chance.choice(places)
                pay = (2 + time_s / 100) * chance.uniform(0.6, 1.4) * self.pay(now)
                offer = PastOffer(now, time_s, pay, time_s / 150, None, place, to)
                offer.waited_s, is_first = None if is_first else wait_s, False
                offer.shift_ends_at = end if self.tells_shift_end else None
                offer.free_since, free_since = free_since, now
                if now + time_s <= end:
                    now, place = now + time_s, to
                    offer.taken, offer.ended_in, free_since = True, to, now
                offers.append(offer)
        return History(offers)

    def group(self, members=8, days=6):
        return [self.history(days, seed) for seed in range(members)]


def alone(history, timezone="UTC"):
    return solve([history], timezone, shared=False)


def together(histories):
    return solve(histories, "UTC", shared=True)


def hour_of(at):
    return int(at % DAY // HOUR)


def price(table, place=None, destination=None, *, at=MONDAY + 12 * HOUR, time_s=600, **more):
    """What is given up, and the destination's value, for an agent at the table's own level."""
    now = Situation(at, place=place, **more)
    prices = Prices(table.level_per_s, None, table, 0.0)
    there, here = (
        sum(given_up(now, now.after(Offer(time_s), time_s, to), prices).values())
        for to in (destination, place)
    )
    return there, here - there


def usual(table, at):
    """The offer rate and the pay, as ratios to the whole day's."""
    return [percent / 100 for percent in table.usual(Situation(at)) or (100, 100)]
