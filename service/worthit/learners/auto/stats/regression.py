"""Bayesian linear regression on sparse rows, under a prior that is a learned mix of kernels."""

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.arrays import Floats, Triangle
from worthit.learners.auto.tuning import Tuning

Row = list[tuple[int, float, float]]
"""Pairs of neighbouring entries, by rising index: the first one's index, and both values."""
Step = tuple[int, int, float]
"""A range of coefficients that may all be raised together, and the variance of that rise."""


class Regression(Struct, array_like=True, gc=False):
    """`add` only sums. The posterior follows at the next `solve`, so most values cost no algebra.

    >>> kernels = np.eye(2)[None]
    >>> line = Regression.blank(kernels, [100.0])
    >>> line.add([(0, 1.0, 0.0)], target=3.0, weight=1e6)
    >>> line.add([(0, 0.0, 1.0)], target=5.0, weight=1e6)
    >>> line.solve(kernels, Tuning())
    >>> round(line.predict([(0, 0.5, 0.5)])[0], 3)
    4.0
    """

    kernel_variances: list[float]
    precision: Triangle
    """The sum of weight · row · rowᵀ."""
    totals: list[float]
    """The sum of weight · row · target."""
    mean: list[float]
    covariance: Triangle
    steps: list[Step] = []
    """Jumps that the prior allows for, so that they need not pass for roughness everywhere."""

    @classmethod
    def blank(cls, kernels: Floats, variances: list[float]) -> "Regression":
        prior, zeros = mixture(kernels, variances), [0.0] * kernels.shape[1]
        return cls(variances, Triangle.of(0 * prior), zeros, zeros[:], Triangle.of(prior))

    def predict(self, row: Row) -> tuple[float, float]:
        """The mean and the variance of the target."""
        means, covariance = self.mean, self.covariance
        mean = variance = 0.0
        for i, a, b in row:
            mean += a * means[i] + b * means[i + 1]
            upper = i * (i + 1) >> 1
            lower = upper + i + 1
            variance += a * (a * covariance[upper + i] + 2 * b * covariance[lower + i])
            variance += b * b * covariance[lower + i + 1]
            for j, c, d in row:
                if j == i:
                    break
                variance += 2 * a * (c * covariance[upper + j] + d * covariance[upper + j + 1])
                variance += 2 * b * (c * covariance[lower + j] + d * covariance[lower + j + 1])
        return mean, variance if variance > 0 else 0.0

    def add(self, row: Row, target: float, weight: float) -> None:
        """A negative weight takes a value back."""
        precision, totals = self.precision, self.totals
        for i, a, b in row:
            weighted_a, weighted_b = weight * a, weight * b
            totals[i] += weighted_a * target
            totals[i + 1] += weighted_b * target
            upper = i * (i + 1) >> 1
            lower = upper + i + 1
            for j, c, d in row:
                precision[upper + j] += weighted_a * c
                precision[lower + j] += weighted_b * c
                precision[lower + j + 1] += weighted_b * d
                if j == i:
                    break
                precision[upper + j + 1] += weighted_a * d

    def solve(self, kernels: Floats, tuning: Tuning) -> None:
        prior = mixture(kernels, self.kernel_variances)
        for first, stop, variance in self.steps:
            prior[first:stop, first:stop] += min(variance, tuning.largest_kernel_variance)
        covariance = _posterior_covariance(prior, self.precision.matrix())
        self.mean = covariance.dot(self.totals).tolist()
        self.covariance = Triangle.of(covariance)

    def tune(self, kernels: Floats, starting_variances: list[float], tuning: Tuning) -> None:
        """Move each kernel's variance to what the evidence shows (MacKay), between two `solve`s."""
        precision, pull = self.precision.matrix(), tuning.hyperprior_weight
        unexplained = self.totals - precision.dot(self.mean)
        informed = precision - precision.dot(self.covariance.matrix()).dot(precision)
        sizes = kernels.dot(unexplained).dot(unexplained).tolist()
        counts = kernels.reshape(len(kernels), -1).dot(informed.ravel()).tolist()
        self.kernel_variances = [
            min(
                (variance * variance * max(size, 0.0) + pull * start)
                / (variance * max(count, 0.0) + pull),
                tuning.largest_kernel_variance,
            )
            for variance, size, count, start in zip(
                self.kernel_variances, sizes, counts, starting_variances, strict=True
            )
        ]

    def discount(self, kept: float) -> None:
        self.set_statistics(kept * self.precision.matrix(), kept * np.array(self.totals))

    def add_process_noise(self, change: Floats) -> None:
        """Allow that the coefficients have changed, with this covariance."""
        precision, totals = self.precision.matrix(), np.array(self.totals)
        lost = precision.dot(_posterior_covariance(change, precision))
        self.set_statistics(precision - lost.dot(precision), totals - lost.dot(totals))

    def set_statistics(self, precision: Floats, totals: Floats) -> None:
        self.precision, self.totals = Triangle.of((precision + precision.T) / 2), totals.tolist()


def mixture(kernels: Floats, variances: list[float]) -> Floats:
    mixed: Floats = np.dot(variances, kernels.reshape(len(kernels), -1))
    return mixed.reshape(kernels.shape[1:])


def _posterior_covariance(prior: Floats, precision: Floats) -> Floats:
    # This form needs no inverse of the prior, which a straight line alone does not have.
    system = prior.dot(precision)
    system.flat[:: len(prior) + 1] += 1
    try:
        covariance = np.linalg.solve(system, prior)
    except np.linalg.LinAlgError:
        # Against ages of exact reports, the 1 above is lost in rounding.
        covariance = np.linalg.lstsq(system, prior)[0]
    return covariance.astype(np.float64, copy=False)
