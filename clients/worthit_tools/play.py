"""Puts a stream of offers to an agent that does one task at a time."""

import math
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, repeat
from typing import Self

import numpy as np
from numpy.typing import NDArray

from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit_tools.advisers import Adviser

Floats = NDArray[np.float64]

PROGRESS_STEP = 500
ROWS_AT_A_TIME = 10_000


@dataclass(frozen=True)
class Offers:
    """Offers in the order they come, a column for each field. NaN is a value that is not known.

    `reward` and `actual_duration_s` reach an adviser only after it has accepted the task.
    """

    waited_s: Floats
    duration_s: Floats
    reward: Floats
    quote: Floats | None = None
    distance: Floats | None = None
    features: Sequence[dict[str, float | str] | None] | None = None
    actual_duration_s: Floats | None = None

    def __len__(self) -> int:
        return len(self.duration_s)

    def __iter__(self) -> Iterator[tuple[Offer, Report]]:
        # A number takes four times the room in a list, so a long log is converted bit by bit.
        starts = range(0, len(self), ROWS_AT_A_TIME)
        return chain.from_iterable(self[row : row + ROWS_AT_A_TIME]._pairs() for row in starts)

    def __getitem__(self, rows: slice) -> Self:
        columns = {name: each[rows] for name, each in vars(self).items() if each is not None}
        return type(self)(**columns)

    def _pairs(self) -> Iterator[tuple[Offer, Report]]:
        offers = map(
            Offer,
            self.duration_s.tolist(),
            _known(self.quote),
            _known(self.distance),
            self.features or repeat(None),
            self.waited_s.tolist(),
        )
        reports = map(Report, self.reward.tolist(), _known(self.actual_duration_s))
        return zip(offers, reports, strict=True)


@dataclass(frozen=True)
class Playthrough:
    """What an adviser did with each offer that it saw."""

    accepted: NDArray[np.bool_]
    threshold_per_hour: Floats
    offered_at_s: Floats
    warnings: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.accepted)


def play(
    adviser: Adviser,
    offers: Offers,
    *,
    horizon_s: float = math.inf,
    advance: Callable[[int], None] | None = None,
) -> Playthrough:
    """Play until the offers or the time run out. `advance` hears of offers played, in steps."""
    accepted: list[bool] = []
    thresholds, times_s = array("d"), array("d")
    clock_s = 0.0
    for offer, report in offers:
        clock_s += offer.waited_s or 0.0
        if clock_s > horizon_s:
            break
        advice = adviser.propose(offer)
        accepted.append(advice.accept)
        thresholds.append(advice.threshold_per_hour)
        times_s.append(clock_s)
        if advice.accept:
            adviser.complete(advice, report)
            clock_s += offer.duration_s if report.duration_s is None else report.duration_s
        if advance and len(accepted) % PROGRESS_STEP == 0:
            advance(PROGRESS_STEP)
    if advance:
        advance(len(accepted) % PROGRESS_STEP)
    return Playthrough(np.array(accepted, dtype=bool), np.array(thresholds), np.array(times_s))


def _known(column: Floats | None) -> Iterable[float | None]:
    if column is None:
        return repeat(None)
    values: list[float | None] = column.tolist()
    for row in np.flatnonzero(np.isnan(column)).tolist():
        values[row] = None
    return values
