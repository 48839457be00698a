"""A log as a market: how often offers come, and what an agent is shown of each."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from worthit.learners.quantities import HOUR_S, LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log, Waits
from worthit_tools.logs.table import Ints
from worthit_tools.play import Floats, Offers
from worthit_tools.replay.costs import NO_COSTS, Costs

# A slow, a steady and a busy market for tasks of about this length.
ASSUMED_RATES = (4.0, 12.0, 30.0)
ASSUMED_FOR_TASKS_OF_S = 900.0
SLOWEST_RATE, FASTEST_RATE = HOUR_S / LONGEST_S, 1e9


class Source(StrEnum):
    FLAG = "flag"
    WAITS = "waits"
    TIMESTAMPS = "timestamps"
    ASSUMED = "assumed"


@dataclass(frozen=True)
class OfferRate:
    """Offers per idle hour, with the waits that it was measured from, if any."""

    per_hour: float
    source: Source
    waits: Waits | None = None

    def idle_s(self, count: int) -> Floats:
        """The wait before each task, with the mean for one that is not known."""
        mean_s = HOUR_S / self.per_hour
        if self.waits is None:
            return np.full(count, mean_s)
        return np.where(np.isnan(self.waits.seconds), mean_s, self.waits.seconds)


def offer_rates(log: Log, asked: Sequence[float] = (), slots: int = 1) -> list[OfferRate]:
    """The rates asked for, or else the log's own, or else several."""
    for rate in asked:
        if not SLOWEST_RATE <= rate <= FASTEST_RATE:
            raise UserError(f"--offers-per-hour takes a positive number such as 4, not {rate:g}")
    if asked:
        return [OfferRate(rate, Source.FLAG) for rate in dict.fromkeys(asked)]
    if isinstance(waits := log.waits, Waits):
        source = (
            Source.WAITS if waits.break_s is None and log.starts_at is None else Source.TIMESTAMPS
        )
        return [OfferRate(HOUR_S / float(np.nanmean(waits.seconds)), source, waits)]
    decades = round(math.log10(ASSUMED_FOR_TASKS_OF_S / float(np.median(log.duration_s))))
    rates = (max(float(f"{rate * slots}e{decades}"), SLOWEST_RATE) for rate in ASSUMED_RATES)
    return [OfferRate(rate, Source.ASSUMED) for rate in rates]


def offers_of(log: Log, rate: OfferRate, *, hide_pay: bool, costs: Costs = NO_COSTS) -> Offers:
    """A log with no quotes is taken to have shown each task's pay, unless that is hidden."""
    expected_s = expected_busy_s(log)
    reward = costs.other_taken_off(log.reward)
    quote = reward if log.quote is None else costs.other_taken_off(log.quote)
    return Offers(
        waited_s=rate.idle_s(len(log)) if rate.waits is None else _known_so_far(rate.waits, log),
        duration_s=(
            log.busy_s
            if expected_s is None
            else np.where(np.isnan(expected_s), log.busy_s, expected_s)
        ),
        reward=reward,
        quote=None if hide_pay else quote,
        distance=log.distance,
        features=log.features,
        actual_duration_s=None if expected_s is None else log.busy_s,
    )


def expected_busy_s(log: Log) -> Floats | None:
    """What each offer said that its task would take, less the minutes that the task shared."""
    expected_s = log.expected_duration_s
    return None if expected_s is None else expected_s * (log.busy_s / log.duration_s)


def rows_of(offers: Offers, rows: Ints) -> Offers:
    columns: dict[str, Any] = {
        name: column[rows] if isinstance(column, np.ndarray) else [column[row] for row in rows]
        for name, column in vars(offers).items()
        if column is not None
    }
    return Offers(**columns)


def _known_so_far(waits: Waits, log: Log) -> Floats:
    """An unknown wait becomes the mean of the earlier ones, so that no later row leaks in.

    Before any is known, the task's own duration stands in: it is at least of the right size.
    """
    known = ~np.isnan(waits.seconds)
    count = np.cumsum(known)
    guess_s = np.where(count, np.nancumsum(waits.seconds) / np.maximum(count, 1), log.duration_s)
    return np.minimum(np.where(known, waits.seconds, guess_s), LONGEST_S)
