"""The best that a driver who knows the city can do. It shares no code with the service's solver."""

import math

import numpy as np

from worthit_tools.play import Floats
from worthit_tools.simulator.cities.city import WEEK_H, City, Drives, Hours, Ints

LONGEST_STEP_H = 1 / 60
# The method is explicit, so a step must be well short of a wait.
STEPS_IN_A_WAIT = 2


class ShiftValues:
    """V(place, hours left) for one shift, by the two-step Adams–Bashforth method.

    Where drivers may move, each step takes the better of waiting and of the best drive.
    """

    def __init__(self, city: City, shift: Hours) -> None:
        busiest = float((city.offers_per_hour + city.leaves_per_hour).max())
        steps = math.ceil(shift.length * max(1 / LONGEST_STEP_H, STEPS_IN_A_WAIT * busiest))
        self._step_h = shift.length / steps
        self._values = np.zeros((steps + 2, len(city.names)))
        self._gained_by_moves = np.zeros_like(self._values)
        before = np.zeros(len(city.names))
        for step in range(steps):
            hour = int(shift.start + shift.length - (step + 0.5) * self._step_h) % WEEK_H
            slope = self._slope(city, step, hour)
            self._values[step + 1] = self._values[step] + self._step_h * (3 * slope - before) / 2
            before = slope
            if city.drives:
                self._move_where_better(city.drives, city.cost_per_km, step + 1)

    def __call__(self, place: int, left_h: float) -> float:
        return self._read(self._values, place, left_h)

    def lost_by_waiting(self, place: int, left_h: float, later_left_h: float) -> float:
        """The regret of staying for this time. It is 0 where the oracle stays too."""
        gained = self._gained_by_moves
        return self._read(gained, place, left_h) - self._read(gained, place, later_left_h)

    def _read(self, table: Floats, place: int, left_h: float) -> float:
        step, part = divmod(max(left_h, 0) / self._step_h, 1)
        low, high = table.item(int(step), place), table.item(int(step) + 1, place)
        return float(low + part * (high - low))

    def _move_where_better(self, drives: Drives, cost_per_km: float, step: int) -> None:
        there = self._between(step - drives.hours / self._step_h, np.arange(len(drives.km)))
        gain = np.maximum((there - cost_per_km * drives.km).max(axis=1) - self._values[step], 0)
        self._values[step] += gain
        self._gained_by_moves[step] = self._gained_by_moves[step - 1] + gain

    def _slope(self, city: City, step: int, hour: int) -> Floats:
        now, trips = self._values[step], city.trips
        after = self._between(step - trips.hours / self._step_h, trips.destination)
        gain = np.maximum(city.profit(hour) + after - now[:, None], 0)
        # A trip that only just fits does so for a part of the step.
        gain *= np.clip(step - trips.hours / self._step_h + 0.5, 0, 1)
        back = self._between(step - city.drive_back_h / self._step_h, 0)
        slope: Floats = city.offers_per_hour[hour] * gain.mean(axis=1)
        slope += city.leaves_per_hour * (back - now)
        return slope

    def _between(self, steps: Floats, places: Ints | int) -> Floats:
        steps = np.maximum(steps, 0)
        below = steps.astype(np.intp)
        low = self._values[below, places]
        value: Floats = low + (steps - below) * (self._values[below + 1, places] - low)
        return value


class Oracle:
    """Solves each shift once. Days that are alike share a solution."""

    def __init__(self, city: City) -> None:
        self.city = city
        self._solved: dict[tuple[float, float, bytes, bytes], ShiftValues] = {}

    def values(self, shift: Hours) -> ShiftValues:
        city = self.city
        hours = np.arange(int(shift.start), math.ceil(shift.start + shift.length)) % WEEK_H
        rates, surges = city.offers_per_hour[hours].tobytes(), city.surge[hours].tobytes()
        key = (round(shift.start % 24, 9), shift.length, rates, surges)
        if key not in self._solved:
            self._solved[key] = ShiftValues(city, shift)
        return self._solved[key]
