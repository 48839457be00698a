"""The exact optimum of a depot whose tasks take an exponential time with one mean.

The number of busy slots is then all the state there is, so this is a finite Markov decision
process. It is solved from the scenario's own laws, and shares no code with any learner.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.apps.habits import Work
from worthit_tools.simulator.apps.scenario import AppScenario, Pay

MOST_ROUNDS = 100


class Optimum(NamedTuple):
    pay_per_hour: float
    """In the long run."""
    per_hour_by_free_slots: list[float]
    """The least pay per hour that is worth taking, from one free slot up."""


def solve_optimum(scenario: AppScenario) -> Optimum | None:
    """By policy iteration. None if the scenario has more state than its busy slots."""
    durations, habits = scenario.durations, scenario.habits
    plain = all(getattr(habits, name) == value for name, value in Work())
    steady = scenario.set_size == 1 and scenario.shift_h == 24
    if not (scenario.exponential and durations.min_s == durations.max_s and plain and steady):
        return None
    slots, task_h = scenario.slots, durations.max_s / HOUR_S
    least_pays = np.zeros(slots)
    for _ in range(MOST_ROUNDS):
        above = [_above(scenario.pay, task_h, least) for least in least_pays.tolist()]
        starts, income = scenario.offers_per_hour * np.transpose([*above, (0.0, 0.0)])
        # For j busy slots: gain = income − starts · least_pay(j) + j / task_h · least_pay(j − 1).
        equations = np.diag(starts) - np.diag(np.arange(1, slots + 1) / task_h, -1)
        equations[:, slots] = 1.0
        *solved, gain = np.linalg.solve(equations, income).tolist()
        if np.allclose(solved, least_pays, rtol=0, atol=1e-10 * gain * task_h / slots):
            break
        least_pays = np.array(solved)
    return Optimum(gain, (least_pays[::-1] / task_h).tolist())


def _above(pay: Pay, task_h: float, least: float) -> tuple[float, float]:
    """The chance that an offer pays at least this, and what such offers add to the mean pay."""
    mean, sigma = pay.per_hour * task_h, pay.scatter
    if least <= pay.base:
        return 1.0, pay.base + mean
    z = math.log(mean / (least - pay.base)) / sigma - sigma / 2
    chance = NormalDist().cdf(z)
    return chance, pay.base * chance + mean * NormalDist().cdf(z + sigma)
