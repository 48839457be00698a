"""How far actual durations run over the estimate."""

from collections.abc import Sequence
from statistics import median_low

from msgspec import Struct, field

from worthit.learners.auto.reach import Reach
from worthit.learners.auto.units import typical_size
from worthit.learners.base import Receipt

KEPT_PER_REPORT = 1 - 1 / 300
USUAL_LIMIT_IN_SIZES = 1.0
# The belief that estimates are right, as a weight on the fixed and on the proportional part.
DOUBT_OF_FIXED = 1.0
DOUBT_OF_SHARE = 0.3
OVERRUN_RECEIPT = 3

Sums = tuple[float, float, float, float, float]
"""Weighted sums of 1, x, x², y and xy, for the estimate x and the overrun y."""


class Overrun(Struct, array_like=True, gc=False):
    """A line, overrun = fixed_s + share · estimate, by weighted least squares."""

    fixed_s: float = 0.0
    share: float = 0.0
    reports: int = 0
    usual_s: float = 0.0
    sums: Sums = (0.0, 0.0, 0.0, 0.0, 0.0)
    reach: Reach = field(default_factory=Reach)

    @classmethod
    def pooled(cls, members: Sequence["Overrun"], reports: int) -> "Overrun":
        """What the members agree on, as sure as after so many reports at most."""
        members = [member for member in members if member.reports]
        if not members:
            return cls()
        pooled = cls(usual_s=median_low(member.usual_s for member in members))
        remembered = sum(min(member.reports, 1 / (1 - KEPT_PER_REPORT)) for member in members)
        share = min(reports / remembered, 1.0)
        for member in members:
            ones, xs, squares, ys, products = (share * total for total in member.sums)
            pooled._add((ones, xs, squares, ys, products), kept=1.0)
        return pooled

    def expected_s(self, estimate_s: float) -> float:
        expected_s = estimate_s + self.fixed_s + self.share * estimate_s
        return expected_s if expected_s > 0 else 0.0

    def learn(self, estimate_s: float, actual_s: float, usual_s: float) -> Receipt:
        self.usual_s = usual_s or self.usual_s or typical_size([actual_s]) or 1.0
        # Dividing by the task's size leaves a very long one no more pull than any other.
        size_s = estimate_s + self.usual_s
        miss = (actual_s - self.expected_s(estimate_s)) / size_s
        # Durations are often reported only when they are odd, so a wild one counts for nothing.
        believed = self.reach.limit(miss, USUAL_LIMIT_IN_SIZES) == miss
        overrun_s, weight = actual_s - estimate_s, believed / (size_s * size_s)
        self.reports += 1
        self._add(_sums(estimate_s, overrun_s, weight), KEPT_PER_REPORT)
        return float(self.reports), overrun_s, weight

    def unlearn(self, estimate_s: float, receipt: Receipt) -> None:
        serial, overrun_s, weight = receipt
        weight *= KEPT_PER_REPORT ** (self.reports - serial)
        self._add(_sums(estimate_s, overrun_s, -weight), kept=1.0)

    def _add(self, more: Sums, kept: float) -> None:
        ones, xs, squares, ys, products = self.sums
        self.sums = ones, xs, squares, ys, products = (
            kept * ones + more[0],
            kept * xs + more[1],
            kept * squares + more[2],
            kept * ys + more[3],
            kept * products + more[4],
        )
        ones += DOUBT_OF_FIXED / (self.usual_s * self.usual_s)
        squares += DOUBT_OF_SHARE
        determinant = ones * squares - xs * xs
        if determinant > 0:
            self.fixed_s = (squares * ys - xs * products) / determinant
            self.share = (ones * products - xs * ys) / determinant


def _sums(x: float, y: float, weight: float) -> Sums:
    return weight, weight * x, weight * x * x, weight * y, weight * x * y
