"""What a set of decisions earns per hour, and how sure that is."""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats

BLOCKS = 100
RESAMPLES = 2000
PERCENTILES = (2.5, 97.5)


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Score:
    per_hour: Estimate
    gain_per_hour: Estimate
    """Over accepting every task."""
    accept_rate: float


class Scorer:
    """A bootstrap over runs of consecutive tasks, since a good hour is good for several of them.

    Every policy meets the same resamples, so a gain is known far better than either of its sides.
    """

    def __init__(self, reward: Floats, duration_s: Floats, idle_s: Floats, seed: int) -> None:
        self._reward, self._duration_s, self._idle_s = reward, duration_s, idle_s
        blocks = min(BLOCKS, len(reward))
        self._starts = np.arange(blocks) * len(reward) // blocks
        draws = np.random.default_rng(seed).multinomial(blocks, [1 / blocks] * blocks, RESAMPLES)
        # The first row is the log itself.
        self._weights = np.vstack([np.ones(blocks), draws])
        self._accepting_all = self._per_hour(np.ones(len(reward), dtype=bool))

    def score(self, accepted: Mask) -> Score:
        per_hour = self._per_hour(accepted)
        gain = per_hour - self._accepting_all
        return Score(_estimate(per_hour), _estimate(gain), float(accepted.mean()))

    def _per_hour(self, accepted: Mask) -> Floats:
        earned = self._weights @ np.add.reduceat(self._reward * accepted, self._starts)
        time_s = self._idle_s + self._duration_s * accepted
        spent_s = self._weights @ np.add.reduceat(time_s, self._starts)
        return np.asarray(HOUR_S * earned / np.where(spent_s > 0, spent_s, np.inf))


def _estimate(samples: Floats) -> Estimate:
    value = float(samples[0])
    low, high = np.percentile(samples[1:], PERCENTILES).tolist()
    return Estimate(value, min(low, value), max(high, value))
