"""What a set of decisions earns when each one also decides where the agent waits next.

A log cannot simply be played in order, since a declined trip would have led somewhere else. So its
rows are taken as a Markov chain. An agent that is free in some area draws one of the rows whose
wait began there, at about that time of day. Accepting leaves it at the drop-off, and declining at
the pickup, where it waits again. The chain is solved exactly, for the log and for each resample.
"""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.table import Ints, Mask
from worthit_tools.play import Floats
from worthit_tools.replay.scores import resample
from worthit_tools.replay.when_where.areas import UNKNOWN, busiest

RESAMPLES = 500
ROWS_A_PERIOD, MOST_PERIODS = 100, 8
# Areas with fewer waits in a period are joined into one.
FEWEST_WAITS, MOST_AREAS = 8, 24


@dataclass(frozen=True, kw_only=True)
class Rounds:
    """Each is a wait and the offer that ended it."""

    free_at_s: Floats
    """The time of day at which the wait began."""
    waited_at: Ints
    waited_s: Floats
    pickup: Ints
    dropoff: Ints
    duration_s: Floats
    reward: Floats


class Chain:
    def __init__(self, rounds: Rounds, shift_s: float, seed: int) -> None:
        """A shift ends at random, after `shift_s` on average, and begins where waits usually do."""
        self._rounds, self._shift_s = rounds, shift_s
        count = len(rounds.reward)
        starts, self._weights = resample(count, seed, RESAMPLES)
        self._run = np.searchsorted(starts, np.arange(count), side="right") - 1
        periods = min(max(count // ROWS_A_PERIOD, 1), MOST_PERIODS)
        self._periods = np.array_split(np.argsort(rounds.free_at_s, kind="stable"), periods)

    def per_hour(self, accepted: Mask) -> Floats:
        """For the log, then for each resample. A period counts by the hours worked in it."""
        worked_s = self._rounds.waited_s + self._rounds.duration_s
        hours = [self._totals(rows, 0, 1, worked_s[rows])[:, 0] for rows in self._periods]
        earned = [self._in_period(rows, accepted[rows]) for rows in self._periods]
        return np.asarray(np.average(earned, axis=0, weights=hours))

    def _in_period(self, rows: Ints, accepted: Mask) -> Floats:
        rounds = self._rounds
        origin = rounds.waited_at[rows]
        stays_at = np.where(rounds.pickup[rows] == UNKNOWN, origin, rounds.pickup[rows])
        own = np.sort(busiest(origin, MOST_AREAS, FEWEST_WAITS))
        states = len(own) + 1
        here, there = (
            np.where(np.isin(areas, own), np.searchsorted(own, areas), len(own))
            for areas in (origin, np.where(accepted, rounds.dropoff[rows], stays_at))
        )
        # No round is free, or declining after a wait of zero could go on for ever.
        time_s = np.maximum(rounds.waited_s[rows] + rounds.duration_s[rows] * accepted, 1e-3)
        counts = self._totals(rows, here, states, np.ones(len(rows)))
        each = 1 / np.maximum(counts, 1)
        goes_on = np.exp(-time_s / self._shift_s)
        moves = self._totals(rows, here * states + there, states**2, goes_on)
        moves = moves.reshape(-1, states, states) * each[:, :, None]
        visits = np.linalg.solve(np.eye(states) - moves.transpose(0, 2, 1), counts[:, :, None])
        earned, spent_s = (
            (visits[:, :, 0] * each * self._totals(rows, here, states, values)).sum(axis=1)
            for values in (rounds.reward[rows] * accepted, time_s)
        )
        return np.asarray(HOUR_S * earned / np.where(spent_s > 0, spent_s, np.inf))

    def _totals(self, rows: Ints, cell: Ints | int, cells: int, values: Floats) -> Floats:
        """The sum of the values in each cell, for each resample."""
        runs = self._weights.shape[1]
        sums = np.bincount(self._run[rows] * cells + cell, values, runs * cells)
        return np.asarray(self._weights @ sums.reshape(runs, cells))
