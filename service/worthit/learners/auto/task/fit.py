"""A task's pay, or its real time, as a function of what its offer shows, in fixed units."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.regression import Regression, Row, mixture
from worthit.learners.auto.task.basis import TYPICAL_SIZE, Basis, Inputs
from worthit.learners.auto.task.features import Features, Term, Values
from worthit.learners.auto.task.jumps import Crossing, Jumps
from worthit.learners.auto.task.kernels import kernels_of, on_every_axis
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.noise import Noise
from worthit.learners.auto.tuning import Tuning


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
    """Of the lines alone. Taking tasks only to get to know their labels does not pay."""
    from_features: float
    size: float
    noise: float
    variance: float
    row: Row
    line: float
    line_variance: float
    crossings: Sequence[Crossing]
    terms: Sequence[Term]


class Fit(Struct, array_like=True, gc=False):
    """value = anchor + unit · size · (broken lines, which may jump + effects of features).

    An anchored fit corrects its last input: a quote, or an estimated duration. For any other, the
    anchor is unit · size.
    """

    unit: float
    basis: Basis
    lines: Regression
    noise: Noise
    features: Features
    jumps: Jumps | None
    """None if anchored, since a quote already shows the jumps in pay."""
    unsolved: float = 0.0
    """The information in the reports since the last `solve`, as a share of what was known."""

    @classmethod
    def blank(
        cls, basis: Basis, unit: float, scale: float, tuning: Tuning, *, anchored: bool
    ) -> "Fit":
        """`scale` multiplies every starting variance."""
        variances = on_every_axis(basis, tuning.kernel_variances, scale)
        lines = Regression.blank(kernels_of(basis), variances)
        noise = Noise.around(scale * tuning.noise_variance, tuning)
        return cls(unit, basis, lines, noise, Features(scale), None if anchored else Jumps())

    @property
    def anchored(self) -> bool:
        return self.jumps is None

    @property
    def scatter(self) -> float:
        return math.sqrt(self.noise.variance(TYPICAL_SIZE))

    def estimate(self, query: Query, tuning: Tuning) -> Estimate:
        inputs, anchor, features = query.inputs, query.anchor, query.features
        row, size = self.basis.row(inputs)
        unit = self.unit * size
        variance = from_features = 0.0
        crossings: Sequence[Crossing] = ()
        terms: Sequence[Term] = ()
        if self.jumps is not None and self.jumps.watched:
            crossings = self.jumps.refine(row, self.lines.mean)
            for crossing in crossings:
                variance += crossing[-1]
        line, line_variance = self.lines.predict(row)
        value = (unit if anchor is None else anchor) + unit * line
        before_features = variance = variance + line_variance
        if features:
            terms = self.features.terms(features, value / unit, size, tuning)
            for _, _, _, term_mean, term_variance in terms:
                from_features += unit * term_mean
                variance += term_variance
        return Estimate(
            value + from_features,
            unit * math.sqrt(before_features),
            from_features,
            size,
            self.noise.variance(size),
            variance,
            row,
            line,
            line_variance,
            crossings,
            terms,
        )

    def learn(
        self, serial: int, query: Query, estimate: Estimate, residual: float, tuning: Tuning
    ) -> Lesson:
        """Each part learns what the others leave unexplained, and takes their variance as noise."""
        if query.features and self.features.note(query.features, tuning):
            earlier, estimate = estimate, self.estimate(query, tuning)
            residual += (earlier.value - estimate.value) / (self.unit * estimate.size)
        noise, total = self.noise, estimate.noise + estimate.variance
        spread = math.sqrt(total)
        if abs(residual) > tuning.largest_z_score * spread:
            z_score = noise.clip.limit(residual / spread, tuning.largest_z_score, serial, tuning)
            residual = math.copysign(min(abs(z_score) * spread, tuning.largest_residual), z_score)

        # The part of the residual that the estimate's own variance explains is no noise.
        share = estimate.noise / total
        square, noise.reports = share * residual * residual, noise.reports + 1
        noise.add(estimate.size, square, share * noise.reports)

        target, weight = estimate.line + residual, 1 / (total - estimate.line_variance)
        self.lines.add(estimate.row, target, weight)
        self.unsolved += estimate.line_variance * weight
        lesson = Lesson(serial, target, weight, square, share, [])
        for jump, part, strength, height, variance in estimate.crossings:
            jump.add(part, height + residual / strength, strength * strength / (total - variance))
            self.unsolved += tuning.jump_information * variance / total
        for effect, shift, tilt, mean, variance in estimate.terms:
            target, weight = mean + residual, 1 / (total - variance)
            effect.add(shift, tilt, target, weight)
            lesson.parts.append((target, weight))
        if self.unsolved > tuning.information_per_solve:
            self.solve(tuning)
        return lesson

    def unlearn(
        self, estimate: Estimate, lesson: Lesson, reports_since: int, kept: float, tuning: Tuning
    ) -> None:
        """Take a report back, of which this share has outlived the discounts since."""
        weight = lesson.noise_share * max(self.noise.reports - reports_since, 0)
        self.noise.add(estimate.size, lesson.square, -weight)
        self.lines.add(estimate.row, lesson.target, -kept * lesson.weight)
        # If a feature was settled or dropped since, its effects can no longer be found.
        if len(lesson.parts) == len(estimate.terms):
            for term, (target, weight) in zip(estimate.terms, lesson.parts, strict=True):
                effect, shift, tilt, _, _ = term
                effect.add(shift, tilt, target, -kept * weight)
        self.solve(tuning)

    def solve(self, tuning: Tuning) -> None:
        self.lines.solve(kernels_of(self.basis), tuning)
        self.unsolved = 0.0
        if self.jumps is not None:
            self.jumps.locate(self.lines.mean, tuning)

    def tune(self, tuning: Tuning) -> None:
        """Choose where the values may jump, and tune the priors. `solve` must follow."""
        if self.unsolved:
            self.solve(tuning)
        if self.jumps is not None:
            self.jumps.choose(self.basis, self.lines, self.scatter, tuning)
        self.tune_priors(tuning)

    def tune_priors(self, tuning: Tuning) -> None:
        """Learn from all the evidence how much each part matters, between two `solve`s."""
        starting = on_every_axis(self.basis, tuning.kernel_variances, self.features.scale)
        self.lines.tune(kernels_of(self.basis), starting, tuning)
        self.features.tune(tuning)

    def discount(self, kept: float) -> None:
        """Keep this share of all evidence. `solve` must follow."""
        self.lines.discount(kept)
        for jump in self.jumps.watched.values() if self.jumps else ():
            jump.discount(kept)
        for effect in self.features.effects():
            effect.discount(kept)

    def add_process_noise(self, level: float, shape: float, tuning: Tuning) -> None:
        """Allow that all values were scaled, and their shape changed, by about these shares."""
        heights = (np.array(self.lines.mean) + (0.0 if self.anchored else 1.0)).clip(-10, 10)
        variances = on_every_axis(self.basis, tuning.kernel_change_variances, shape**2)
        change = mixture(kernels_of(self.basis), variances) + level**2 * np.outer(heights, heights)
        self.lines.add_process_noise(change)
        if self.jumps is not None:
            self.jumps = Jumps()
        for effect in self.features.effects():
            effect.add_process_noise(shape**2)
        self.noise.restart(tuning.noise_restart_reports, tuning)
        self.solve(tuning)
