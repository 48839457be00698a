"""The drivers' app: what it tells an adviser about each ride, and about each wait."""

import math
import random
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from worthit.agent.idle import Question
from worthit.agent.places import cell_of, centre_of
from worthit.agent.task import Report
from worthit.learners.base import Offer, Place
from worthit.learners.idle import Move
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH, Adviser
from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.habit import STAY_PUT, Habit
from worthit_tools.simulator.cities.scenario import Sends
from worthit_tools.simulator.cities.shift import Idle, Ride

# About 250 m: no two pickups are at the same point.
SCATTER_DEGREES = 0.0025
LISTED_MOVES = 20


@dataclass(frozen=True)
class Phones:
    adviser: Adviser
    city: City
    sends: Sends
    show_quote: bool = True
    monday: float = EPOCH
    """The Unix time at which the city's first week starts."""
    callers: int | None = None
    """So many of the drivers ask where to wait. None is all."""
    habit: Habit = STAY_PUT
    """Of a driver who does not ask, or is not shown the answer."""
    lists_moves: bool = False
    _chance: random.Random = field(default_factory=lambda: random.Random(0))

    def ask(self, rides: Mapping[int, Ride]) -> list[bool]:
        offers = {driver: self._offer(ride) for driver, ride in rides.items()}
        answers = self.adviser.propose_batch(offers)
        self.adviser.complete_batch(
            (advice, self._report(rides[advice.agent])) for advice in answers if advice.accept
        )
        return [advice.accept for advice in answers]

    def direct(self, idles: Mapping[int, Idle]) -> list[int]:
        places = {driver: self.habit.place_for(idle) for driver, idle in idles.items()}
        asking = [driver for driver in idles if self.callers is None or driver < self.callers]
        answers = self.adviser.idle_batch({n: self._question(idles[n]) for n in asking})
        for driver, (to, shadow) in zip(asking, answers, strict=True):
            if not shadow:
                places[driver] = idles[driver].place if to is None else self._place_at(to)
        return list(places.values())

    def rest(self) -> None:
        self.adviser.rest()

    def _question(self, idle: Idle) -> Question:
        asked = Question(self._where(idle.place), self._time(idle.at_h), self._time(idle.ends_h))
        if self.lists_moves and (drives := self.city.drives):
            hours, km = drives.hours[idle.place], drives.km[idle.place]
            asked.moves = [
                Move(to, hours.item(place) * HOUR_S, km.item(place))
                for place in np.argsort(km)[1 : LISTED_MOVES + 1].tolist()
                if (to := self._where(place))
            ]
        return asked

    def _place_at(self, where: Place) -> int:
        """A driver who is sent to a point waits in the nearest place."""
        if isinstance(where, str):
            return self.city.names.index(where)
        lat, lon = centre_of(where)
        away = (self.city.points - (lat, lon)) * (1, math.cos(math.radians(lat)))
        return int(np.square(away).sum(axis=1).argmin())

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
