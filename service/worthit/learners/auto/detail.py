"""What is too fine for the lines: jumps between two knots, and corrections for narrow cells."""

from typing import NamedTuple

from msgspec import Struct

from worthit.learners.auto import jump
from worthit.learners.auto.arrays import Floats
from worthit.learners.auto.regression import Regression
from worthit.learners.auto.tallies import Tallies

CELLS_PER_KNOT = 3
CELL_VARIANCE = 5e-5
# A correction this many variances from zero is believed on its own evidence, whatever the prior.
SIGNIFICANT = 12.0
KINK_IN_SCATTERS = 0.3
PROVEN_CHANCE = 0.9


class Crossing(NamedTuple):
    """An offer that lies in a span where pay may jump."""

    position: float
    risen: float
    strength: float
    """The row's weight on the span's two knots."""
    height: float
    variance: float


class Detail(Struct, array_like=True, gc=False):
    cells: Tallies
    """What the lines left unexplained."""
    spans: dict[int, Tallies] = {}
    """The heights reported where a line turns most sharply, by the knot on the left."""

    @classmethod
    def blank(cls, knots: int) -> "Detail":
        return cls(Tallies.blank((knots - 1) * CELLS_PER_KNOT))

    def correction(self, position: float) -> tuple[float, float]:
        """The mean and the variance of what the cell at this position adds to the lines."""
        cell = int(position * CELLS_PER_KNOT)
        precision, evidence = self.cells.precisions[cell], self.cells.evidence[cell]
        prior = CELL_VARIANCE
        if evidence * evidence > SIGNIFICANT * precision > 0:
            prior += (evidence * evidence / precision - SIGNIFICANT) / precision
        variance = prior / (1 + prior * precision)
        return variance * evidence, variance

    def add_to_cell(self, position: float, unexplained: float, weight: float) -> None:
        self.cells.add(int(position * CELLS_PER_KNOT), unexplained, weight)

    def cross(self, row: Floats, position: float, lines: Regression) -> Crossing:
        """Move the row's weight to the knot on the offer's side of the jump, if there is one."""
        knot = int(position)
        left, right = lines.coefficient(knot), lines.coefficient(knot + 1)
        risen, variance = jump.share_risen(self.spans[knot], position - knot, left, right)
        strength, rise = share_out(row, position, risen), right - left
        return Crossing(
            position, risen, strength, left + risen * rise, variance * (strength * rise) ** 2
        )

    def add_to_span(self, position: float, height: float, weight: float) -> None:
        if slices := self.spans.get(int(position)):
            slices.add(int(position % 1 * jump.SLICES), height, weight)

    def watch_kinks(
        self, heights: list[float], kinks: list[float], scatter: float, spans: int
    ) -> list[tuple[int, float]]:
        """Watch so many spans with the sharpest kinks, and keep those with a proven jump.

        Returns the left knot of each span that may hold a jump, and that jump's expected square.
        """
        chances = {
            knot: jump.chance_of_jump(slices, *heights[knot : knot + 2])
            for knot, slices in self.spans.items()
        }
        kinked = [knot for knot, kink in enumerate(kinks) if kink > KINK_IN_SCATTERS * scatter]
        kinked.sort(key=lambda knot: (chances.get(knot, 0.0) < PROVEN_CHANCE, -kinks[knot]))
        self.spans = {
            knot: self.spans.get(knot) or Tallies.blank(jump.SLICES) for knot in kinked[:spans]
        }
        return [
            (knot, chances.get(knot, jump.PRIOR_CHANCE) * (heights[knot + 1] - heights[knot]) ** 2)
            for knot in self.spans
        ]

    def fade(self, kept: float) -> None:
        for tallies in (self.cells, *self.spans.values()):
            tallies.fade(kept)

    def loosen(self, change_variance: float) -> None:
        self.cells.fade(1.0, change_variance)
        self.spans = {}


def share_out(row: Floats, position: float, risen: float) -> float:
    """Give the span's right knot this share of the row's weight on both, and return that weight."""
    knot = int(position)
    strength: float = row.item(knot) + row.item(knot + 1)
    row[knot], row[knot + 1] = strength * (1 - risen), strength * risen
    return strength
