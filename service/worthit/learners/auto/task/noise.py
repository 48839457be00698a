"""How much reports scatter around their mean, for small tasks and for large ones."""

import math

from msgspec import Struct, field

from worthit.learners.auto.stats.arrays import Singles
from worthit.learners.auto.stats.clip import AdaptiveClip
from worthit.learners.auto.task.basis import TYPICAL_SIZE
from worthit.learners.auto.tuning import Tuning

BANDS = 8
"""Part of the stored form."""
_TOP_BAND = BANDS - 1e-9
_LOG_SIZES = [math.log(BANDS / (band + 0.5) / TYPICAL_SIZE) for band in range(BANDS)]


class Noise(Struct, array_like=True, gc=False):
    """A variance for each band of task size, pulled towards a power of the size.

    The nth report weighs n, so the early ones, made against a poor model, soon stop counting.
    """

    squares: list[float]
    weights: list[float]
    variances: Singles
    reports: int = 0
    clip: AdaptiveClip = field(default_factory=AdaptiveClip)
    """On z-scores."""

    @classmethod
    def around(cls, variance: float, tuning: Tuning) -> "Noise":
        variances = [variance * math.exp(tuning.noise_power * log_size) for log_size in _LOG_SIZES]
        noise = cls([], [], Singles("f", variances))
        noise.restart(tuning.noise_prior_reports, tuning)
        return noise

    def variance(self, size: float) -> float:
        return self.variances[int(_TOP_BAND / size)]

    def add(self, size: float, square: float, weight: float) -> None:
        """A negative weight takes a report back."""
        band = int(_TOP_BAND / size)
        self.squares[band] += weight * square
        self.weights[band] += weight

    def tune(self, tuning: Tuning) -> float:
        """Renew the variances, and return the factor by which they grew."""
        least, pull = tuning.least_noise, tuning.band_prior_reports
        # Counted in reports of the average weight.
        counts = [max(weight, 1e-9) * 2 / (self.reports + 1) for weight in self.weights]
        seen = [
            max(square / weight, least) if weight > 0 else least
            for square, weight in zip(self.squares, self.weights, strict=True)
        ]
        power = _power(counts, seen, tuning)
        shape = [math.exp(power * log_size) for log_size in _LOG_SIZES]
        level = sum(n * v / s for n, v, s in zip(counts, seen, shape, strict=True)) / sum(counts)
        log_growth = 0.0
        for band, count in enumerate(counts):
            variance = max(
                (count * seen[band] + pull * level * shape[band]) / (count + pull), least
            )
            log_growth += count * math.log(variance / self.variances[band])
            self.variances[band] = variance
        growth = math.exp(log_growth / sum(counts))
        self.clip.widened /= math.sqrt(growth)
        return growth

    def restart(self, reports: int, tuning: Tuning) -> None:
        """Keep the variances, but be only as sure of them as after so many reports."""
        weight = reports**2 / 2 / BANDS
        self.squares = [weight * variance for variance in self.variances]
        self.weights, self.reports = [weight] * BANDS, reports - tuning.noise_prior_reports


def _power(counts: list[float], variances: list[float], tuning: Tuning) -> float:
    """The slope of log variance against log size, within ±2."""
    # A band with a report or two says next to nothing, and no band may outweigh all the others.
    weights = [min(count * count / (count + 2), 50.0) for count in counts]
    centre = sum(w * x for w, x in zip(weights, _LOG_SIZES, strict=True)) / sum(weights)
    rise, run = tuning.power_prior_reports * tuning.noise_power, tuning.power_prior_reports
    for weight, log_size, variance in zip(weights, _LOG_SIZES, variances, strict=True):
        rise += weight * (log_size - centre) * math.log(variance)
        run += weight * (log_size - centre) ** 2
    return min(max(rise / run, -2.0), 2.0)
