"""Made-up markets for rides and deliveries, in dollars, minutes and miles."""

import math
import random
from dataclasses import dataclass

COST_PER_MILE = 0.30
TIPPING_SHARE = 0.4
MEAN_TIP_SHARE = 0.2


@dataclass(frozen=True)
class Trip:
    """What an offer shows, and what its driver finds out only by taking it."""

    duration_s: float
    miles: float
    quote: float
    pay: float
    actual_duration_s: float

    @property
    def profit(self) -> float:
        return self.pay - COST_PER_MILE * self.miles


@dataclass(frozen=True)
class Zone:
    name: str
    offers_per_hour: float
    usual_minutes: float
    miles_per_hour: float
    base_fare: float
    fare_per_minute: float
    fare_spread: float
    late_surge: float = 1.0
    """What fares are multiplied by in the last days, so that there is drift to look at."""

    def draw_wait_s(self, chance: random.Random) -> float:
        return chance.expovariate(self.offers_per_hour) * 3600

    def draw_trip(self, chance: random.Random, *, late: bool) -> Trip:
        minutes = max(5, round(chance.lognormvariate(math.log(self.usual_minutes), 0.45)))
        miles = minutes / 60 * self.miles_per_hour * chance.lognormvariate(0, 0.2)
        fare = self.base_fare + self.fare_per_minute * minutes
        fare *= chance.lognormvariate(0, self.fare_spread) * (self.late_surge if late else 1)
        tips = chance.random() < TIPPING_SHARE
        tip = fare * chance.expovariate(1 / MEAN_TIP_SHARE) if tips else 0.0
        return Trip(
            duration_s=minutes * 60,
            miles=round(miles, 1),
            quote=round(fare, 2),
            pay=round(fare + tip, 2),
            actual_duration_s=round(minutes * 60 * chance.lognormvariate(0.03, 0.12)),
        )


ZONES = (
    Zone(
        "downtown",
        offers_per_hour=14,
        usual_minutes=17,
        miles_per_hour=14,
        base_fare=2.5,
        fare_per_minute=0.32,
        fare_spread=0.3,
        late_surge=1.4,
    ),
    Zone(
        "airport",
        offers_per_hour=6,
        usual_minutes=32,
        miles_per_hour=32,
        base_fare=4.0,
        fare_per_minute=0.50,
        fare_spread=0.28,
    ),
    Zone(
        "deliveries",
        offers_per_hour=10,
        usual_minutes=22,
        miles_per_hour=12,
        base_fare=3.5,
        fare_per_minute=0.17,
        fare_spread=0.38,
    ),
)
