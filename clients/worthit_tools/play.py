"""The one loop that puts a stream of offers to a player, in-process or over HTTP."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from worthit.learners.base import Offer, Outcome

Floats = NDArray[np.float64]

PROGRESS_STEP = 500


class Player(Protocol):
    """Anything that answers offers: an agent here, an agent in a service, or an oracle."""

    def propose(self, offer: Offer) -> tuple[bool, float]:
        """Whether to take the offer, and the threshold per hour behind that answer."""

    def complete(self, outcome: Outcome) -> None:
        """Hear what the task that was just accepted paid."""


@dataclass(frozen=True)
class Offers:
    """Offers in the order they come, a column for each field. NaN is a value that is not known.

    `reward` and `actual_duration_s` reach a player only after it has accepted the task.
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

    def __iter__(self) -> Iterator[tuple[Offer, Outcome]]:
        offers = map(
            Offer,
            self.duration_s.tolist(),
            _known(self.quote),
            _known(self.distance),
            self.features or repeat(None),
            self.waited_s.tolist(),
        )
        outcomes = map(Outcome, self.reward.tolist(), _known(self.actual_duration_s))
        return zip(offers, outcomes, strict=True)


@dataclass(frozen=True)
class Playthrough:
    """What a player did with each offer that it saw."""

    accepted: NDArray[np.bool_]
    threshold_per_hour: Floats
    offered_at_s: Floats

    def __len__(self) -> int:
        return len(self.accepted)


def play(
    player: Player,
    offers: Offers,
    *,
    horizon_s: float = math.inf,
    advance: Callable[[int], None] | None = None,
) -> Playthrough:
    """Play until the offers or the time run out. `advance` hears of offers played, in steps."""
    accepted: list[bool] = []
    thresholds: list[float] = []
    times_s: list[float] = []
    clock_s = 0.0
    for offer, outcome in offers:
        clock_s += offer.waited_s or 0.0
        if clock_s > horizon_s:
            break
        accept, threshold = player.propose(offer)
        accepted.append(accept)
        thresholds.append(threshold)
        times_s.append(clock_s)
        if accept:
            player.complete(outcome)
            clock_s += offer.duration_s if outcome.duration_s is None else outcome.duration_s
        if advance and len(accepted) % PROGRESS_STEP == 0:
            advance(PROGRESS_STEP)
    if advance:
        advance(len(accepted) % PROGRESS_STEP)
    return Playthrough(np.array(accepted, dtype=bool), np.array(thresholds), np.array(times_s))


def _known(column: Floats | None) -> Iterable[float | None]:
    if column is None:
        return repeat(None)
    return (None if math.isnan(value) else value for value in column.tolist())
