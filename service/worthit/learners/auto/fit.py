"""Pay as a function of what an offer shows, in units that stay fixed."""

import math
from collections.abc import Iterator

import numpy as np
from msgspec import Struct, field

from worthit.learners.auto.arrays import Floats
from worthit.learners.auto.basis import Basis
from worthit.learners.auto.effect import Effect, Term
from worthit.learners.auto.features import Features
from worthit.learners.auto.noise import RESTART_REPORTS, Noise
from worthit.learners.auto.reach import Reach
from worthit.learners.auto.regression import Regression, mixture
from worthit.learners.base import Offer, Receipt

# Starting variances of a straight, a bent and a rough line, with a typical task's pay as 2.
SHAPE_VARIANCES = (0.5, 0.1, 0.003)
NOISE_VARIANCE = 0.1
QUOTED_SCALE = 0.05
"""What comes on top of a quote is expected to vary this much less than pay itself."""
CELLS_PER_KNOT = 4
CELL_VARIANCE = 1e-4
USUAL_LIMIT_IN_SPREADS = 4.0
LARGEST_MISS = 1e3
CHANGE_SHARES = (0.5, 0.5, 0.1)


class Estimate(Struct, gc=False):
    """An offer's pay before costs, with the working that `learn` goes on from."""

    pay: float
    spread: float
    """The standard error of `pay`."""
    feature_pay: float
    size: float
    row: Floats
    gain: Floats
    line: float
    line_variance: float
    variance: float
    terms: list[Term]


class Fit(Struct, array_like=True, gc=False):
    """Broken lines, plus a correction for each narrow cell (a jump in pay) and for each feature.

    The target is (pay − anchor) / (money · size). The anchor is the quote, or else money · size.
    """

    quoted: bool
    money: float
    basis: Basis
    regression: Regression
    noise: Noise
    features: Features
    cells: list[Effect]
    reach: Reach = field(default_factory=Reach)
    reports: int = 0
    log_kept: float = 0.0
    """The logarithm of the share of the very first evidence that has not faded."""

    @classmethod
    def blank(cls, basis: Basis, money: float, *, quoted: bool) -> "Fit":
        scale = QUOTED_SCALE if quoted else 1.0
        regression = Regression.blank(basis.shapes(), _starting_variances(basis, quoted))
        # A quote already shows the jumps in pay.
        cells = [] if quoted else [Effect() for _ in range(basis.width * CELLS_PER_KNOT - 3)]
        noise = Noise.around(scale * NOISE_VARIANCE)
        return cls(quoted, money, basis, regression, noise, Features(scale), cells)

    def estimate(self, offer: Offer) -> Estimate:
        row, size, positions = self.basis.row(offer)
        line, line_variance, gain = self.regression.predict(row)
        mean, variance, feature_mean = line, line_variance, 0.0
        terms: list[Term] = []
        anchor = unit = self.money * size
        if offer.quote is None:
            for position in positions:
                cell = self.cells[int(position * CELLS_PER_KNOT)]
                cell_mean, cell_variance = cell.belief(CELL_VARIANCE)
                terms.append((cell, 1.0, cell_mean, cell_variance))
                mean += cell_mean
                variance += cell_variance
        else:
            anchor = offer.quote
        if offer.features:
            for term in self.features.terms(offer.features, size):
                terms.append(term)
                feature_mean += term[2]
                variance += term[3]
        pay = anchor + unit * (mean + feature_mean)
        spread, feature_pay = unit * math.sqrt(variance), unit * feature_mean
        return Estimate(
            pay, spread, feature_pay, size, row, gain, line, line_variance, variance, terms
        )

    def learn(self, offer: Offer, reward: float, estimate: Estimate) -> tuple[float, Receipt]:
        """Take in a report. Returns its surprise, in standard deviations, and a receipt."""
        if offer.features and self.features.note(offer.features):
            estimate = self.estimate(offer)
        size = estimate.size
        noise = self.noise.variance(size, self.reports)
        total = noise + estimate.variance
        spread = math.sqrt(total)
        miss = (reward - estimate.pay) / (self.money * size)
        if not -LARGEST_MISS < miss < LARGEST_MISS:
            miss = math.copysign(LARGEST_MISS, miss)
        miss = self.reach.limit(miss, USUAL_LIMIT_IN_SPREADS * spread)

        # Each part learns from what the others leave unexplained, with their doubt as noise.
        target, line_noise = (
            estimate.line + miss,
            noise + estimate.variance - estimate.line_variance,
        )
        self.regression.learn(
            estimate.row, estimate.gain, target, line_noise, estimate.line_variance
        )
        self.reports += 1
        square, weight = miss * miss * noise / total, self.reports * noise / total
        self.noise.add(size, square, weight)
        receipt = [self.log_kept, target, line_noise, square, weight]
        for effect, strength, mean, variance in estimate.terms:
            unexplained, weight = miss + mean, 1 / (noise + (estimate.variance - variance))
            effect.add(strength, unexplained, weight)
            receipt += unexplained, weight
        return miss / spread, tuple(receipt)

    def unlearn(self, offer: Offer, receipt: Receipt) -> None:
        log_kept, target, line_noise, square, weight, *lessons = receipt
        kept = math.exp(self.log_kept - log_kept)
        estimate = self.estimate(offer)
        self.regression.unlearn(estimate.row, target, kept / line_noise)
        self.regression.solve(self.basis.shapes())
        self.noise.add(estimate.size, square, -weight * kept)
        # If a feature was settled or dropped since, the lessons can no longer be told apart.
        if len(lessons) == 2 * len(estimate.terms):
            for term, unexplained, weight in zip(
                estimate.terms, lessons[::2], lessons[1::2], strict=True
            ):
                term[0].add(term[1], unexplained, -weight * kept)

    def tune(self) -> None:
        """Learn from all the evidence how much each part of the model matters."""
        shapes = self.basis.shapes()
        self.regression.tune(shapes, _starting_variances(self.basis, self.quoted))
        self.regression.solve(shapes)
        self.features.tune()

    def fade(self, kept: float) -> None:
        """Keep this share of all evidence. `tune` must follow."""
        self.log_kept += math.log(kept)
        self.regression.evidence *= kept
        self.noise.fade(kept)
        for effect in self._effects():
            effect.fade(kept)

    def loosen(self, level_change: float, shape_change: float) -> None:
        """Allow that all pay was scaled, and that its shape changed, by about these shares."""
        shapes = self.basis.shapes()
        heights = self.regression.coefficients + (0.0 if self.quoted else 1.0)
        change = mixture(
            shapes, [shape_change**2 * share for share in CHANGE_SHARES] * len(self.basis.axes)
        )
        self.regression.loosen(change + level_change**2 * np.outer(heights, heights))
        self.regression.solve(shapes)
        for effect in self._effects():
            mean, _ = effect.belief(CELL_VARIANCE)
            effect.loosen((level_change * mean) ** 2 + shape_change**2)
        self.noise, self.reports = self.noise.restarted(), RESTART_REPORTS

    def _effects(self) -> Iterator[Effect]:
        yield from self.cells
        yield from self.features.effects()


def _starting_variances(basis: Basis, quoted: bool) -> list[float]:
    scale = QUOTED_SCALE if quoted else 1.0
    return [scale * variance for variance in SHAPE_VARIANCES] * len(basis.axes)
