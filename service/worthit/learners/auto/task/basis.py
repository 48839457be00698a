"""Turns a task's inputs, such as its duration and distance, into a row of a linear model.

The model is a sum of one broken line for each input. With t the input in its typical size, a line
is written as (1 + t) · f(t / (1 + t)). The argument of f stays between 0 and 1, so a few knots
cover every size, and a straight f is still a straight line in t.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.arrays import Floats, Singles
from worthit.learners.auto.stats.regression import Row
from worthit.learners.auto.stats.scale import NEGLIGIBLE, typical_size
from worthit.learners.auto.tuning import Tuning

Inputs = tuple[float, ...]
"""The duration, then the distance and the quote if the offer shows them. All are at least 0."""

TYPICAL_SIZE = 2.0
"""The size of a task whose inputs are all typical. A task of nothing has size 1."""
_FARTHEST = 1e6
"""Keeps a position short of the last knot, whatever the rounding."""
_OFF_CENTRE = 1.0137
"""Keeps the typical size itself, which real tasks often have exactly, off every border."""


class Axis(Struct, array_like=True, gc=False):
    unit: float
    knots: Singles
    """Rising from 0 to 1, closest where offers are most common."""

    @classmethod
    def over(cls, values: Sequence[float], knots: int, tuning: Tuning) -> "Axis":
        unit = _OFF_CENTRE * typical_size(values) or NEGLIGIBLE
        logs = sorted(math.log(value / unit) ** 2 for value in values if value > NEGLIGIBLE)
        # The farthest value may be wild. A few values say little, so a spread of 1 joins them.
        spread = math.sqrt((1 + sum(logs[:-1])) / max(len(logs), 1))
        narrowest, widest = tuning.knot_spreads
        power = min(max(spread, narrowest), widest)
        inner = (1 / (1 + ((knots - 1 - knot) / knot) ** power) for knot in range(1, knots - 1))
        return cls(unit, Singles("f", [0.0, *inner, 1.0]))

    def covers(self, value: float, tuning: Tuning) -> bool:
        """Whether the knots are still placed well for tasks around this value."""
        return not value or 1 / tuning.wild_factor < value / self.unit < tuning.wild_factor

    def conversion(self, other: "Axis") -> Floats:
        """The matrix that takes a line's heights at the other's knots to its heights at these."""
        knots = np.array(self.knots, dtype=np.float64)
        stretched = knots * self.unit / other.unit
        growth = 1 - knots + stretched
        columns = [
            np.interp(stretched / growth, other.knots, hat) for hat in np.eye(len(other.knots))
        ]
        return np.array([growth * column for column in columns]).T

    def kinks(self, heights: Sequence[float]) -> list[float]:
        """For the span after each knot, how far its rise differs from that of its neighbours."""
        widths = [right - left for left, right in pairwise(self.knots)]
        slopes = [(heights[k + 1] - heights[k]) / width for k, width in enumerate(widths)]
        around = [slopes[0], *slopes, slopes[-1]]
        return [
            width * abs(slopes[k] - (around[k] + around[k + 2]) / 2)
            for k, width in enumerate(widths)
        ] + [0.0]


class Basis(Struct, array_like=True, gc=False):
    axes: list[Axis]
    width: int

    @classmethod
    def over(cls, tasks: Sequence[Inputs], knots: Sequence[int], tuning: Tuning) -> "Basis":
        """A basis that suits these tasks, with so many knots for each input."""
        columns = zip(zip(*tasks, strict=True), knots, strict=True)
        return cls([Axis.over(values, count, tuning) for values, count in columns], sum(knots))

    def size(self, inputs: Inputs) -> float:
        """Rows and targets are divided by this, so that a large task has no undue pull."""
        return self.row(inputs)[1]

    def row(self, inputs: Inputs) -> tuple[Row, float]:
        """The row, and the size."""
        axes = self.axes
        count, total = len(axes), 1 + inputs[0] / axes[0].unit
        if count > 1:
            total += 1 + inputs[1] / axes[1].unit
            if count > 2:
                total += 1 + inputs[2] / axes[2].unit
        row, first = [], 0
        for index, axis in enumerate(axes):
            growth, knots = 1 + inputs[index] / axis.unit, axis.knots
            place = 1 - 1 / growth if growth < _FARTHEST else 1 - 1 / _FARTHEST
            left = bisect_right(knots, place) - 1
            left_place, weight = knots[left], growth / total
            right_weight = weight * (place - left_place) / (knots[left + 1] - left_place)
            row.append((first + left, weight - right_weight, right_weight))
            first += len(knots)
        return row, total / count

    def blocks(self) -> list[slice]:
        """Where each axis has its knots among all the coefficients."""
        ends = accumulate((len(axis.knots) for axis in self.axes), initial=0)
        return [slice(first, stop) for first, stop in pairwise(ends)]

    def conversion(self, other: "Basis") -> Floats:
        """The matrix that takes heights in the other basis to the same lines in this one."""
        matrix = np.zeros((self.width, other.width))
        for block, axis, other_axis in zip(self.blocks(), self.axes, other.axes, strict=True):
            matrix[block, block] = axis.conversion(other_axis)
        return matrix
