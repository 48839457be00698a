"""Local time, as seconds since a Monday's midnight, so that rushes stay put when clocks change."""

from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats
from worthit.learners.quantities import HOUR_S

DAY_S = 24 * HOUR_S
WEEK_S = 7 * DAY_S
_FIRST_MONDAY_S = 4 * DAY_S
# Clocks change on the hour or the half hour.
_SLICE_S = HOUR_S / 2


def local_s(at: float, timezone: str) -> float:
    """A Unix time on the local clock.

    >>> local_s(1780272000, "Europe/Paris") % WEEK_S / HOUR_S  # a Monday, 00:00 UTC
    2.0
    """
    return at + _shift_s(at // _SLICE_S, timezone)


def all_local_s(at: Floats, timezone: str) -> Floats:
    slices, index = np.unique(at // _SLICE_S, return_inverse=True)
    shifts: Floats = np.array([_shift_s(each, timezone) for each in slices.tolist()])
    return at + shifts[index]


@lru_cache(maxsize=4096)
def _shift_s(time_slice: float, timezone: str) -> float:
    try:
        offset = datetime.fromtimestamp(time_slice * _SLICE_S, ZoneInfo(timezone)).utcoffset()
    except (OverflowError, ValueError):  # beyond the calendar's years
        offset = None
    return (offset.total_seconds() if offset else 0.0) - _FIRST_MONDAY_S
