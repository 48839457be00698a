"""Bayesian linear regression that also learns how bent and how rough its lines are."""

import numpy as np
from msgspec import Struct

from worthit.learners.auto.arrays import Floats, symmetric

# Each shape's variance is pulled to its starting value as if by this many coefficients.
PRIOR_WEIGHT = 0.3
LARGEST_VARIANCE = 100.0

Step = tuple[int, int, float]
"""A range of coefficients that may all be raised together, and the variance of that rise."""


class Regression(Struct, array_like=True, gc=False):
    """The evidence is what was learned. The belief follows from it, and is kept to answer fast.

    Both have one row and column more than there are coefficients, which belongs to the target. One
    outer product then updates all of either.
    """

    variances: list[float]
    """The prior variance of each shape."""
    evidence: Floats
    """The sum of r·rᵀ / noise over all reports, where r is a row followed by its target."""
    belief: Floats
    """The coefficients' covariance, bordered by their mean with its sign turned."""
    steps: list[Step] = []
    """Jumps that the prior allows for, so that they need not pass for roughness everywhere."""

    @classmethod
    def blank(cls, shapes: Floats, variances: list[float]) -> "Regression":
        side = shapes.shape[1] + 1
        belief = np.zeros((side, side))
        belief[:-1, :-1] = symmetric(mixture(shapes, variances))
        return cls(variances, np.zeros((side, side)), belief)

    @property
    def coefficients(self) -> Floats:
        return -self.belief[-1, :-1]

    def coefficient(self, index: int) -> float:
        return -float(self.belief.item(-1, index))

    def predict(self, row: Floats) -> tuple[float, float, Floats]:
        """The mean and variance of the target, and the gain that `learn` needs."""
        gain = self.belief.dot(row)
        variance = float(gain.dot(row))
        return -gain.item(-1), variance if variance > 0 else 0.0, gain

    def learn(
        self, row: Floats, gain: Floats, target: float, noise: float, variance: float
    ) -> None:
        """One step of a Kalman filter. It uses up the row and the gain."""
        gain[-1] += target
        gain *= (variance + noise) ** -0.5
        self.belief -= gain[:, None].dot(gain[None])
        row[-1] = target
        row *= noise**-0.5
        self.evidence += row[:, None].dot(row[None])

    def unlearn(self, row: Floats, target: float, weight: float) -> None:
        """Take a report out of the evidence. `solve` must follow."""
        row[-1] = target
        self.evidence -= weight * np.outer(row, row)

    def solve(self, shapes: Floats) -> None:
        """Work the belief out afresh from the evidence."""
        prior = mixture(shapes, self.variances)
        for first, stop, variance in self.steps:
            prior[first:stop, first:stop] += min(variance, LARGEST_VARIANCE)
        covariance = self._covariance(prior)
        self.belief[:-1, :-1] = covariance
        self.belief[-1, :-1] = self.belief[:-1, -1] = -covariance.dot(self.evidence[-1, :-1])
        self.belief[-1, -1] = 0.0

    def tune(self, shapes: Floats, starting_variances: list[float]) -> None:
        """Move each shape's variance to what the evidence shows (MacKay). `solve` must follow."""
        precision = self.evidence[:-1, :-1]
        unexplained = self.evidence[-1, :-1] - precision.dot(self.coefficients)
        informed = precision - precision.dot(self.belief[:-1, :-1]).dot(precision)
        sizes = shapes.dot(unexplained).dot(unexplained).tolist()
        counts = shapes.reshape(len(shapes), -1).dot(informed.ravel()).tolist()
        self.variances = [
            min(
                (variance * variance * max(size, 0.0) + PRIOR_WEIGHT * start)
                / (variance * max(count, 0.0) + PRIOR_WEIGHT),
                LARGEST_VARIANCE,
            )
            for variance, size, count, start in zip(
                self.variances, sizes, counts, starting_variances, strict=True
            )
        ]

    def loosen(self, change: Floats) -> None:
        """Allow for a change of the coefficients with this covariance. `solve` must follow."""
        border = self.evidence[:-1]
        self.evidence = symmetric(
            self.evidence - border.T.dot(self._covariance(change)).dot(border)
        )

    def _covariance(self, prior: Floats) -> Floats:
        # This form needs no inverse of the prior, which a straight line alone does not have.
        system = prior.dot(self.evidence[:-1, :-1])
        system.flat[:: len(prior) + 1] += 1
        try:
            covariance = np.linalg.solve(system, prior)
        except np.linalg.LinAlgError:
            # Against ages of exact reports, the 1 above is lost in rounding.
            covariance = np.linalg.lstsq(system, prior)[0]
        return symmetric(covariance.astype(np.float64, copy=False))


def mixture(shapes: Floats, variances: list[float]) -> Floats:
    mixed: Floats = np.dot(variances, shapes.reshape(len(shapes), -1))
    return mixed.reshape(shapes.shape[1:])
