"""What a set of decisions earns per hour, and how sure that is."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.table import Ints, Mask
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

    @classmethod
    def of(cls, samples: Floats) -> Self:
        """The first sample is from the log itself, and the others from its resamples."""
        value = float(samples[0])
        low, high = np.percentile(samples[1:], PERCENTILES).tolist()
        return cls(value, min(low, value), max(high, value))

    def times(self, factor: float) -> Self:
        return type(self)(self.value * factor, self.low * factor, self.high * factor)


@dataclass(frozen=True)
class Score:
    per_hour: Estimate
    gain_per_hour: Estimate
    """Over accepting every task."""
    accept_rate: float


def resample(rows: int, seed: int, resamples: int = RESAMPLES) -> tuple[Ints, Floats]:
    """A bootstrap over runs of consecutive rows, since a good hour is good for several of them.

    Returns where each run starts, and how often each resample holds it. The first is the log.
    """
    blocks = min(BLOCKS, rows)
    draws = np.random.default_rng(seed).multinomial(blocks, [1 / blocks] * blocks, resamples)
    return np.arange(blocks) * rows // blocks, np.vstack([np.ones(blocks), draws])


class Scorer:
    """Every policy meets the same resamples, so a gain is known better than either of its sides."""

    def __init__(
        self,
        reward: Floats,
        duration_s: Floats,
        idle_s: Floats,
        seed: int,
        baseline: Mask | None = None,
    ) -> None:
        """`baseline` is what an agent gets by accepting everything, if that is not every task."""
        self._reward, self._duration_s, self._idle_s = reward, duration_s, idle_s
        self._starts, self._weights = resample(len(reward), seed)
        everything = np.ones(len(reward), dtype=bool)
        self._accepting_all = self._per_hour(everything if baseline is None else baseline)

    def score(self, accepted: Mask) -> Score:
        per_hour = self._per_hour(accepted)
        gain = per_hour - self._accepting_all
        return Score(Estimate.of(per_hour), Estimate.of(gain), float(accepted.mean()))

    def _per_hour(self, accepted: Mask) -> Floats:
        earned = self._weights @ np.add.reduceat(self._reward * accepted, self._starts)
        time_s = self._idle_s + self._duration_s * accepted
        spent_s = self._weights @ np.add.reduceat(time_s, self._starts)
        return np.asarray(HOUR_S * earned / np.where(spent_s > 0, spent_s, np.inf))
