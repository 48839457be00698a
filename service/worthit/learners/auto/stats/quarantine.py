"""Tells a glitch, such as quotes in cents, from a heavy tail and from a real change."""

import numpy as np
from msgspec import Struct
from numpy.typing import NDArray

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.tuning import Tuning


def wild_ratio(size: float, usual_size: float, tuning: Tuning, unit: float = 1.0) -> float | None:
    """The ratio of two sizes if it is wild, which it is not if both are near zero."""
    slack = tuning.small_task * unit
    ratio = (size + slack) / (usual_size + slack)
    return None if 1 / tuning.wild_factor <= ratio <= tuning.wild_factor else ratio


def are_wild(pay: Floats, time: Floats, tuning: Tuning) -> NDArray[np.bool_]:
    """Whether each task's pay or time, in usual ones, is wild beside both 1 and the other."""
    return np.maximum(pay, time) > tuning.wild_factor * np.maximum(np.minimum(pay, time), 1)


class Quarantine(Struct, array_like=True, gc=False):
    """Keeps wild values out until they prove real, by lasting or by coming back again and again.

    >>> quarantine = Quarantine()
    >>> [quarantine.admits(10.0, number, Tuning()) for number in (10, 11, 12, 50, 90)]
    [False, False, False, False, True]
    """

    run: int = 0
    """How many wild values came in a row, up to the one with `last_number`."""
    last_number: int = -2
    highs: float = 0.0
    lows: float = 0.0
    """How many separate runs have begun on each side, discounted by their age."""

    def admits(
        self, ratio: float, number: int, tuning: Tuning, *, may_be_nothing: bool = True
    ) -> bool:
        """Judge the wild value that has this number in its stream, by its ratio to the usual."""
        high = ratio > 1
        if number != self.last_number + 1:
            kept, self.run = tuning.tail_discount ** abs(number - self.last_number), 0
            self.highs, self.lows = kept * self.highs + high, kept * self.lows + (not high)
        self.run, self.last_number = self.run + 1, number
        # While a second unit is in use, the less wild values are likely in it too.
        if ratio > tuning.wrong_unit_factor:
            self.highs = 0.0
        elif ratio < 1 / tuning.wrong_unit_factor and not may_be_nothing:
            self.lows = 0.0
        return self.run * tuning.episodes_per_admission < (self.highs if high else self.lows)

    def has_lasted(self, number: int, tuning: Tuning) -> bool:
        """Whether wild values have become the rule, up to the value with this number."""
        return self.run >= tuning.lasting_run and number == self.last_number
