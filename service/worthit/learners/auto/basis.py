"""Turns an offer's duration, distance and quote into a row of a linear model.

Pay is a sum of one broken line for each of those quantities. With t the quantity in its typical
size, a line is written as (1 + t) · f(t / (1 + t)). The argument of f stays between 0 and 1, so a
few knots cover every size, and a straight f is still a straight line in t.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np
from msgspec import Struct

from worthit.learners.auto.arrays import Floats, Singles
from worthit.learners.auto.units import NEGLIGIBLE, typical_size
from worthit.learners.base import Offer

Shown = int
"""What an offer shows beside its duration, as a sum of these two. Each case has its own model."""
DISTANCE, QUOTE = 1, 2

# Knots for the duration, then the distance and the quote. A quote leaves less to explain.
KNOTS = {0: (16,), DISTANCE: (8, 7), QUOTE: (7, 4), DISTANCE + QUOTE: (5, 3, 3)}
NARROWEST, WIDEST = 0.25, 1.6
"""Bounds on the spread of log sizes that the knots are laid out for."""
FARTHEST = 1e6
"""Keeps a position short of the last knot, whatever the rounding."""
TYPICAL_SIZE = 2.0
# Keeps the typical size itself, which real tasks often have exactly, off every border.
OFF_CENTRE = 1.0137


def shown(offer: Offer) -> Shown:
    return (0 if offer.distance is None else DISTANCE) + (0 if offer.quote is None else QUOTE)


def quantities(offer: Offer) -> tuple[float, ...]:
    if offer.quote is None:
        return (offer.duration_s,) if offer.distance is None else (offer.duration_s, offer.distance)
    if offer.distance is None:
        return offer.duration_s, offer.quote
    return offer.duration_s, offer.distance, offer.quote


class Axis(Struct, array_like=True, gc=False):
    unit: float
    knots: Singles
    """Rising from 0 to 1, closest where offers are most common."""

    @classmethod
    def over(cls, values: Sequence[float], knots: int) -> "Axis":
        unit = OFF_CENTRE * typical_size(values) or NEGLIGIBLE
        logs = sorted(
            math.log(abs(value) / unit) ** 2 for value in values if abs(value) > NEGLIGIBLE
        )
        # The farthest value may be wild. A few values say little, so a spread of 1 joins them.
        spread = math.sqrt((1 + sum(logs[:-1])) / max(len(logs), 1))
        power = min(max(spread, NARROWEST), WIDEST)
        inner = (1 / (1 + ((knots - 1 - knot) / knot) ** power) for knot in range(1, knots - 1))
        return cls(unit, Singles("f", [0.0, *inner, 1.0]))

    def covers(self, value: float) -> bool:
        """Whether the knots are still placed well for offers around this value."""
        return self.knots[1] <= value / (value + self.unit) <= self.knots[-2]

    def conversion(self, other: "Axis") -> Floats:
        """The matrix that takes a line's heights at the other's knots to its heights at these."""
        knots = np.array(self.knots, dtype=np.float64)
        stretched = knots * self.unit / other.unit
        growth = 1 - knots + stretched
        columns = [
            np.interp(stretched / growth, other.knots, hat) for hat in np.eye(len(other.knots))
        ]
        return np.array([growth * column for column in columns]).T


class Basis(Struct, array_like=True, gc=False):
    axes: list[Axis]
    width: int

    @classmethod
    def over(cls, offers: Sequence[Offer]) -> "Basis":
        """A basis that suits these offers, which all show the same quantities."""
        knots = KNOTS[shown(offers[0])]
        columns = zip(*map(quantities, offers), strict=True)
        return cls([*map(Axis.over, columns, knots)], sum(knots))

    def size(self, offer: Offer) -> float:
        """1 for a task of nothing and 2 for a typical one. Rows and pay are divided by it."""
        pairs = zip(self.axes, quantities(offer), strict=True)
        return 1 + sum(abs(value) / axis.unit for axis, value in pairs) / len(self.axes)

    def row(self, offer: Offer) -> tuple[Floats, float, list[float]]:
        """The row with a spare last place, the size, and where on each axis the offer lies.

        A position counts knots through all the axes, and is fractional between two knots.
        """
        axes, values = self.axes, quantities(offer)
        total = 0.0
        for index, axis in enumerate(axes):
            total += 1 + abs(values[index]) / axis.unit
        row, positions, first = np.zeros(self.width + 1), [], 0
        for index, axis in enumerate(axes):
            growth, knots = 1 + abs(values[index]) / axis.unit, axis.knots
            place = 1 - 1 / (growth if growth < FARTHEST else FARTHEST)
            right = bisect_right(knots, place)
            left_place = knots[right - 1]
            beyond = (place - left_place) / (knots[right] - left_place)
            left, weight = first + right - 1, growth / total
            row[left] = weight - weight * beyond
            row[left + 1] = weight * beyond
            positions.append(left + beyond)
            first += len(knots)
        return row, total / len(axes), positions

    def end_of_axis(self, knot: int) -> int:
        """The first knot past the axis that this one is on."""
        return next(end for end in accumulate(len(axis.knots) for axis in self.axes) if end > knot)

    def kinks(self, heights: list[float]) -> list[float]:
        """For the span after each knot, how far its rise differs from that of its neighbours."""
        kinks: list[float] = []
        for axis in self.axes:
            own = heights[len(kinks) : len(kinks) + len(axis.knots)]
            widths = [right - left for left, right in pairwise(axis.knots)]
            slopes = [
                (right - left) / width
                for (left, right), width in zip(pairwise(own), widths, strict=True)
            ]
            around = zip(
                widths, [slopes[0], *slopes], slopes, [*slopes[1:], slopes[-1]], strict=False
            )
            kinks += [
                width * abs(slope - (before + after) / 2) for width, before, slope, after in around
            ]
            kinks.append(0.0)
        return kinks

    def conversion(self, other: "Basis") -> Floats:
        """The matrix that takes heights in the other basis to the same pay in this one."""
        matrix = np.zeros((self.width, other.width))
        first = 0
        for axis, other_axis in zip(self.axes, other.axes, strict=True):
            block = slice(first, first + len(axis.knots))
            matrix[block, block] = axis.conversion(other_axis)
            first = block.stop
        return matrix
