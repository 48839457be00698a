"""How much pay scatters around its mean, for small tasks and for large ones."""

import math

from msgspec import Struct

from worthit.learners.auto.arrays import Singles
from worthit.learners.auto.reach import Reach

BANDS = 8
LEAST_VARIANCE = 1e-6
STARTING_WEIGHT = 2.0
# Pay is divided by size, so noise that is the same for every task has the power -2 here.
STARTING_POWER = -1.8
# How many reports it takes to outweigh that power, and for one band to leave the common curve.
POWER_DOUBT = 4.0
BAND_DOUBT = 35.0
RESTART_REPORTS = 16
USUAL_LIMIT_IN_SPREADS = 3.0
LARGEST_MISS = 1e3

_TOP_BAND = BANDS - 1e-9
_LOG_SIZES = [math.log(BANDS / (band + 0.5) / 2) for band in range(BANDS)]


class Noise(Struct, array_like=True, gc=False):
    """A variance for each band of task size, pulled towards a power of the size.

    The nth report weighs n, so the early ones, made against a poor model, soon stop counting.
    """

    squares: list[float]
    weights: list[float]
    variances: Singles
    reaches: list[Reach]
    """Wild pay for tasks of no length, say, is no reason to believe it of others."""
    reports: int = 0

    @classmethod
    def around(cls, variance: float) -> "Noise":
        variances = [variance * math.exp(STARTING_POWER * log_size) for log_size in _LOG_SIZES]
        weight = STARTING_WEIGHT / BANDS
        squares, reaches = [weight * v for v in variances], [Reach() for _ in variances]
        return cls(squares, [weight] * BANDS, Singles("f", variances), reaches)

    def variance(self, size: float) -> float:
        return self.variances[int(_TOP_BAND / size)]

    def learn(self, size: float, miss: float, doubt: float) -> tuple[float, float, float, float]:
        """Take in how far a report missed an estimate that had this variance.

        Returns the miss as far as it is believed, the noise, and a square and weight for `unlearn`.
        """
        band = int(_TOP_BAND / size)
        noise = self.variances[band]
        if not -LARGEST_MISS < miss < LARGEST_MISS:
            miss = math.copysign(LARGEST_MISS, miss)
        miss = self.reaches[band].limit(miss, USUAL_LIMIT_IN_SPREADS * math.sqrt(noise + doubt))
        # The part of the miss that the estimate's own doubt explains is no noise.
        share = noise / (noise + doubt)
        self.reports += 1
        square, weight = share * miss * miss, share * self.reports
        self.squares[band] += weight * square
        self.weights[band] += weight
        return miss, noise, square, weight

    def unlearn(self, size: float, square: float, weight: float) -> None:
        band = int(_TOP_BAND / size)
        self.squares[band] -= weight * square
        self.weights[band] -= weight

    def tune(self) -> float:
        """Renew the variances, and return the factor by which they grew."""
        # Counted in reports of the average weight.
        counts = [max(weight, 1e-9) * 2 / (self.reports + 1) for weight in self.weights]
        seen = [
            max(square / weight, LEAST_VARIANCE) if weight > 0 else LEAST_VARIANCE
            for square, weight in zip(self.squares, self.weights, strict=True)
        ]
        power = _power(counts, seen)
        shape = [math.exp(power * log_size) for log_size in _LOG_SIZES]
        level = sum(n * v / s for n, v, s in zip(counts, seen, shape, strict=True)) / sum(counts)
        variances = [
            max((n * v + BAND_DOUBT * level * s) / (n + BAND_DOUBT), LEAST_VARIANCE)
            for n, v, s in zip(counts, seen, shape, strict=True)
        ]
        growth = sum(
            n * math.log(new / old)
            for n, new, old in zip(counts, variances, self.variances, strict=True)
        )
        self.variances = Singles("f", variances)
        return math.exp(growth / sum(counts))

    def restart(self) -> None:
        """Keep the variances, but be only as sure of them as after a few reports."""
        weight = RESTART_REPORTS**2 / 2 / BANDS
        self.squares = [weight * variance for variance in self.variances]
        self.weights = [weight] * BANDS
        self.reports = RESTART_REPORTS


def _power(counts: list[float], variances: list[float]) -> float:
    """The slope of log variance against log size. One band's few reports cannot pull it far."""
    weights = [min(count * count / (count + 2), 50.0) for count in counts]
    centre = sum(w * x for w, x in zip(weights, _LOG_SIZES, strict=True)) / sum(weights)
    rise, run = POWER_DOUBT * STARTING_POWER, POWER_DOUBT
    for weight, log_size, variance in zip(weights, _LOG_SIZES, variances, strict=True):
        rise += weight * (log_size - centre) * math.log(variance)
        run += weight * (log_size - centre) ** 2
    return min(max(rise / run, -2.0), 2.0)
