"""The value function of Proposition 2.1: what the best policy earns in the time that is left."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.errors import UserError
from worthit_tools.play import Floats
from worthit_tools.simulator.scenarios import Market

DURATION_CELLS = 512
STEPS_IN_LONGEST_TASK = 256
STEPS_IN_MEAN_WAIT = 4
MAX_STEPS = 100_000
SETTLED = 1e-5
"""The relative change in v′, over the length of one task, under which v counts as affine."""


@dataclass(frozen=True)
class ValueFunction:
    """v(T − left), on a grid near the horizon. Further from it, v is affine with slope c*."""

    left_h: Floats
    value: Floats
    slope: float

    def __call__(self, left_h: float) -> float:
        beyond_h = left_h - self.left_h.item(-1)
        if beyond_h >= 0:
            return self.value.item(-1) + self.slope * beyond_h
        return float(np.interp(left_h, self.left_h, self.value))


def solve_value(market: Market) -> ValueFunction:
    """Integrate v′(t) = −λ·E[(r(X) + v(t + X) − v(t))₊] back from v(T) = 0, by Heun's method."""
    longest_h, rate = market.durations.max_s / HOUR_S, market.offers_per_hour
    chance, reward, hours = _duration_cells(market)
    step_h = min(longest_h / STEPS_IN_LONGEST_TASK, 1 / (STEPS_IN_MEAN_WAIT * rate))
    window = math.ceil(longest_h / step_h)
    if window > MAX_STEPS // 4:
        raise UserError("too many offers come during the longest task to solve v(t); use oracle")
    left_h = np.linspace(0.0, MAX_STEPS * step_h, MAX_STEPS + 1)
    value = np.zeros_like(left_h)

    def slope_at(step: int) -> float:
        known = slice(max(step - window, 0), step + 1)
        afterwards = np.interp(left_h[step] - hours, left_h[known], value[known])
        return rate * float(chance @ np.maximum(reward + afterwards - value[step], 0.0))

    for step in range(1, MAX_STEPS + 1):
        slope = slope_at(step - 1)
        value[step] = value[step - 1] + step_h * slope
        value[step] = value[step - 1] + step_h * (slope + slope_at(step)) / 2
        if step % window == 0:
            gains = np.diff(value[step - window : step + 1])
            if np.ptp(gains) <= SETTLED * gains.max():
                break
    solved = slice(step + 1)
    return ValueFunction(left_h[solved], value[solved], market.best_threshold_per_hour)


def _duration_cells(market: Market) -> tuple[Floats, Floats, Floats]:
    """The chance, mean reward and mean hours of each cell. Short tasks get the finer cells."""
    edges_h = np.linspace(0, 1, DURATION_CELLS + 1) ** 2 * market.durations.max_s / HOUR_S
    edges_h[-1] *= 1 + 1e-12
    cells = np.array([market.between(*cell) for cell in pairwise(edges_h.tolist())])
    chance, reward, hours = cells[cells[:, 0] > 0].T
    return chance, reward / chance, hours / chance
