"""Quasi-Poisson regression: amount ≈ exposure · exp(base + one shrunk effect for each factor)."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats, Ints, pairs, ratio, sum_by
from worthit.learners.auto.value.outlook.shrinkage import shrink

# With less of the data repeated than this, chance cannot be told from a lasting effect.
_LEAST_REPEATED_SHARE = 0.2
# Keeps the precision finite for data with no noise at all, such as a fixed fee.
_LEAST_DISPERSION = 1e-4


class Factor:
    """One way to sort the rows, such as by hour.

    A level's rows fall into replicates, such as days. Its effect counts only as far as they agree,
    so one wet evening does not become a daily rush.
    """

    def __init__(self, level: Ints, levels: int, replicate: Ints, kernels: Sequence[Floats]):
        self.level = level
        self.kernels = kernels
        self.effects = np.zeros(levels)
        self.variance = self.least_variance = self.more_log_evidence = 0.0
        self._cluster, self._cluster_level = pairs(level, replicate)

    def update(self, amount: Floats, expected: Floats, least_log_evidence: float) -> float:
        """Refit the effects, with the other factors held. Returns the change in the base."""
        cluster_amount = sum_by(self._cluster, amount)
        cluster_expected = sum_by(self._cluster, expected)
        got = sum_by(self._cluster_level, cluster_amount, len(self.effects))
        due = sum_by(self._cluster_level, cluster_expected, len(self.effects))

        fitted = cluster_expected * ratio(got, due)[self._cluster_level]
        repeated = fitted @ (1 - ratio(cluster_expected, due[self._cluster_level]))
        if repeated <= _LEAST_REPEATED_SHARE * got.sum():
            return 0.0
        dispersion = max(
            np.square(cluster_amount - fitted).sum() / repeated,
            np.square(amount - expected * ratio(got, due)[self.level]).sum() / got.sum(),
            _LEAST_DISPERSION * amount.mean(),
        )
        # A secant step: it has Newton's fixed point, but does not overshoot a large effect.
        log_ratio = np.log(np.maximum(ratio(got, due), 0.1)) + 1e-9
        slope = due * np.expm1(log_ratio) / log_ratio
        observed = self.effects + ratio(got - due, slope)
        least_log_evidence += self.more_log_evidence
        mean, self.effects, self.variance = shrink(
            observed, slope / dispersion, self.kernels, least_log_evidence, self.least_variance
        )
        return mean


class Regression:
    """Fitted a factor at a time. Earlier factors get the first claim on what several explain."""

    def __init__(self, factors: Mapping[str, Factor], least_log_evidence: float) -> None:
        self.factors = factors
        self.base = 0.0
        self._least_log_evidence = least_log_evidence

    def rates(self) -> Floats:
        """Each row's amount for one unit of exposure."""
        logs = sum(factor.effects[factor.level] for factor in self.factors.values())
        rates: Floats = np.exp(self.base + logs)
        return rates

    def sweep(self, amount: Floats, exposure: Floats) -> None:
        """Refit every factor once. The amounts and the exposures must each sum to more than 0."""
        self.base += math.log(amount.sum() / (exposure * self.rates()).sum())
        expected = exposure * self.rates()
        for factor in self.factors.values():
            before = factor.effects
            change = factor.update(amount, expected, self._least_log_evidence)
            self.base += change
            expected = expected * np.exp(change + factor.effects - before)[factor.level]
        self.base += math.log(amount.sum() / expected.sum())
