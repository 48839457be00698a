"""Chooses the spans between knots in which to look for a jump, and bends rows around them."""

from msgspec import Struct

from worthit.learners.auto.stats.regression import Regression, Row
from worthit.learners.auto.task.basis import Basis
from worthit.learners.auto.task.jump import Jump, slice_at
from worthit.learners.auto.tuning import Tuning

Crossing = tuple[Jump, int, float, float, float]
"""A task in a span that may hold a jump: the jump, the slice, the row's weight on the span, the
line's height there, and the variance that is owed to the jump's unknown place."""


class Jumps(Struct, array_like=True, gc=False):
    watched: dict[int, Jump] = {}
    """Where a line turns most sharply, by the knot on the left."""

    def refine(self, row: Row, heights: list[float]) -> list[Crossing]:
        """Also moves the row's weight to the knot on the task's side of a jump."""
        crossings = []
        for index, (knot, left, right) in enumerate(row):
            if jump := self.watched.get(knot):
                strength, rise = left + right, heights[knot + 1] - heights[knot]
                beyond = right / strength
                risen, variance = jump.risen(beyond)
                row[index] = knot, strength * (1 - risen), strength * risen
                height, variance = heights[knot] + risen * rise, variance * (strength * rise) ** 2
                crossings.append((jump, slice_at(beyond), strength, height, variance))
        return crossings

    def locate(self, heights: list[float], tuning: Tuning) -> None:
        for knot, jump in self.watched.items():
            if jump.has_news:
                jump.locate(heights[knot], heights[knot + 1], tuning)

    def choose(self, basis: Basis, lines: Regression, scatter: float, tuning: Tuning) -> None:
        """Watch the spans with the sharpest kinks, and let the prior allow for their jumps."""
        heights, blocks, jumps = lines.mean, basis.blocks(), self.watched
        kinks = [
            kink
            for axis, block in zip(basis.axes, blocks, strict=True)
            for kink in axis.kinks(heights[block])
        ]
        proven = {knot for knot, jump in jumps.items() if jump.chance >= tuning.proven_jump}
        kinked = [knot for knot, kink in enumerate(kinks) if kink > tuning.least_kink * scatter]
        kinked.sort(key=lambda knot: (knot not in proven, -kinks[knot]))
        watched = kinked[: tuning.watched_jumps[len(blocks) - 1]]
        self.watched = {knot: jumps.get(knot) or Jump.suspected(tuning) for knot in watched}
        lines.steps = [
            (
                knot + 1,
                next(block.stop for block in blocks if block.stop > knot),
                tuning.jump_room * jump.chance * (heights[knot + 1] - heights[knot]) ** 2,
            )
            for knot, jump in self.watched.items()
        ]
