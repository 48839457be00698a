"""Waits and pay as they were, by hour of the day and by drop-off place."""

import math
from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats
from worthit_tools.replay.scores import Estimate
from worthit_tools.replay.when_where.areas import FEWEST_TASKS, UNKNOWN, Areas, busiest

FEWEST_IN_THE_LOG = 30
# Hours are joined until a usual row of the table has this many tasks.
TASKS_A_ROW = 15
HOURS_JOINED = (1, 2, 3, 4, 6)
ELSEWHERE, NOT_GIVEN = "(elsewhere)", "(not given)"
_Z = 1.96


@dataclass(frozen=True)
class Profile:
    """One span of hours, or one place. A figure is None if too few rows show it."""

    name: str
    tasks: int
    """That began in these hours, or ended in this place."""
    pay_per_hour: Estimate | None
    """Of those tasks, without any wait."""
    wait_s: Estimate | None
    """For an agent that became free then or there."""
    earned_per_hour: Estimate | None
    """Over that wait and the task that ended it."""


def by_hour(log: Log, waits_s: Floats) -> list[Profile]:
    if log.time_of_day_s is None or len(log) < FEWEST_IN_THE_LOG:
        return []
    began = log.time_of_day_s // HOUR_S
    became_free = (log.time_of_day_s - waits_s) % DAY_S // HOUR_S
    known = began[~np.isnan(began)]
    for width in HOURS_JOINED:
        if len(known) >= TASKS_A_ROW * len(np.unique(known // width)):
            break
    profiles = [
        _profile(
            f"{first:02}:00-{first + width:02}:00",
            log,
            waits_s,
            began // width == first // width,
            became_free // width == first // width,
        )
        for first in _from_the_start_of_work(known, width)
    ]
    return _if_they_compare([each for each in profiles if each.tasks >= FEWEST_TASKS])


def by_place(log: Log, waits_s: Floats, areas: Areas) -> list[Profile]:
    """The busiest places first."""
    if len(log) < FEWEST_IN_THE_LOG:
        return []
    shown = busiest(areas.dropoff[areas.dropoff != UNKNOWN])
    profiles = _if_they_compare(
        [
            _profile(
                areas.names[area], log, waits_s, areas.dropoff == area, areas.waited_at == area
            )
            for area in shown
        ]
    )
    listed, both = np.append(shown, UNKNOWN), (areas.dropoff, areas.waited_at)
    rest = [
        _profile(ELSEWHERE, log, waits_s, *(~np.isin(codes, listed) for codes in both)),
        _profile(NOT_GIVEN, log, waits_s, *(codes == UNKNOWN for codes in both)),
    ]
    return profiles and profiles + [each for each in rest if each.tasks >= FEWEST_TASKS]


def ratio(above: Floats, below: Floats) -> Estimate | None:
    """Sum over sum, with Student's interval on a log scale, since waits and pay are skewed."""
    count = len(above)
    if count < FEWEST_TASKS or not below.any():
        return None
    value = float(above.sum() / below.sum())
    error = float(np.std(above - value * below, ddof=1) * math.sqrt(count) / below.sum())
    # The first term of Student's quantile beyond the normal one, a little widened for skew.
    margin = error * (_Z + (_Z**3 + _Z) / (4 * (count - 3)))
    if above.min() < 0 or not value:
        return Estimate(value, value - margin, value + margin)
    return Estimate(value, value / math.exp(margin / value), value * math.exp(margin / value))


def _profile(name: str, log: Log, waits_s: Floats, tasks: Mask, waits: Mask) -> Profile:
    waits = waits & ~np.isnan(waits_s)
    # A declined offer ends a wait, but takes no time, pays nothing and leads nowhere.
    taken = np.ones(len(log), dtype=bool) if log.taken is None else log.taken
    tasks, next_taken = tasks & taken, taken[waits]
    spent_s = waits_s[waits] + log.busy_s[waits] * next_taken
    return Profile(
        name,
        int(tasks.sum()),
        ratio(log.reward[tasks], log.busy_s[tasks] / HOUR_S),
        ratio(waits_s[waits], np.ones(len(spent_s))),
        ratio(log.reward[waits] * next_taken, spent_s / HOUR_S),
    )


def _from_the_start_of_work(hours: Floats, width: int) -> list[int]:
    """So that an evening's rows stay together past midnight."""
    firsts = np.arange(0, 24, width)
    counts = np.bincount((hours // width).astype(int), minlength=len(firsts))
    return list(np.roll(firsts, -int(counts.argmin()) if counts.min() < FEWEST_TASKS else 0))


def _if_they_compare(profiles: list[Profile]) -> list[Profile]:
    return profiles if len(profiles) > 1 else []
