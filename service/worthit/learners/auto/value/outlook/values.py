"""Solves for V, backward in time, from the paper's Proposition 2.1 with a state for place:

    −∂V/∂t (z, t) = λ(z, t) · E[ max(r + V(z′, t + x), V(p, t)) − V(z, t) ]

A wait at z ends with an offer that pays r, takes x and leads to z′. It finds the agent at p, which
is z but for a small chance of a fresh start.
"""

from typing import NamedTuple

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats, sum_by
from worthit.learners.auto.value.outlook.problem import Problem
from worthit.learners.quantities import HOUR_S

_MOST_NEWTON_STEPS = 25
# Newton's method stops once it moves V by less than this share of a usual task's pay.
_TOLERANCE = 0.02
# Where the agent started is forgotten within this time, in any market with a daily rhythm.
_RUN_IN_S = 8 * HOUR_S


class Steady(NamedTuple):
    """The long run of a market with no hours: V(z, t) = values[z] − earnings_per_s · t."""

    earnings_per_s: float
    values: Floats


def solve_steady(problem: Problem) -> Steady:
    """One step far longer than any task, so that Newton's method is policy iteration."""
    step_s = 1e3 * (problem.samples.time_s.max() + 1 / problem.offers_per_s.min())
    values = np.zeros((3, len(problem.moves)))
    _induct(problem, step_s * np.arange(3), values, 2, 0.0)
    return Steady(float(values[-1].mean() / step_s), values[-1] - values[-1].mean())


def solve_cycle(problem: Problem, steady: Steady, step_s: float) -> Floats:
    """V with no end in sight, at every step of the day or week, and at its end."""
    hours = len(problem.pay_factor)
    if hours == 1:
        return np.array([steady.values + steady.earnings_per_s * HOUR_S, steady.values])
    steps, run_in = round(hours * HOUR_S / step_s), round(_RUN_IN_S / step_s)
    beyond_s = problem.samples.time_s.max() + 2 * step_s
    left_s = np.r_[0, beyond_s + step_s * np.arange(steps + run_in + 1)]
    values: Floats = steady.values + steady.earnings_per_s * left_s[:, None]
    _induct(problem, left_s, values, 2, beyond_s + run_in * step_s)
    return values[: -steps - 2 : -1]


def solve_ending(problem: Problem, ends_s: float, left_s: Floats) -> Floats:
    """V at each of these times before a shift's end, which no task may run past."""
    values = np.zeros((len(left_s), len(problem.moves)))
    _induct(problem, left_s, values, 1, ends_s)
    return values


def _induct(problem: Problem, left_s: Floats, values: Floats, first: int, ends_s: float) -> None:
    """Fill `values` from row `first` on. Row k is V at `left_s[k]` before the time `ends_s`.

    The method is implicit Euler, which is stable for any step.
    """
    offers, moves = problem.samples, problem.moves
    states = len(moves)
    identity, flat = np.eye(states), values.ravel()
    route = (np.arange(states)[:, None] * states + offers.destination).ravel()
    rows = np.arange(len(left_s), dtype=np.float64)
    tolerance = _TOLERANCE * (np.abs(offers.pay) @ offers.chance).mean()
    for k in range(first, len(left_s)):
        step_s = left_s[k] - left_s[k - 1]
        hour = int((ends_s - left_s[k] + step_s / 2) // HOUR_S) % len(problem.pay_factor)
        rate = problem.offers_per_s[hour]
        profit = offers.pay * problem.pay_factor[hour] - offers.cost

        left_after_s = left_s[k] - offers.time_s
        position = np.interp(left_after_s, left_s, rows)
        below = np.minimum(position.astype(np.intp), k - 1)
        part, index = position - below, below * states + offers.destination
        # A task that only just fits does so for a part of the step.
        fits = offers.chance * np.clip(left_after_s / step_s, 0, 1)
        # A task that ends within this step depends on the row that is being solved.
        within = part * (below == k - 1)

        value = values[k]
        value[:] = values[k - 1]
        if k > 1:
            value += (value - values[k - 2]).mean() * step_s / (left_s[k - 1] - left_s[k - 2])
        for _ in range(_MOST_NEWTON_STEPS):
            after = flat[index]
            gain = profit + after + part * (flat[index + states] - after) - value[:, None]
            taken = fits * (gain > 0)
            onward = sum_by(route, (within * taken).ravel(), states**2).reshape(states, states)
            onward += identity * (1 - taken.sum(axis=1))
            slope = rate * (moves @ (value + (gain * taken).sum(axis=1)) - value)
            jacobian = identity / step_s - rate[:, None] * (moves @ onward - identity)
            correction = np.linalg.solve(jacobian, slope - (value - values[k - 1]) / step_s)
            value += correction
            if np.abs(correction).max() <= tolerance:
                break
