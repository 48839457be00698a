"""Notices that a stream of numbers has moved to another level."""

import math

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning


class Cusum(Struct, array_like=True, gc=False):
    """Page's two-sided test, on a stream of order 1 whose mean and variance it learns as it goes.

    Values come in batches, since one test of eight costs little more than a test of one.

    >>> cusum = Cusum()
    >>> any(cusum.moved([0.4, 0.6], Tuning()) for _ in range(100))
    False
    >>> [cusum.moved([0.9, 0.9], Tuning()) for _ in range(4)]
    [0, 0, 0, 8]
    """

    values: int = 0
    mean: float = 0.0
    variance: float = 0.0
    rise: float = 0.0
    fall: float = 0.0
    rising_since: int = 0
    falling_since: int = 0
    batch: int = 1
    """How many values may wait for the next test: few at first, and as an alarm builds up."""

    def calmed(self, widening: float = 1.0) -> "Cusum":
        """A test of the same level with no alarm building up, and so many times the variance."""
        values = self.values
        return Cusum(values, self.mean, widening * self.variance, 0.0, 0.0, values, values)

    def moved(self, batch: list[float], tuning: Tuning, least_variance: float = 0.001) -> int:
        """0, or how many values ago the level moved: positive for a rise, negative for a fall."""
        count, mean, variance = len(batch), self.mean, self.variance
        self.values = values = self.values + count
        if values <= tuning.settling_values:
            self.mean += (sum(batch) - count * mean) / values
            squares = sum((value - mean) * (value - self.mean) for value in batch)
            self.variance += (squares - count * variance) / values
            self.rising_since = self.falling_since = values
            return 0

        spread = math.sqrt(variance if variance > least_variance else least_variance)
        limit, away = tuning.largest_z_score * spread, math.dist(batch, [mean] * count)
        if away > limit and (max(batch) > mean + limit or min(batch) < mean - limit):
            batch = [min(max(value, mean - limit), mean + limit) for value in batch]
            away = math.dist(batch, [mean] * count)
        gap = sum(batch) - count * mean
        memory = values if values < tuning.cusum_memory else tuning.cusum_memory
        self.mean += gap / memory
        self.variance = variance + (away * away - count * variance) / memory

        # While the mean is itself unsure, most of its standard error is allowed for as well.
        allowance = count * (tuning.cusum_allowance + 0.7 / math.sqrt(memory))
        self.rise = rise = self.rise + gap / spread - allowance
        self.fall = fall = self.fall - gap / spread - allowance
        if rise <= 0:
            self.rise, self.rising_since = 0.0, values
        if fall <= 0:
            self.fall, self.falling_since = 0.0, values
        building = rise if rise > fall else fall
        quiet = values >= tuning.unbatched_values and building < tuning.cusum_alarm / 2
        self.batch = tuning.batch if quiet else 1
        if building <= tuning.cusum_alarm:
            return 0
        return values - self.rising_since if rise > fall else self.falling_since - values
