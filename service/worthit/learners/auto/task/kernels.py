"""The prior on the lines: each is a mix of a straight, a curved, a wavy and a rough kernel."""

from functools import cache, lru_cache

import numpy as np

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.task.basis import Basis
from worthit.learners.auto.tuning import TUNING


def kernels_of(basis: Basis) -> Floats:
    """The covariance of the heights at the knots, under each kernel of each axis. Read only."""
    return _kernels(tuple(tuple(axis.knots) for axis in basis.axes))


def on_every_axis(basis: Basis, variances: tuple[float, ...], scale: float) -> list[float]:
    return [scale * variance for variance in variances] * len(basis.axes)


@lru_cache(maxsize=64)
def _kernels(axes: tuple[tuple[float, ...], ...]) -> Floats:
    width, first = sum(map(len, axes)), 0
    kernels = np.zeros((len(axes), len(TUNING.kernel_variances), width, width))
    for index, knots in enumerate(axes):
        tilt, block = 2 * np.array(knots) - 1, slice(first, first + len(knots))
        kernels[index, 0, block, block] = 1 + 2 * tilt[:, None] * tilt
        kernels[index, 1:, block, block] = _bent_kernels(len(knots))
        first = block.stop
    return kernels.reshape(-1, width, width)


@cache
def _bent_kernels(knots: int) -> Floats:
    places = np.linspace(0, 1, knots) ** TUNING.small_task_stiffness
    apart = np.abs(places[:, None] - places)
    curve, wave = (apart / length for length in TUNING.kernel_lengths)
    return np.exp([-(curve**2) / 2, -(wave**2) / 2, -wave])
