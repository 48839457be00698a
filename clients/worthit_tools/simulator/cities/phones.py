"""The drivers' app: what it tells an adviser about each ride."""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field

from worthit.agent.places import cell_of
from worthit.agent.task import Report
from worthit.learners.base import Offer, Place
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH, Adviser
from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.scenario import Sends
from worthit_tools.simulator.cities.shift import Ride

# About 250 m: no two pickups are at the same point.
SCATTER_DEGREES = 0.0025


@dataclass(frozen=True)
class Phones:
    adviser: Adviser
    city: City
    sends: Sends
    show_quote: bool = True
    monday: float = EPOCH
    """The Unix time at which the city's first week starts."""
    _chance: random.Random = field(default_factory=lambda: random.Random(0))

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        offers = {driver: self._offer(ride) for driver, ride in rides.items()}
        answers = self.adviser.propose_batch(offers)
        self.adviser.complete_batch(
            (advice, self._report(rides[advice.agent])) for advice in answers if advice.accept
        )
        return [advice.accept for advice in answers]

    def rest(self) -> None:
        self.adviser.rest()

    def _offer(self, ride: Ride) -> Offer:
        return Offer(
            ride.hours * HOUR_S,
            ride.quote if self.show_quote else None,
            ride.km,
            at=self._time(ride.at_h),
            place=self._where(ride.place),
            destination=self._where(ride.destination),
            shift_ends_at=self._time(ride.ends_h),
        )

    def _report(self, ride: Ride) -> Report:
        if not ride.fits:
            return Report(0.0, ending="skipped")
        return Report(ride.pay, at=self._time(ride.at_h) + ride.hours * HOUR_S)

    def _time(self, at_h: float) -> float:
        return self.monday + at_h * HOUR_S

    def _where(self, place: int) -> Place | None:
        if self.sends == "no places":
            return None
        if self.sends == "labels":
            return self.city.names[place]
        return cell_near(self.city.points[place].tolist(), self._chance)


def cell_near(point: list[float], chance: random.Random) -> Place:
    lat, lon = (chance.gauss(x, SCATTER_DEGREES) for x in point)
    return cell_of(max(min(lat, 90), -90), (lon + 180) % 360 - 180)
