"""Spells of work on one line of time: the gaps between them, and the minutes that they share."""

from functools import cached_property

import numpy as np

from worthit_tools.logs.table import Ints, Mask, nearly_all
from worthit_tools.play import Floats

# Times are logged to the quarter of an hour for privacy, and to five minutes or one by hand.
ROUNDINGS_S = (3600, 1800, 900, 300, 60)
SURELY_ROUNDED_S = 900
# Fewer times than this may all be round by chance.
FEWEST_TO_TELL = 6


class Spells:
    """Rows with a known start and length, ordered by agent and then by time.

    Each agent's clock is moved to begin after the agent before has ended, so that one pass over
    the arrays serves any number of agents.
    """

    def __init__(self, at: Floats, length_s: Floats, agent: Ints) -> None:
        self.at, self.length_s = at, length_s
        self.is_first: Mask = np.diff(agent, prepend=-2) != 0
        firsts = np.flatnonzero(self.is_first)
        own = np.cumsum(self.is_first) - 1
        since_first_s = at - at[firsts][own]
        careers_s = (
            np.maximum.reduceat(since_first_s, firsts) + np.add.reduceat(length_s, firsts) + 1
        )
        self._starts = since_first_s + (np.cumsum(careers_s) - careers_s)[own]
        self._ends = self._starts + length_s

    @cached_property
    def rounding_s(self) -> float:
        steps_s = ROUNDINGS_S if len(self.at) >= FEWEST_TO_TELL else ROUNDINGS_S[-1:]
        for step_s in steps_s:
            # A whole hour may also be the true start of a batch, whose tasks would not fit in turn.
            is_round = nearly_all(self.at % step_s == 0)
            if is_round and (step_s <= SURELY_ROUNDED_S or nearly_all(self._delays_s() <= step_s)):
                return step_s
        return 1.0

    def gaps_in_turn_s(self) -> Floats:
        """If each row waits for the one before to end. Work and gaps then add up to the day."""
        starts = self._starts + self._delays_s()
        gaps_s = starts - np.append(np.nan, (starts + self.length_s)[:-1])
        return np.where(self.is_first, np.nan, np.round(gaps_s, 3))

    def _delays_s(self) -> Floats:
        idle_so_far_s = self._starts - (np.cumsum(self.length_s) - self.length_s)
        return np.asarray(np.maximum.accumulate(idle_so_far_s) - idle_so_far_s)

    @cached_property
    def gaps_s(self) -> Floats:
        """From when the agent was last free. Negative if still busy, and NaN for its first row."""
        free_since = np.append(np.nan, np.maximum.accumulate(self._ends)[:-1])
        return np.where(self.is_first, np.nan, np.round(self._starts - free_since, 3))

    @cached_property
    def overlaps(self) -> Mask:
        """The rows that begin during another, by more than rounding explains."""
        return np.asarray(self.gaps_s < -self.rounding_s)

    @cached_property
    def overlap_share(self) -> float:
        return float(self.overlaps.sum() / max((~self.is_first).sum(), 1))

    def running(self) -> Ints:
        """How many rows are under way as each begins, itself among them."""
        ended = np.searchsorted(np.sort(self._ends), self._starts + self.rounding_s, side="right")
        return np.asarray(np.maximum(np.arange(1, len(self.at) + 1) - ended, 1))

    def progress(self) -> Floats:
        """How far along the row before was as each began, from 0 to 1. NaN if it was over."""
        before_s = np.maximum(np.roll(self.length_s, 1), 1e-9)
        shares = np.diff(self._starts, prepend=np.nan) / before_s
        return np.where(self.overlaps & (shares < 1), shares, np.nan)

    def unshared_s(self) -> Floats:
        """Each row's length, when a minute that several share is split evenly among them."""
        edges = np.concatenate([self._starts, self._ends])
        order = np.argsort(edges, kind="stable")
        running = np.cumsum(np.where(order < len(self.at), 1, -1))[:-1]
        each_s = np.empty(len(edges))
        each_s[order] = np.append(0.0, np.cumsum(np.diff(edges[order]) / np.maximum(running, 1)))
        at_start_s, at_end_s = np.split(each_s, 2)
        return np.round(at_end_s - at_start_s, 4)
