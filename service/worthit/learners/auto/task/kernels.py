"""The prior on the lines: each is a mix of a straight, a curved, a wavy and a rough kernel."""

from functools import cache, lru_cache

import numpy as np

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.task.basis import Basis

# The stored weights of the kernels mean nothing without these three.
KERNELS = 4
LENGTHS = (0.35, 0.15)
"""Over what share of an axis a curved and a wavy line stay alike."""
SMALL_TASK_STIFFNESS = 1.4
"""Small tasks say little through the noise, so a line is held stiffer among them."""


def kernels_of(basis: Basis) -> Floats:
    """The covariance of the heights at the knots, under each kernel of each axis. Read only."""
    return _kernels(tuple(tuple(axis.knots) for axis in basis.axes))


def on_every_axis(basis: Basis, variances: tuple[float, ...], scale: float) -> list[float]:
    return [scale * variance for variance in variances] * len(basis.axes)


@lru_cache(maxsize=64)
def _kernels(axes: tuple[tuple[float, ...], ...]) -> Floats:
    width, first = sum(map(len, axes)), 0
    kernels = np.zeros((len(axes), KERNELS, width, width))
    for index, knots in enumerate(axes):
        tilt, block = 2 * np.array(knots) - 1, slice(first, first + len(knots))
        kernels[index, 0, block, block] = 1 + 2 * tilt[:, None] * tilt
        kernels[index, 1:, block, block] = _bent_kernels(len(knots))
        first = block.stop
    return kernels.reshape(-1, width, width)


@cache
def _bent_kernels(knots: int) -> Floats:
    places = np.linspace(0, 1, knots) ** SMALL_TASK_STIFFNESS
    apart = np.abs(places[:, None] - places)
    curve, wave = (apart / length for length in LENGTHS)
    return np.exp([-(curve**2) / 2, -(wave**2) / 2, -wave])
