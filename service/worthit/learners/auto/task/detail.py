"""What is too fine for the lines: jumps between two knots, and corrections for narrow cells."""

from msgspec import Struct

from worthit.learners.auto.stats.regression import Regression, Row
from worthit.learners.auto.stats.tallies import Tallies
from worthit.learners.auto.task.basis import Basis
from worthit.learners.auto.task.jump import Jump, slice_at
from worthit.learners.auto.tuning import TUNING

CELLS_PER_KNOT = 3
"""Part of the stored form."""

Cell = tuple[int, float, float]
"""Its index, and the mean and variance of its correction."""
Crossing = tuple[int, int, float, float, float, float]
"""A task in a span that may hold a jump: the left knot, the slice, the share of the rise before it,
the row's weight on the span, the line's height there, and the variance owed to the jump's place."""


class Detail(Struct, array_like=True, gc=False):
    cells: Tallies
    """What the lines left unexplained."""
    jumps: dict[int, Jump] = {}
    """Where a line turns most sharply, by the knot on the left."""

    @classmethod
    def blank(cls, knots: int) -> "Detail":
        return cls(Tallies.blank((knots - 1) * CELLS_PER_KNOT))

    def refine(self, row: Row, heights: list[float]) -> tuple[list[Cell], list[Crossing]]:
        """Also moves the row's weight to the knot on the task's side of a jump."""
        cells, crossings = [], []
        for index, (knot, left, right) in enumerate(row):
            strength = left + right
            beyond = right / strength
            cell = knot * CELLS_PER_KNOT + int(beyond * (CELLS_PER_KNOT - 1e-9))
            precision, total = self.cells.precisions[cell], self.cells.totals[cell]
            prior = TUNING.cell_variance
            if total * total > TUNING.significant_cell * precision > 0:
                prior += (total * total / precision - TUNING.significant_cell) / precision
            variance = prior / (1 + prior * precision)
            cells.append((cell, variance * total, variance))
            if knot in self.jumps:
                risen, variance = self.jumps[knot].risen(beyond)
                row[index] = knot, strength * (1 - risen), strength * risen
                rise = heights[knot + 1] - heights[knot]
                height, variance = heights[knot] + risen * rise, variance * (strength * rise) ** 2
                crossings.append((knot, slice_at(beyond), risen, strength, height, variance))
        return cells, crossings

    def locate_jumps(self, heights: list[float]) -> None:
        for knot, jump in self.jumps.items():
            jump.locate(heights[knot], heights[knot + 1])

    def look_for_jumps(self, basis: Basis, lines: Regression, scatter: float) -> None:
        """Watch the spans with the sharpest kinks, and let the prior allow for their jumps."""
        heights, blocks, jumps = lines.mean, basis.blocks(), self.jumps
        kinks = [
            kink
            for axis, block in zip(basis.axes, blocks, strict=True)
            for kink in axis.kinks(heights[block])
        ]
        proven = {knot for knot, jump in jumps.items() if jump.chance >= TUNING.proven_jump}
        kinked = [knot for knot, kink in enumerate(kinks) if kink > TUNING.least_kink * scatter]
        kinked.sort(key=lambda knot: (knot not in proven, -kinks[knot]))
        watched = kinked[: TUNING.watched_jumps[len(blocks) - 1]]
        self.jumps = {knot: jumps.get(knot) or Jump.suspected() for knot in watched}
        lines.steps = [
            (
                knot + 1,
                next(block.stop for block in blocks if block.stop > knot),
                TUNING.jump_room * jump.chance * (heights[knot + 1] - heights[knot]) ** 2,
            )
            for knot, jump in self.jumps.items()
        ]

    def discount(self, kept: float) -> None:
        self.cells.discount(kept)
        for jump in self.jumps.values():
            jump.heights.discount(kept)

    def add_process_noise(self, variance: float) -> None:
        self.cells.add_process_noise(variance)
        self.jumps = {}
