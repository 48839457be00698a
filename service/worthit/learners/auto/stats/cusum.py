"""Notices that a stream of numbers has moved to another level."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import TUNING


class Cusum(Struct, array_like=True, gc=False):
    """Page's two-sided test, on a stream of order 1 whose mean and variance it learns as it goes.

    >>> cusum = Cusum()
    >>> any(cusum.moved(value) for value in [0.4, 0.6] * 100)
    False
    >>> [cusum.moved(0.9) for _ in range(7)]
    [0, 0, 0, 0, 0, 0, 8]
    """

    values: int = 0
    mean: float = 0.0
    variance: float = 0.0
    rise: float = 0.0
    fall: float = 0.0
    rising_since: int = 0
    falling_since: int = 0

    def calmed(self) -> "Cusum":
        """A test of the same level, with no alarm building up."""
        values = self.values
        return Cusum(values, self.mean, self.variance, 0.0, 0.0, values, values)

    def moved(self, value: float, least_variance: float = 0.001) -> int:
        """0, or how many values ago the level moved: positive for a rise, negative for a fall."""
        self.values = values = self.values + 1
        gap, variance = value - self.mean, self.variance
        if values <= TUNING.settling_values:
            self.mean += gap / values
            self.variance += (gap * (value - self.mean) - variance) / values
            self.rising_since = self.falling_since = values
            return 0

        spread = math.sqrt(variance if variance > least_variance else least_variance)
        z_score = gap / spread
        if abs(z_score) > TUNING.largest_z_score:
            z_score = math.copysign(TUNING.largest_z_score, gap)
            gap = z_score * spread
        memory = values if values < TUNING.cusum_memory else TUNING.cusum_memory
        self.mean += gap / memory
        self.variance = variance + (gap * gap - variance) / memory

        # While the mean is itself unsure, most of its standard error is allowed for as well.
        allowance = TUNING.cusum_allowance + 0.7 / math.sqrt(memory)
        self.rise = rise = self.rise + z_score - allowance
        self.fall = fall = self.fall - z_score - allowance
        if rise <= 0:
            self.rise, self.rising_since = 0.0, values
        elif rise > TUNING.cusum_alarm:
            return values - self.rising_since
        if fall <= 0:
            self.fall, self.falling_since = 0.0, values
        elif fall > TUNING.cusum_alarm:
            return self.falling_since - values
        return 0
