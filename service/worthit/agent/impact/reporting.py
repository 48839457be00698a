"""What the reports leave open: whether work went unreported, and why advice was not taken."""

import math

import numpy as np

from worthit.agent.account.uptake import EARLIEST_END
from worthit.agent.impact.ledger import Flags, Ledger

MOST_UNREPORTED = 0.03
FEWEST_UNSHOWN = 10
"""After so many good offers on shadow days, one of them should have been reported as done."""
OWN_MIND = 0.05
"""An agent that does this share of its tasks against the advice is choosing for itself."""


def misses_reports(rows: Ledger, slots: int) -> bool:
    """Whether tasks seem to have been done with no report, so that pay is missing."""
    if np.sum(rows.accept & rows.shadow) >= FEWEST_UNSHOWN and not rows.taken[rows.shadow].any():
        return True
    silent = (rows.accept & ~rows.shadow & ~rows.reported & ~rows.at_work)[:-1]
    tolerated = 1 + MOST_UNREPORTED * rows.taken.sum()
    if slots > 1 or rows.untimed.any():
        return bool(silent.sum() > tolerated) and not _has_own_mind(rows)
    # Advice that was let go is soon followed by another offer, unless chance makes a long wait.
    waits_s = rows.waited_s[~np.isnan(rows.waited_s)]
    length_s = EARLIEST_END * rows.time_s[:-1][silent]
    by_chance = np.exp(-length_s / max(waits_s.mean(), 1e-6)).sum() if len(waits_s) else 0.0
    quiet = np.sum(np.diff(rows.at)[silent] >= length_s)
    nights = np.sum(np.diff(rows.day)[silent] != 0)
    return bool(quiet - nights - by_chance > tolerated + 3 * math.sqrt(by_chance))


def within_reach(rows: Ledger) -> list[Flags]:
    """The offers that could be had: one reading, or the most and the least hopeful.

    An agent that keeps to the advice but misses some of it may have lost those to other drivers.
    It would then have lost as many of the rest.
    """
    advised = rows.accept & ~rows.shadow & ~rows.at_work
    missed = advised & ~rows.taken
    if not missed[:-1].any() or _has_own_mind(rows):
        return [rows.allowed]
    lost_so_far = np.floor(np.cumsum(~advised) * missed.sum() / advised.sum())
    lost = np.where(advised, missed, np.diff(lost_so_far, prepend=0) > 0)
    return [rows.allowed, rows.allowed & ~lost]


def _has_own_mind(rows: Ledger) -> bool:
    done = rows.taken & ~rows.shadow
    return bool(np.sum(done & ~rows.accept) > OWN_MIND * done.sum())
