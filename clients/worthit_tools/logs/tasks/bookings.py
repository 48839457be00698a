"""The two times of a booking: when it was made, and when its work starts."""

import numpy as np

from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.table import Ints
from worthit_tools.play import Floats

# The service takes no booking that lies further ahead.
LONGEST_NOTICE_S = 730 * DAY_S


def settle_times(
    booked_at: Floats, starts_at: Floats, lines: Ints, account: Account
) -> tuple[Floats, Floats]:
    """A task with only one of the two started as it came. One with neither keeps its NaN."""
    if (late := booked_at > starts_at + DAY_S).any():
        account.notes.append(
            f"A task that was booked after its start is taken to have come at its start: "
            f"{cite_lines(lines[late])}."
        )
    starts_at = np.where(np.isnan(starts_at), booked_at, starts_at)
    booked_at = np.fmin(_spread_over_the_day(booked_at), starts_at)
    return np.maximum(booked_at, starts_at - LONGEST_NOTICE_S), starts_at


def _spread_over_the_day(at: Floats) -> Floats:
    """Bookings that have only a date did not all come at midnight. They keep the file's order."""
    known = at[~np.isnan(at)]
    if len(np.unique(known % DAY_S)) > 2:
        return at
    order = np.argsort(at, kind="stable")[: len(known)]
    _, firsts, counts = np.unique(at[order], return_index=True, return_counts=True)
    spread = at.copy()
    ranks = np.arange(len(order)) - np.repeat(firsts, counts)
    spread[order] += np.floor(DAY_S * ranks / np.repeat(counts, counts))
    return spread
