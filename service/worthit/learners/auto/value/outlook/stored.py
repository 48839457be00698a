"""A solved table as it is stored."""

from typing import Self

import numpy as np
from msgspec import Struct

from worthit.learners.auto.value.outlook.arrays import Floats
from worthit.learners.auto.value.outlook.atlas import ELSEWHERE
from worthit.learners.auto.value.outlook.problem import Moves
from worthit.learners.base import Place

VERSION = 1
USUAL_START, USUAL_DESTINATION = -2, -1
"""Two more columns follow the states': the means over where offers come, and where they lead."""


class Grid(Struct, array_like=True):
    """Rows of float16, as shares of the largest: three digits are more than the data hold."""

    scale: float
    columns: int
    data: bytes

    @classmethod
    def of(cls, rows: Floats) -> Self:
        scale = float(np.abs(rows).max(initial=0)) or 1.0
        return cls(scale, rows.shape[-1], (rows / scale).astype("<f2").tobytes())

    def rows(self) -> Floats:
        shares = np.frombuffer(self.data, "<f2").reshape(-1, self.columns)
        return shares.astype(np.float64) * self.scale


class Evidence(Struct, array_like=True):
    offers_by_hour: list[int]
    offers: list[int]
    """This and the next two are by state."""
    waits: list[int]
    members: list[int]


class Drives(Struct, array_like=True):
    """The moves that were weighed, by state. One to `ELSEWHERE` is padding."""

    to: bytes
    time_s: Grid
    distance: Grid
    s_per_km: float = 0.0

    @classmethod
    def of(cls, moves: Moves) -> Self:
        to = np.where(np.isfinite(moves.cost), moves.to, ELSEWHERE).astype("<u2")
        return cls(to.tobytes(), Grid.of(moves.time_s), Grid.of(moves.distance))


class Stored(Struct):
    """A table can be solved again, so one of another version is dropped and not migrated."""

    version: int
    timezone: str
    shared: bool
    offers: int
    members: int
    places: list[Place]
    blind_starts: list[int]
    by_place: bool
    evidence: Evidence

    step_s: float
    earned: list[float]
    """What a free agent earns from the cycle's start to each step, the cycle's end included."""
    values: Grid
    """V + `earned`, by step and column. The cycle is an hour, a day or a week."""
    ending_left_s: list[float]
    ending_hours: list[float]
    endings: Grid
    """What a shift's end adds to V, by the hour at which it ends, time left and column."""

    log_offers_per_s: Grid
    """By hour and column."""
    usual_offers_per_s: float
    pay_by_hour: list[float]
    pay_by_column: list[float]
    """Pay for a task's time, as a ratio to the usual."""
    task_s: float
    """The mean length of a task."""
    threshold_per_s: float
    level_per_s: float | None = None
    """The threshold of an agent that does not tell places apart. None before format 3."""
    drives: Drives | None = None
    """If the agent may move. In `values` and `endings`, the states' V is then followed by W."""
    roaming: "Stored | None" = None
    """For the members that ask where to wait, in a group where some do not."""
    by_moving: float = 1.0
    """`usual_offers_per_s`, as a multiple of the rate where tasks end."""
