"""Clock changes: what local times mean in a zone, and which tasks a change could alter."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.table import Mask
from worthit_tools.logs.text import quoted
from worthit_tools.play import Floats

# Clocks change on the half hour at the finest.
STEP_S = 1800
# One zone for each rule under which many people's clocks change, all early on a Sunday.
_CHANGING_ZONES = (
    "America/New_York",
    "Europe/London",
    "Europe/Berlin",
    "Europe/Athens",
    "Australia/Sydney",
    "Pacific/Auckland",
)
_A_SUNDAY_AT_ONE_S = 3 * DAY_S + 3600
_CHANGES_LAST_S = 3 * 3600


def zone_named(name: str) -> ZoneInfo:
    spelled = {zone.casefold(): zone for zone in available_timezones()}.get(name.casefold())
    if spelled is None:
        raise UserError(
            f"--timezone: {quoted(name)} is unknown; give one like Europe/Berlin or UTC"
        )
    return ZoneInfo(spelled)


def offsets_s(zone: ZoneInfo, local_s: Floats, fold: int) -> Floats:
    """The offset from UTC. In an hour that comes twice, `fold` chooses the first or the second."""
    steps, codes = np.unique(np.nan_to_num(local_s) // STEP_S, return_inverse=True)
    epoch = datetime(1970, 1, 1, tzinfo=zone)
    moments = ((epoch + timedelta(seconds=STEP_S * step)).replace(fold=fold) for step in steps)
    offsets = [(moment.utcoffset() or timedelta()).total_seconds() for moment in moments]
    return np.array(offsets, dtype=float).take(codes)


def span_s(zone: ZoneInfo, start_s: Floats, end_s: Floats) -> Floats:
    """The time between two local times. Of two readings, the shorter that is positive."""
    spans = np.array(
        [
            end_s
            - offsets_s(zone, end_s, end_fold)
            - start_s
            + offsets_s(zone, start_s, start_fold)
            for start_fold, end_fold in ((0, 0), (0, 1), (1, 1))
        ]
    )
    shortest = np.where(spans >= 0, spans, np.inf).min(axis=0)
    return np.asarray(np.where(np.isinf(shortest), spans[0], shortest))


def may_cross_a_change(start_s: Floats, end_s: Floats) -> Mask:
    """The tasks whose length depends on a zone that the file does not name."""
    earlier, later = np.minimum(start_s, end_s), np.maximum(start_s, end_s)
    sunday_s = later - (later - _A_SUNDAY_AT_ONE_S) % (7 * DAY_S)
    near = earlier < sunday_s + _CHANGES_LAST_S
    rows = np.flatnonzero(near)
    days_around_s = (earlier[rows] // DAY_S - 1) * DAY_S, (later[rows] // DAY_S + 1) * DAY_S
    crossing = np.zeros(len(near), dtype=bool)
    for zone in map(ZoneInfo, _CHANGING_ZONES):
        # Most Sundays have no change, which is quick to tell from the days around them.
        before_s, after_s = (offsets_s(zone, day_s, 0) for day_s in days_around_s)
        changing = rows[before_s != after_s]
        starts, ends = start_s[changing], end_s[changing]
        spans = span_s(zone, starts, ends)
        exist = _exists(zone, starts) & _exists(zone, ends)
        crossing[changing] |= exist & (spans > 0) & (np.abs(spans - (ends - starts)) > 1)
    return crossing


def _exists(zone: ZoneInfo, local_s: Floats) -> Mask:
    """False in the hour that a change skips."""
    return offsets_s(zone, local_s, 0) >= offsets_s(zone, local_s, 1)
