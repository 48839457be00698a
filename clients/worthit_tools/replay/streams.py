"""A log's tasks as a stream of offers, and what any one threshold earns from it."""

import heapq
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.diary import Diary
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats
from worthit_tools.replay.hindsight import best_threshold, earnings_by_threshold
from worthit_tools.replay.market import OfferRate
from worthit_tools.replay.scores import Scorer

TAKE_EVERYTHING = -math.inf
THRESHOLDS_TRIED = 40
LEAST_SHARE_SCORED = 0.1


@dataclass(frozen=True)
class Stream:
    """Offers to an agent that does one task at a time. They come only while it is idle."""

    reward: Floats
    duration_s: Floats
    waited_s: Floats
    slots: int = 1

    keeps_coming: ClassVar[bool] = False
    """Whether offers also come while the agent works."""
    most_fitted: ClassVar[float] = 20_000
    """More tasks than this place a cut-off no better."""

    @cached_property
    def pay_per_hour(self) -> Floats:
        return self.reward / self.duration_s * HOUR_S

    @cached_property
    def best_threshold(self) -> float:
        return best_threshold(self.reward, self.duration_s, float(self.waited_s.sum()))

    @property
    def clock_s(self) -> Floats:
        """How far taking each task moves the clock on."""
        return self.duration_s

    @property
    def scored_reward(self) -> Floats:
        return self.reward

    def taken(self, threshold: float) -> Mask:
        return self.fitting(self.pay_per_hour >= threshold)

    def fitting(self, wanted: Mask) -> Mask:
        """Which of the tasks that it wants the agent has room for."""
        return wanted

    def best_cut_off(self, merit: Floats) -> float:
        """Taking the tasks with at least this merit earns most. It may be `TAKE_EVERYTHING`."""
        best_first = np.argsort(-merit)
        falling = merit[best_first]
        spent_s = self.waited_s.sum() + self.duration_s[best_first].cumsum()
        earned = self.reward[best_first].cumsum() / spent_s
        # No cut-off can part tasks of equal merit.
        earned[:-1][falling[1:] == falling[:-1]] = -math.inf
        last = int(earned.argmax())
        return TAKE_EVERYTHING if last == len(merit) - 1 else float(falling[last])

    def earned(self, threshold: float) -> float:
        """Per hour, waits included."""
        return self._earned_from(self.taken(threshold))

    def _earned_from(self, taken: Mask) -> float:
        spent_s = self.waited_s.sum() + self.clock_s[taken].sum()
        return float(HOUR_S * self.scored_reward[taken].sum() / spent_s) if spent_s else 0.0

    def curve(self) -> tuple[Floats, Floats]:
        """Thresholds on both sides of the best one, and what each earns."""
        rates, earned = earnings_by_threshold(self.reward, self.duration_s, self.waited_s.sum())
        tried = np.linspace(0, max(2 * self.best_threshold, np.percentile(rates, 80), 1e-9), 400)
        return tried, np.append(0.0, earned)[np.searchsorted(-rates, -tried, side="right")]

    def scorer(self, seed: int) -> Scorer:
        everything = self.taken(TAKE_EVERYTHING)
        return Scorer(self.scored_reward, self.clock_s, self.waited_s, seed, everything)

    def busier(self, times: float) -> Self:
        return replace(self, waited_s=self.waited_s / times)

    def without(self, rows: Mask) -> Self:
        kept = {name: getattr(self, name)[~rows] for name in ("reward", "duration_s", "waited_s")}
        return replace(self, **kept)


@dataclass(frozen=True)
class FleetStream(Stream):
    """Offers to an agent with several slots. They keep coming, and are lost if none is free."""

    keeps_coming = True

    @cached_property
    def best_threshold(self) -> float:
        """There is no formula, so it is the best of those tried."""
        tried, earned = self._curve
        return float(tried[earned.argmax()])

    @property
    def clock_s(self) -> Floats:
        return np.zeros(len(self.reward))

    def fitting(self, wanted: Mask) -> Mask:
        rows = np.flatnonzero(wanted)
        starts_s = self.waited_s.cumsum()[rows]
        ends_s = starts_s + self.duration_s[rows]
        taken, free_at_s = np.zeros(len(self.reward), dtype=bool), [0.0] * self.slots
        for row, start_s, end_s in zip(
            rows.tolist(), starts_s.tolist(), ends_s.tolist(), strict=True
        ):
            if free_at_s[0] <= start_s:
                heapq.heapreplace(free_at_s, end_s)
                taken[row] = True
        return taken

    def best_cut_off(self, merit: Floats) -> float:
        tried, earned = self._try_cut_offs(merit)
        return float(tried[earned.argmax()])

    def curve(self) -> tuple[Floats, Floats]:
        return self._curve

    @cached_property
    def _curve(self) -> tuple[Floats, Floats]:
        return self._try_cut_offs(self.pay_per_hour)

    def _try_cut_offs(self, merit: Floats) -> tuple[Floats, Floats]:
        shares = np.arange(1, THRESHOLDS_TRIED) / THRESHOLDS_TRIED
        # The poorest few can fill a slot for hours, so the low end is tried more finely.
        quantiles = np.quantile(merit, np.append(shares[:3] / 4, shares))
        tried = np.unique(np.append(quantiles, 0.0).clip(min=0))
        return tried, np.array([self._earned_from(self.fitting(merit >= each)) for each in tried])


@dataclass(frozen=True, kw_only=True)
class BookedStream(FleetStream):
    """Requests for later. One is lost unless a slot is free for all of its time."""

    starts_at: Floats
    is_scored: Mask

    # A sample of the requests would leave the calendar emptier than it is.
    most_fitted = math.inf

    @cached_property
    def diary(self) -> Diary:
        return Diary(self.starts_at, self.duration_s, self.slots)

    @property
    def scored_reward(self) -> Floats:
        return self.reward * self.is_scored

    def fitting(self, wanted: Mask) -> Mask:
        return self.diary.fill(wanted)

    def without(self, rows: Mask) -> Self:
        rest = super().without(rows)
        return replace(rest, starts_at=self.starts_at[~rows], is_scored=self.is_scored[~rows])


def has_all_its_rivals(log: Log) -> Mask:
    """The bookings that start before the log ends. For later days, more requests are to come."""
    assert log.at is not None, "a booking has its time"
    assert log.starts_at is not None, "and its start"
    return np.asarray(log.starts_at <= log.at.max())


def scored_bookings(log: Log) -> Mask:
    """Holding a later day for requests that the log lacks would look like a loss."""
    past = has_all_its_rivals(log)
    return past if past.mean() >= LEAST_SHARE_SCORED else np.ones(len(log), dtype=bool)


def stream_of(log: Log, rate: OfferRate, slots: int, seed: int) -> Stream:
    if log.starts_at is not None:
        tasks = log.reward, log.duration_s, rate.idle_s(len(log))
        return BookedStream(*tasks, slots, starts_at=log.starts_at, is_scored=scored_bookings(log))
    if slots == 1:
        return Stream(log.reward, log.busy_s, rate.idle_s(len(log)))
    mean_s = HOUR_S / rate.per_hour
    if rate.waits is None:
        # Evenly spaced offers would hide the bursts in which a fleet runs out of slots.
        gaps_s = np.random.default_rng(seed).exponential(size=len(log))
        return FleetStream(log.reward, log.duration_s, gaps_s * mean_s / gaps_s.mean(), slots)
    # A break is cut short, but stays long enough for the running tasks to end.
    unknown_s = np.where(np.arange(len(log)), rate.waits.break_s or mean_s, mean_s)
    gaps_s = np.where(np.isnan(rate.waits.seconds), unknown_s, rate.waits.seconds)
    return FleetStream(log.reward, log.duration_s, gaps_s, slots)
