"""Solves for V, backward in time, from the paper's Proposition 2.1 with a state for place:

    −∂V/∂t (z, t) = λ(z, t) · E[ max(r + V(z′, t + x), V(p, t)) − V(z, t) ]

A wait at z ends with an offer that pays r, takes x and leads to z′. It finds the agent at p, which
is z but for a small chance of a fresh start. Where the agent may move, V is the better of waiting
and of V(z′, t + T) less the drive's cost. Beside it comes W, the worth of staying until an offer.
"""

from typing import NamedTuple

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats, Ints, sum_by
from worthit.learners.auto.value.outlook.problem import Problem
from worthit.learners.quantities import HOUR_S

_MOST_NEWTON_STEPS = 25
# Newton's method stops once it moves V by less than this share of a usual task's pay.
_TOLERANCE = 0.02
# Where the agent started is forgotten within this time, in any market with a daily rhythm.
_RUN_IN_S = 8 * HOUR_S
# W is that of an agent who gives up after about this long, where hardly any offer comes.
_LONGEST_STAY_S = HOUR_S


class Steady(NamedTuple):
    """The long run of a market with no hours: V(z, t) = values[z] − earnings_per_s · t."""

    earnings_per_s: float
    values: Floats
    lost: Floats
    """V − W."""


def solve_steady(problem: Problem) -> Steady:
    """One step far longer than any task, so that Newton's method is policy iteration."""
    step_s = 1e3 * (problem.samples.time_s.max() + 1 / problem.offers_per_s.min())
    values = np.zeros((3, len(problem.fresh_starts)))
    lost = _induct(problem, step_s * np.arange(3), values, 2, 0.0)
    return Steady(float(values[-1].mean() / step_s), values[-1] - values[-1].mean(), lost[-1])


def solve_cycle(problem: Problem, steady: Steady, step_s: float) -> Floats:
    """V with no end in sight, at every step of the day or week, and at its end."""
    hours = len(problem.pay_factor)
    if hours == 1:
        values = np.array([steady.values + steady.earnings_per_s * HOUR_S, steady.values])
        return _with_waiting(problem, values, steady.lost)
    steps, run_in = round(hours * HOUR_S / step_s), round(_RUN_IN_S / step_s)
    beyond_s = problem.samples.time_s.max() + 2 * step_s
    left_s = np.r_[0, beyond_s + step_s * np.arange(steps + run_in + 1)]
    values = steady.values + steady.earnings_per_s * left_s[:, None]
    lost = _induct(problem, left_s, values, 2, beyond_s + run_in * step_s)
    return _with_waiting(problem, values, lost)[: -steps - 2 : -1]


def solve_ending(problem: Problem, ends_s: float, left_s: Floats) -> Floats:
    """V at each of these times before a shift's end, which no task may run past."""
    values = np.zeros((len(left_s), len(problem.fresh_starts)))
    return _with_waiting(problem, values, _induct(problem, left_s, values, 1, ends_s))


def _with_waiting(problem: Problem, values: Floats, lost: Floats) -> Floats:
    """Where the agent may move, the columns of W follow those of V."""
    return values if problem.moves is None else np.c_[values, values - lost]


class _Landing(NamedTuple):
    """Where tasks or moves that begin at one row of V end: between which two of its numbers."""

    earlier: Ints
    part: Floats
    within: Floats
    """The weight of the row that is being solved, for one that ends within this step."""

    @classmethod
    def of(cls, left_s: Floats, k: int, time_s: Floats, to: Ints) -> "_Landing":
        position = np.interp(left_s[k] - time_s, left_s, np.arange(len(left_s), dtype=np.float64))
        below = np.minimum(position.astype(np.intp), k - 1)
        part = position - below
        return cls(below * len(to) + to, part, part * (below == k - 1))

    def value(self, flat: Floats) -> Floats:
        earlier: Floats = flat[self.earlier]
        return earlier + self.part * (flat[self.earlier + len(earlier)] - earlier)


def _induct(problem: Problem, left_s: Floats, values: Floats, first: int, ends_s: float) -> Floats:
    """Fill `values` from row `first` on. Row k is V at `left_s[k]` before the time `ends_s`.

    The method is implicit Euler, which is stable for any step. Returns V − W.
    """
    offers, fresh, moves = problem.samples, problem.fresh_starts, problem.moves
    states, stays = len(fresh), 1 - fresh.sum()
    diagonal, flat, lost = np.diag_indices(states), values.ravel(), np.zeros_like(values)
    route = (np.arange(states)[:, None] * states + offers.destination).ravel()
    tolerance = _TOLERANCE * (np.abs(offers.pay) @ offers.chance).mean()
    for k in range(first, len(left_s)):
        step_s = left_s[k] - left_s[k - 1]
        hour = int((ends_s - left_s[k] + step_s / 2) // HOUR_S) % len(problem.pay_factor)
        rate = problem.offers_per_s[hour]
        profit = offers.pay * problem.pay_factor[hour] - offers.cost
        tasks = _Landing.of(left_s, k, offers.time_s, offers.destination)
        drives = _Landing.of(left_s, k, moves.time_s, moves.to) if moves else None
        # A task that only just fits does so for a part of the step.
        fits = offers.chance * np.clip((left_s[k] - offers.time_s) / step_s, 0, 1)

        value = values[k]
        value[:] = values[k - 1]
        if k > 1:
            value += (value - values[k - 2]).mean() * step_s / (left_s[k - 1] - left_s[k - 2])
        for _ in range(_MOST_NEWTON_STEPS):
            gain = profit + tasks.value(flat) - value[:, None]
            taken = fits * (gain > 0)
            onward = sum_by(route, (tasks.within * taken).ravel(), states**2).reshape(states, -1)
            onward[diagonal] += 1 - taken.sum(axis=1)
            at_an_offer = value + (gain * taken).sum(axis=1)
            slope = rate * (stays * at_an_offer + fresh @ at_an_offer - value)
            # In place, since with hundreds of places each copy costs as much as the rest.
            jacobian = np.add(onward, fresh @ onward / stays, out=onward)
            jacobian *= -stays * rate[:, None]
            jacobian[diagonal] += 1 / step_s + rate
            residual = slope - (value - values[k - 1]) / step_s
            if moves is None or drives is None:
                correction = np.linalg.solve(jacobian, residual)
            else:
                moved = drives.value(flat) - moves.cost - value[:, None]
                correction = _solve_with_moves(jacobian, residual, moved, drives.within, moves.to)
                patience = rate + 1 / min(_LONGEST_STAY_S, left_s[k])
                lost[k] = np.maximum(jacobian @ correction - residual, 0) / patience
            value += correction
            if np.abs(correction).max() <= tolerance:
                break
    return lost


def _solve_with_moves(
    jacobian: Floats, residual: Floats, gain: Floats, within: Floats, to: Ints
) -> Floats:
    """Howard's method: where a move does better than waiting, its equation takes that row."""
    (movers,) = np.nonzero(gain.max(axis=1) > residual / jacobian.diagonal())
    best = movers, gain[movers].argmax(axis=1)
    jacobian, residual = jacobian.copy(), residual.copy()
    jacobian[movers], residual[movers] = 0, gain[best]
    jacobian[movers, movers], jacobian[movers, to[best]] = 1, -within[best]
    return np.asarray(np.linalg.solve(jacobian, residual), np.float64)
