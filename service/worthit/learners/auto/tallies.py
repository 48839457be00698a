"""Reports summed over narrow ranges of duration or distance."""

from msgspec import Struct

from worthit.learners.auto.arrays import Singles


class Tallies(Struct, array_like=True, gc=False):
    precisions: Singles
    """For each range, the sum of 1 / noise over its reports."""
    evidence: Singles
    """For each range, the sum of y / noise."""

    @classmethod
    def blank(cls, ranges: int) -> "Tallies":
        return cls(Singles("f", [0.0] * ranges), Singles("f", [0.0] * ranges))

    def add(self, index: int, y: float, weight: float) -> None:
        """A negative weight takes a report back."""
        self.precisions[index] += weight
        self.evidence[index] += weight * y
        # With its last report gone, only rounding is left of a range.
        if self.precisions[index] < -1e-4 * weight:
            self.precisions[index] = self.evidence[index] = 0.0

    def fade(self, kept: float, change_variance: float = 0.0) -> None:
        for index, precision in enumerate(self.precisions):
            share = kept / (1 + change_variance * precision)
            self.precisions[index] *= share
            self.evidence[index] *= share
