"""Sufficient statistics for the mean of each of several narrow ranges."""

from msgspec import Struct

from worthit.learners.auto.stats.arrays import Singles


class Tallies(Struct, array_like=True, gc=False):
    precisions: Singles
    """For each range, the sum of the weights."""
    totals: Singles
    """For each range, the sum of weight · y."""

    @classmethod
    def blank(cls, ranges: int) -> "Tallies":
        return cls(Singles.zeros(ranges), Singles.zeros(ranges))

    def add(self, index: int, y: float, weight: float) -> None:
        """A negative weight takes a value back."""
        self.precisions[index] += weight
        self.totals[index] += weight * y
        # With its last value gone, only rounding is left of a range.
        if weight < 0 and self.precisions[index] < -1e-4 * weight:
            self.precisions[index] = self.totals[index] = 0.0

    def discount(self, kept: float) -> None:
        self.precisions.scale(kept)
        self.totals.scale(kept)

    def add_process_noise(self, variance: float) -> None:
        for index, precision in enumerate(self.precisions):
            kept = 1 / (1 + variance * precision)
            self.precisions[index] *= kept
            self.totals[index] *= kept
