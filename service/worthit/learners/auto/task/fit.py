"""A task's pay, or its real time, as a function of what its offer shows, in fixed units."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.regression import Regression, Row, mixture
from worthit.learners.auto.task.basis import TYPICAL_SIZE, Basis, Inputs
from worthit.learners.auto.task.detail import Cell, Crossing, Detail
from worthit.learners.auto.task.features import Features, Term, Values
from worthit.learners.auto.task.kernels import kernels_of, on_every_axis
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.noise import Noise
from worthit.learners.auto.tuning import TUNING


class Query(Struct, array_like=True, gc=False):
    """A task as one model sees it."""

    inputs: Inputs
    anchor: float | None
    """The offer's own figure for the value, if it has one."""
    features: Values | None


class Estimate(Struct, gc=False):
    """A prediction, then the working that `learn` goes on from, which is in the fit's units."""

    value: float
    standard_error: float
    """As far as it is worth taking such tasks to lessen it."""
    from_features: float
    size: float
    noise: float
    variance: float
    row: Row
    line: float
    line_variance: float
    cells: Sequence[Cell]
    crossings: Sequence[Crossing]
    terms: Sequence[Term]


class Fit(Struct, array_like=True, gc=False):
    """value = anchor + unit · size · (broken lines + their finer detail + effects of features).

    An anchored fit corrects its last input: a quote, or an estimated duration. For any other, the
    anchor is unit · size.
    """

    unit: float
    basis: Basis
    lines: Regression
    noise: Noise
    features: Features
    detail: Detail | None
    """None if anchored, since a quote already shows the jumps in pay."""
    unsolved: float = 0.0
    """The information in the reports since the last `solve`, as a share of what was known."""

    @classmethod
    def blank(cls, basis: Basis, unit: float, scale: float, *, anchored: bool) -> "Fit":
        """`scale` multiplies every starting variance."""
        variances = on_every_axis(basis, TUNING.kernel_variances, scale)
        lines = Regression.blank(kernels_of(basis), variances)
        detail = None if anchored else Detail.blank(basis.width)
        noise = Noise.around(scale * TUNING.noise_variance)
        return cls(unit, basis, lines, noise, Features(scale), detail)

    @property
    def anchored(self) -> bool:
        return self.detail is None

    @property
    def scatter(self) -> float:
        return math.sqrt(self.noise.variance(TYPICAL_SIZE))

    def estimate(self, query: Query) -> Estimate:
        inputs, anchor, features = query.inputs, query.anchor, query.features
        row, size = self.basis.row(inputs)
        unit = self.unit * size
        mean = variance = from_features = 0.0
        cells: Sequence[Cell] = ()
        crossings: Sequence[Crossing] = ()
        terms: Sequence[Term] = ()
        if self.detail is not None:
            cells, crossings = self.detail.refine(row, self.lines.mean)
            for _, cell_mean, cell_variance in cells:
                mean += cell_mean
                variance += cell_variance
            for crossing in crossings:
                variance += crossing[-1]
        line, line_variance = self.lines.predict(row)
        value = (unit if anchor is None else anchor) + unit * (line + mean)
        worth_exploring = variance = variance + line_variance
        if features:
            terms, feature_variance = self.features.terms(features, value / unit, size)
            worth_exploring += feature_variance
            for _, _, _, term_mean, term_variance in terms:
                from_features += unit * term_mean
                variance += term_variance
        if size > TUNING.largest_size_to_explore:
            unit = self.unit * TUNING.largest_size_to_explore
        return Estimate(
            value + from_features,
            unit * math.sqrt(worth_exploring),
            from_features,
            size,
            self.noise.variance(size),
            variance,
            row,
            line,
            line_variance,
            cells,
            crossings,
            terms,
        )

    def learn(self, serial: int, query: Query, estimate: Estimate, residual: float) -> Lesson:
        """Each part learns what the others leave unexplained, and takes their variance as noise."""
        if query.features and self.features.note(query.features):
            earlier, estimate = estimate, self.estimate(query)
            residual += (earlier.value - estimate.value) / (self.unit * estimate.size)
        noise, total = self.noise, estimate.noise + estimate.variance
        spread = math.sqrt(total)
        if abs(residual) > TUNING.largest_z_score * spread:
            z_score = noise.clip.limit(residual / spread, TUNING.largest_z_score, serial)
            residual = math.copysign(min(abs(z_score) * spread, TUNING.largest_residual), z_score)

        # The part of the residual that the estimate's own variance explains is no noise.
        share = estimate.noise / total
        square, noise.reports = share * residual * residual, noise.reports + 1
        noise.add(estimate.size, square, share * noise.reports)

        target, weight = estimate.line + residual, 1 / (total - estimate.line_variance)
        self.lines.add(estimate.row, target, weight)
        self.unsolved += estimate.line_variance * weight
        lesson = Lesson(serial, target, weight, square, share, [])
        if (detail := self.detail) is not None:
            for knot, part, _, strength, height, variance in estimate.crossings:
                weight = strength * strength / (total - variance)
                detail.jumps[knot].heights.add(part, height + residual / strength, weight)
                self.unsolved += variance / total / 4
            # A cell holds few reports, and one unlucky report must not shut it.
            limit = TUNING.largest_cell_z_score * spread
            believed = residual if -limit < residual < limit else math.copysign(limit, residual)
            for cell, mean, variance in estimate.cells:
                target, weight = mean + believed, 1 / (total - variance)
                detail.cells.add(cell, target, weight)
                lesson.parts.append((target, weight))
        for effect, shift, tilt, mean, variance in estimate.terms:
            target, weight = mean + residual, 1 / (total - variance)
            effect.add(shift, tilt, target, weight)
            lesson.parts.append((target, weight))
        if self.unsolved > TUNING.information_per_solve:
            self.solve()
        return lesson

    def unlearn(self, estimate: Estimate, lesson: Lesson, reports_since: int, kept: float) -> None:
        """Take a report back, of which this share has outlived the discounts since."""
        weight = lesson.noise_share * max(self.noise.reports - reports_since, 0)
        self.noise.add(estimate.size, lesson.square, -weight)
        self.lines.add(estimate.row, lesson.target, -kept * lesson.weight)
        # If a feature was settled or dropped since, its effects can no longer be found.
        if len(lesson.parts) == len(estimate.cells) + len(estimate.terms):
            parts = ((y, -kept * weight) for y, weight in lesson.parts)
            if self.detail is not None:
                for cell, _, _ in estimate.cells:
                    self.detail.cells.add(cell, *next(parts))
            for effect, shift, tilt, _, _ in estimate.terms:
                effect.add(shift, tilt, *next(parts))
        self.solve()

    def solve(self) -> None:
        self.lines.solve(kernels_of(self.basis))
        self.unsolved = 0.0
        if self.detail is not None:
            self.detail.locate_jumps(self.lines.mean)

    def tune(self) -> None:
        """Choose where the values may jump, and tune the priors. `solve` must follow."""
        if self.unsolved:
            self.solve()
        if self.detail is not None:
            self.detail.look_for_jumps(self.basis, self.lines, self.scatter)
        self.tune_priors()

    def tune_priors(self) -> None:
        """Learn from all the evidence how much each part matters, between two `solve`s."""
        starting = on_every_axis(self.basis, TUNING.kernel_variances, self.features.scale)
        self.lines.tune(kernels_of(self.basis), starting)
        self.features.tune()

    def discount(self, kept: float) -> None:
        """Keep this share of all evidence. `solve` must follow."""
        self.lines.discount(kept)
        if self.detail is not None:
            self.detail.discount(kept)
        for effect in self.features.effects():
            effect.discount(kept)

    def add_process_noise(self, level: float, shape: float) -> None:
        """Allow that all values were scaled, and their shape changed, by about these shares."""
        heights = (np.array(self.lines.mean) + (0.0 if self.anchored else 1.0)).clip(-10, 10)
        variances = on_every_axis(self.basis, TUNING.kernel_change_variances, shape**2)
        change = mixture(kernels_of(self.basis), variances) + level**2 * np.outer(heights, heights)
        self.lines.add_process_noise(change)
        if self.detail is not None:
            self.detail.add_process_noise(shape**2)
        for effect in self.features.effects():
            effect.add_process_noise(shape**2)
        self.noise.restart(TUNING.noise_restart_reports)
        self.solve()
