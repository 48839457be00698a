"""How many slots are free at each time to come."""

import numpy as np
from msgspec import Struct, structs
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TOUCHING_S = 2e-5
"""Times come rounded, and a task that ends as another begins does not clash with it."""


class Held(Struct, frozen=True, gc=False):
    """Some work's starts and its ends, each sorted by itself. They need not be paired to count."""

    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, *spans: tuple[float, float]) -> "Held":
        return cls(*np.sort(np.array(spans).reshape(-1, 2).T))

    def at(self, times: Floats) -> NDArray[np.intp]:
        return self.starts.searchsorted(times, "right") - self.ends.searchsorted(times, "right")


class Vacancy(Struct, frozen=True, gc=False):
    """
    >>> vacancy = Vacancy(2, (Held.of((0, 60), (30, 90)),))
    >>> [vacancy.least(start, start + 30) for start in (0, 20, 60, 90)]
    [1, 0, 1, 2]
    """

    slots: int
    held: tuple[Held, ...]
    lapsing: float = 0.0
    """The share of bookings that are given up before their time."""

    def at(self, times: Floats) -> Floats:
        free = np.full(len(times), float(self.slots))
        for each in self.held:
            free -= each.at(times)
        return free

    def least(self, start: float, end: float) -> int:
        """Throughout a task. It costs O(log n) for each start that falls within it."""
        first = start + TOUCHING_S
        within = np.array([first, max(end - TOUCHING_S, first)])
        starts = [each.starts[slice(*each.starts.searchsorted(within))] for each in self.held]
        return int(self.at(np.concatenate([within[:1], *starts])).min())

    def beside(self, *spans: tuple[float, float]) -> "Vacancy":
        return structs.replace(self, held=(*self.held, Held.of(*spans))) if spans else self
