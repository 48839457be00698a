"""How far actual durations run over the estimate."""

from msgspec import Struct, field

from worthit.learners.auto.reach import Reach
from worthit.learners.base import Receipt

KEPT_PER_REPORT = 1 - 1 / 300
USUAL_LIMIT_IN_TASKS = 1.0
# The belief that estimates are right, as a weight on the fixed and on the proportional part.
DOUBT_OF_FIXED = 0.5
DOUBT_OF_SHARE = 0.1


class Overrun(Struct, array_like=True, gc=False):
    """A line, overrun = fixed_s + share · estimate, by weighted least squares."""

    fixed_s: float = 0.0
    share: float = 0.0
    reports: int = 0
    sums: tuple[float, float, float, float, float] = (0.0, 0.0, 0.0, 0.0, 0.0)
    """Weighted sums of 1, x, x², y and xy, for the estimate x and the overrun y."""
    reach: Reach = field(default_factory=Reach)

    def expected_s(self, estimate_s: float) -> float:
        expected_s = estimate_s + self.fixed_s + self.share * estimate_s
        return expected_s if expected_s > 0 else 0.0

    def learn(self, estimate_s: float, actual_s: float, typical_s: float) -> Receipt:
        # Dividing by the task's size leaves a very long one no more pull than any other.
        size_s = estimate_s + typical_s
        expected_s = self.expected_s(estimate_s)
        miss = self.reach.limit((actual_s - expected_s) / size_s, USUAL_LIMIT_IN_TASKS)
        overrun_s = expected_s + miss * size_s - estimate_s
        weight = 1 / (size_s * size_s)
        self.reports += 1
        self._add(estimate_s, overrun_s, weight, KEPT_PER_REPORT, typical_s)
        return float(self.reports), overrun_s, weight

    def unlearn(self, estimate_s: float, receipt: Receipt, typical_s: float) -> None:
        serial, overrun_s, weight = receipt
        weight *= KEPT_PER_REPORT ** (self.reports - serial)
        self._add(estimate_s, overrun_s, -weight, 1.0, typical_s)

    def _add(self, x: float, y: float, weight: float, kept: float, typical_s: float) -> None:
        ones, xs, squares, ys, products = self.sums
        self.sums = ones, xs, squares, ys, products = (
            kept * ones + weight,
            kept * xs + weight * x,
            kept * squares + weight * x * x,
            kept * ys + weight * y,
            kept * products + weight * x * y,
        )
        ones += DOUBT_OF_FIXED / (typical_s * typical_s)
        squares += DOUBT_OF_SHARE
        determinant = ones * squares - xs * xs
        if determinant > 0:
            self.fixed_s = (squares * ys - xs * products) / determinant
            self.share = (ones * products - xs * ys) / determinant
