"""The prior on the lines: each is a mix of a straight, a curved, a wavy and a rough part."""

from functools import cache

import numpy as np

from worthit.learners.auto.arrays import Floats
from worthit.learners.auto.basis import Basis

STARTING_VARIANCES = (0.4, 0.15, 0.08, 0.007)
"""Of the four parts, where a typical height is 1."""
CHANGE_VARIANCES = (0.5, 0.3, 0.3, 0.1)
"""The same for a change of shape, of size 1."""
# Over what share of an axis the heights of a curved and of a wavy line stay alike.
CURVE_LENGTH, WAVE_LENGTH = 0.35, 0.15
STIFFNESS = 1.4

_PARTS = len(STARTING_VARIANCES)


def shapes_of(basis: Basis) -> Floats:
    """The covariance of the heights at the knots, under each part of each axis."""
    shapes = _bent_shapes(tuple(len(axis.knots) for axis in basis.axes)).copy()
    first = 0
    for index, axis in enumerate(basis.axes):
        tilt = 2 * np.array(axis.knots, dtype=np.float64) - 1
        block = slice(first, first + len(tilt))
        shapes[_PARTS * index, block, block] = 1 + 2 * tilt[:, None] * tilt
        first = block.stop
    return shapes


def on_every_axis(basis: Basis, variances: tuple[float, ...], scale: float) -> list[float]:
    return [scale * variance for variance in variances] * len(basis.axes)


@cache
def _bent_shapes(knots: tuple[int, ...]) -> Floats:
    """All the parts but the straight ones, which depend on where the knots are."""
    shapes = np.zeros((len(knots), _PARTS, sum(knots), sum(knots)))
    first = 0
    for axis, count in enumerate(knots):
        # Small tasks say little through the noise, so a line is held stiffer among them.
        places = np.linspace(0, 1, count) ** STIFFNESS
        apart = np.abs(places[:, None] - places)
        block = slice(first, first + count)
        shapes[axis, 1:, block, block] = (
            np.exp(-((apart / CURVE_LENGTH) ** 2) / 2),
            np.exp(-((apart / WAVE_LENGTH) ** 2) / 2),
            np.exp(-apart / WAVE_LENGTH),
        )
        first = block.stop
    return shapes.reshape(-1, sum(knots), sum(knots))
