"""A city as arrays: all that is true of it, and that no learner is told. Times are in hours."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from worthit_tools.play import Floats

Ints = NDArray[np.intp]
WEEK_H = 168


@dataclass(frozen=True)
class Trips:
    """Each place's equally likely offers, by place and trip."""

    hours: Floats
    km: Floats
    fare: Floats
    destination: Ints


@dataclass(frozen=True)
class Drives:
    """The empty drive from each place to each other. No offer comes on the way."""

    hours: Floats
    km: Floats


@dataclass(frozen=True)
class Hours:
    """A shift's place in the week, which starts on Monday."""

    start: float
    length: float


@dataclass(frozen=True)
class City:
    """Shifts start at place 0, the centre. A task that would run past the end is never done."""

    names: Sequence[str]
    points: Floats
    """Latitude and longitude."""
    offers_per_hour: Floats
    """By hour of the week and place."""
    surge: Floats
    """What fares are multiplied by, by hour of the week."""
    trips: Trips
    leaves_per_hour: Floats
    """The rate at which an idle driver gives up on each place, and drives to the centre."""
    drive_back_h: Floats
    shifts: Sequence[Hours]
    """Monday's. Drivers work each in turn, one a day."""
    cost_per_km: float = 0.0
    tip_share: float = 0.0
    """The mean tip, as a share of the fare. It is not in the quote."""
    drives: Drives | None = None
    """With these, an idle driver chooses where to wait."""

    def shift_of(self, driver: int, day: int) -> Hours:
        """`day` counts from a Monday."""
        shift = self.shifts[(driver + day) % len(self.shifts)]
        return Hours(day % 7 * 24 + shift.start, shift.length)

    def profit(self, hour: int) -> Floats:
        """What each trip is expected to leave after costs, at this hour of the week."""
        pay: Floats = self.trips.fare * self.surge[hour % WEEK_H] * (1 + self.tip_share)
        return pay - self.cost_per_km * self.trips.km
