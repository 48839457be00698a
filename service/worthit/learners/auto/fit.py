"""Pay as a function of what an offer shows, in units that stay fixed."""

import math

import numpy as np
from msgspec import Struct

from worthit.learners.auto.arrays import Floats
from worthit.learners.auto.basis import TYPICAL_SIZE, Basis
from worthit.learners.auto.detail import Crossing, Detail, share_out
from worthit.learners.auto.features import Features, Term
from worthit.learners.auto.noise import Noise
from worthit.learners.auto.regression import Regression, mixture
from worthit.learners.auto.shapes import (
    CHANGE_VARIANCES,
    STARTING_VARIANCES,
    on_every_axis,
    shapes_of,
)
from worthit.learners.base import Offer, Receipt

NOISE_VARIANCE = 0.3
QUOTED_SCALE = 0.05
"""What comes on top of a quote is expected to vary this much less than pay itself."""
LEAST_LEVEL, MOST_LEVEL = 0.5, 2.0
LARGEST_SIZE_TO_EXPLORE = 3.3
NOISE_GROWTH_IGNORED = 1.3
CELL_LIMIT_IN_SPREADS = 2.0
JUMP_ROOM = 2.0
WATCHED_SPANS = {1: 3, 2: 2}
"""By the number of axes. More would not fit into 16 KB of state."""


class Estimate(Struct, gc=False):
    """An offer's pay before costs, with the working that `learn` goes on from."""

    pay: float
    doubt: float
    """The standard error of `pay`, as far as it is worth taking such tasks to lessen it."""
    feature_pay: float
    size: float
    level: float
    variance: float
    row: Floats
    gain: Floats
    line: float
    line_variance: float
    crossings: list[Crossing]
    cells: list[tuple[float, float, float]]
    """The position, the mean and the variance of each correction."""
    terms: list[Term]


class Fit(Struct, array_like=True, gc=False):
    """Broken lines, plus their finer detail, plus the effects of features.

    The target is (pay − anchor) / (money · size). The anchor is the quote, or else money · size.
    """

    money: float
    basis: Basis
    lines: Regression
    noise: Noise
    features: Features
    detail: Detail | None
    """None under a quote, which already shows the jumps in pay."""
    log_kept: float = 0.0
    """The logarithm of the share of the very first evidence that has not faded."""

    @classmethod
    def blank(cls, basis: Basis, money: float, *, quoted: bool) -> "Fit":
        scale = QUOTED_SCALE if quoted else 1.0
        lines = Regression.blank(shapes_of(basis), on_every_axis(basis, STARTING_VARIANCES, scale))
        detail = None if quoted else Detail.blank(basis.width)
        noise = Noise.around(scale * NOISE_VARIANCE)
        return cls(money, basis, lines, noise, Features(scale), detail)

    @property
    def quoted(self) -> bool:
        return self.detail is None

    def estimate(self, offer: Offer) -> Estimate:
        row, size, positions = self.basis.row(offer)
        mean, variance, crossings, cells = 0.0, 0.0, [], []
        if (detail := self.detail) is not None:
            for position in positions:
                cell_mean, cell_variance = detail.correction(position)
                cells.append((position, cell_mean, cell_variance))
                mean += cell_mean
                variance += cell_variance
                if int(position) in detail.spans:
                    crossings.append(detail.cross(row, position, self.lines))
                    variance += crossings[-1].variance
        line, line_variance, gain = self.lines.predict(row)
        unit = self.money * size
        pay = (unit if offer.quote is None else offer.quote) + unit * (line + mean)
        doubt = variance = variance + line_variance
        feature_pay, level = 0.0, 1.0
        terms: list[Term] = []
        if offer.features:
            # Most features scale the pay, so a shift is a share of it.
            level = min(max(pay / unit, LEAST_LEVEL), MOST_LEVEL)
            terms, feature_doubt = self.features.terms(offer.features, level, size)
            doubt += feature_doubt
            for _, _, _, term_mean, term_variance in terms:
                feature_pay += unit * term_mean
                variance += term_variance
        # Very large tasks are dear to try, and too rare to repay it.
        if size > LARGEST_SIZE_TO_EXPLORE:
            unit = self.money * LARGEST_SIZE_TO_EXPLORE
        return Estimate(
            pay + feature_pay,
            unit * math.sqrt(doubt),
            feature_pay,
            size,
            level,
            variance,
            row,
            gain,
            line,
            line_variance,
            crossings,
            cells,
            terms,
        )

    def learn(
        self, offer: Offer, reward: float, estimate: Estimate
    ) -> tuple[float, float, Receipt]:
        """Take in a report. Returns its miss, the variance expected of that, and a receipt."""
        if offer.features and self.features.note(offer.features):
            estimate = self.estimate(offer)
        size, doubt = estimate.size, estimate.variance
        full_miss = (reward - estimate.pay) / (self.money * size)
        miss, noise, square, square_weight = self.noise.learn(size, full_miss, doubt)

        # Each part learns what the others leave unexplained, and takes their doubt for noise.
        target, line_noise = estimate.line + miss, noise + (doubt - estimate.line_variance)
        self.lines.learn(estimate.row, estimate.gain, target, line_noise, estimate.line_variance)
        receipt = [target, line_noise, self.log_kept, square, square_weight, estimate.level]
        if (detail := self.detail) is not None:
            receipt.append(float(len(estimate.crossings)))
            for position, risen, strength, height, variance in estimate.crossings:
                lesson = height + miss / strength, strength**2 / (noise + (doubt - variance))
                detail.add_to_span(position, *lesson)
                receipt += position, risen, *lesson
            # A cell holds few reports, and one unlucky report must not shut it.
            limit = CELL_LIMIT_IN_SPREADS * math.sqrt(noise + doubt)
            cell_miss = miss if -limit < miss < limit else math.copysign(limit, miss)
            for position, mean, variance in estimate.cells:
                lesson = mean + cell_miss, 1 / (noise + (doubt - variance))
                detail.add_to_cell(position, *lesson)
                receipt += lesson
        for effect, s, t, mean, variance in estimate.terms:
            lesson = mean + miss, 1 / (noise + (doubt - variance))
            effect.add(s, t, *lesson)
            receipt += lesson
        return full_miss, noise + doubt, tuple(receipt)

    def unlearn(self, offer: Offer, receipt: Receipt) -> None:
        """Take a report back. With a `line_receipt`, from the lines alone."""
        target, line_noise, *others = receipt
        kept = math.exp(self.log_kept - others[0] if others else self.log_kept)
        row, size, positions = self.basis.row(offer)
        if others:
            _, square, square_weight, level, *rest = others
            self.noise.unlearn(size, square, square_weight)
            lessons = iter(rest)
            if self.detail is not None:
                for _ in range(int(next(lessons))):
                    position, risen = next(lessons), next(lessons)
                    share_out(row, position, risen)
                    self.detail.add_to_span(position, next(lessons), -kept * next(lessons))
                for position in positions:
                    self.detail.add_to_cell(position, next(lessons), -kept * next(lessons))
            self.features.unlearn(offer.features or {}, level, size, [*lessons], kept)
        self.lines.unlearn(row, target, kept / line_noise)
        self.lines.solve(shapes_of(self.basis))

    def tune(self) -> None:
        """Learn from all the evidence how much each part of the model matters."""
        shapes = shapes_of(self.basis)
        self.lines.tune(shapes, on_every_axis(self.basis, STARTING_VARIANCES, self.features.scale))
        # Reports were weighed by the noise as it was then believed, which may have been too low.
        if (growth := self.noise.tune()) > NOISE_GROWTH_IGNORED:
            self.fade(1 / growth)
        self.lines.solve(shapes)
        self.features.tune()

    def look_for_jumps(self) -> None:
        """Choose the spans in which pay may jump. The lines follow at the next `tune`."""
        if self.detail is None:
            return
        heights = self.lines.coefficients.tolist()
        scatter = math.sqrt(self.noise.variance(TYPICAL_SIZE))
        spans = WATCHED_SPANS[len(self.basis.axes)]
        jumps = self.detail.watch_kinks(heights, self.basis.kinks(heights), scatter, spans)
        self.lines.steps = [
            (knot + 1, self.basis.end_of_axis(knot), JUMP_ROOM * square) for knot, square in jumps
        ]

    def fade(self, kept: float) -> None:
        """Keep this share of all evidence. The lines follow at the next `tune`."""
        self.log_kept += math.log(kept)
        self.lines.evidence *= kept
        if self.detail is not None:
            self.detail.fade(kept)
        for effect in self.features.effects():
            effect.fade(kept)

    def loosen(self, level_change: float, shape_change: float) -> None:
        """Allow that all pay was scaled, and that its shape changed, by about these shares."""
        shapes, shape_variance = shapes_of(self.basis), shape_change**2
        heights = (self.lines.coefficients + (0.0 if self.quoted else 1.0)).clip(-10, 10)
        variances = on_every_axis(self.basis, CHANGE_VARIANCES, shape_variance)
        self.lines.loosen(mixture(shapes, variances) + level_change**2 * np.outer(heights, heights))
        self.lines.solve(shapes)
        if self.detail is not None:
            self.detail.loosen(shape_variance)
        for effect in self.features.effects():
            effect.loosen(shape_variance)
        self.noise.restart()


def line_receipt(receipt: Receipt) -> Receipt:
    """The least that takes a young fit's report back from its lines."""
    target, line_noise, log_kept = receipt[:3]
    return target, line_noise * math.exp(log_kept)
