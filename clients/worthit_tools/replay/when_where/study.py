"""All that a log tells of hours and places."""

from dataclasses import dataclass, field

import numpy as np

from worthit_tools.logs.log import Log, Waits
from worthit_tools.play import Floats, Offers
from worthit_tools.replay.when_where.areas import find_areas
from worthit_tools.replay.when_where.holdout import Holdout, hold_out
from worthit_tools.replay.when_where.profiles import Profile, by_hour, by_place

LONG_WAIT_PERCENTILE = 99


@dataclass(frozen=True)
class Study:
    hours: list[Profile] = field(default_factory=list)
    places: list[Profile] = field(default_factory=list)
    holdout: Holdout | None = None


def study(
    log: Log, waits: Waits | None, offers: Offers | None, seed: int, cost_per_distance: float = 0.0
) -> Study:
    """`waits` are an agent's own idle times. Given `offers` too, `auto` meets held-out rows.

    The log's pay is after all costs. That of the offers still has `cost_per_distance` to bear.
    """
    waits_s = _before_the_end(log, waits) if waits else np.full(len(log), np.nan)
    areas = find_areas(log)
    holdout = None
    if waits and offers:
        holdout = hold_out(log, offers, waits_s, areas, seed, cost_per_distance)
    return Study(by_hour(log, waits_s), by_place(log, waits_s, areas), holdout)


def _before_the_end(log: Log, waits: Waits) -> Floats:
    """Of the waits that begin just before the log ends, it holds only the short ones."""
    if log.at is None or log.time_of_day_s is None or np.isnan(log.at).all():
        return waits.seconds
    latest = np.nanmax(log.at) - np.nanpercentile(waits.seconds, LONG_WAIT_PERCENTILE)
    return np.where(log.at - waits.seconds > latest, np.nan, waits.seconds)
