"""Where a driver waits without advice."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.shift import Idle

SAVINGS_TRIED_MIN = (0, 3, 6, 10, 15, 25)
# With less of the shift left, a driver does not set out.
WORTH_GOING_H = 0.75


@dataclass(frozen=True)
class Habit:
    """An old hand knows each place's usual wait, and goes where the next offer is nearest."""

    least_saving_min: float | None = None
    """What a drive must save to be made. None stays put."""
    leads_to: tuple[int, ...] = ()
    """By place."""

    @classmethod
    def of(cls, city: City, least_saving_min: float) -> "Habit":
        assert city.drives is not None, "drivers may move in this city"
        worked = np.concatenate([np.arange(s.start, s.start + s.length) for s in city.shifts])
        wait_h = 1 / city.offers_per_hour[worked.astype(int)].mean(axis=0)
        saving_h = wait_h[:, None] - (city.drives.hours + wait_h)
        goes = 60 * saving_h.max(axis=1) > least_saving_min
        leads_to = np.where(goes, saving_h.argmax(axis=1), np.arange(len(goes)))
        return cls(least_saving_min, tuple(leads_to.tolist()))

    def place_for(self, idle: Idle) -> int:
        has_time = idle.ends_h - idle.at_h > WORTH_GOING_H
        return self.leads_to[idle.place] if self.leads_to and has_time else idle.place


STAY_PUT = Habit()


def habits_to_try(city: City) -> list[Habit]:
    return [STAY_PUT, *(Habit.of(city, saving) for saving in SAVINGS_TRIED_MIN if city.drives)]
