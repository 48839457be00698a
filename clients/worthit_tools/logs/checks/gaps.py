"""Gaps between tasks: which are waits for an offer, and whether what is left can be believed."""

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.table import Ints
from worthit_tools.logs.text import length
from worthit_tools.play import Floats

FEWEST_WAITS = 10
# Random waits pass ten times their median once in a thousand.
BREAK_IN_MEDIANS = 10
SHORTEST_BREAK_IN_TASKS = 2
# For someone who has nights off, a longer gap is time off however long the tasks are.
LONGEST_WAIT_S = 4 * HOUR_S
# A night is so many hours of the day in which at most this share of the tasks begins.
NIGHT_HOURS, AT_NIGHT = 5, 0.05
# Tasks this long, such as a room's bookings, go on through the night, and so do their waits.
OVERNIGHT_S = 16 * HOUR_S
# A mean wait of over an hour is doubted if it is also this many tasks long, or if so many of the
# gaps are breaks that the others likely are too.
LONG_WAIT_S, LONG_WAIT_IN_TASKS, MANY_BREAKS = HOUR_S, 3, 0.25
# Any mean wait is doubted outside these bounds, if it is not a machine's few seconds.
WAIT_IN_TASKS, BRIEF_S = (0.01, 12), 600.0

_TIME_OFF = "as when the rows are whole shifts, or a thin sample of the trips"


def break_after_s(gaps_s: Floats, at: Floats, usual_task_s: float) -> float:
    """The longest gap that is still a wait."""
    usual_gap_s = float(np.median(gaps_s[gaps_s >= 0])) if (gaps_s >= 0).any() else 0.0
    break_s = max(BREAK_IN_MEDIANS * usual_gap_s, SHORTEST_BREAK_IN_TASKS * usual_task_s)
    sleeps = usual_task_s < OVERNIGHT_S and _has_nights(at)
    return min(break_s, LONGEST_WAIT_S) if sleeps else break_s


def breaks_by_place_s(gaps_s: Floats, place: Ints, break_s: float) -> Floats:
    """The longest wait for each gap. At an airport it is longer than the log's own `break_s`."""
    rows = np.flatnonzero((gaps_s >= 0) & (gaps_s <= LONGEST_WAIT_S))
    rows = rows[np.argsort(place[rows] * 2.0 * LONGEST_WAIT_S + gaps_s[rows])]
    places, firsts, counts = np.unique(place[rows], return_index=True, return_counts=True)
    medians_s = np.zeros(place.max() + 1)
    medians_s[places] = gaps_s[rows[firsts + counts // 2]] * (counts >= FEWEST_WAITS)
    own_s = np.minimum(BREAK_IN_MEDIANS * medians_s, LONGEST_WAIT_S)
    return np.asarray(np.maximum(own_s, break_s)[place])


def why_no_working_day(gaps_s: Floats, break_s: Floats, mean_task_s: float) -> str | None:
    """Why these gaps, one for each task, are not those of someone who goes from task to task."""
    known_s = gaps_s[~np.isnan(gaps_s)]
    if 2 * len(known_s) < len(gaps_s) - 1:
        return "it has too few tasks for each driver, as a thin sample of a fleet has"
    waits_s = np.maximum(gaps_s[gaps_s <= break_s], 0)
    if 2 * len(waits_s) < len(known_s):
        return f"most of its tasks have time off between them, {_TIME_OFF}"
    mean_s = float(waits_s.mean()) if len(waits_s) else 0.0
    has_many_breaks = len(waits_s) < (1 - MANY_BREAKS) * len(known_s)
    if mean_s > LONG_WAIT_S and (has_many_breaks or mean_s > LONG_WAIT_IN_TASKS * mean_task_s):
        return _implausible(mean_s, mean_task_s)
    is_far_too_long = mean_s > max(WAIT_IN_TASKS[1] * mean_task_s, BRIEF_S)
    return _implausible(mean_s, mean_task_s) if is_far_too_long else None


def why_too_little(waits_s: Floats, mean_task_s: float) -> str | None:
    """Why a working day's waits, with NaN for its breaks, still tell no offer rate."""
    if len(waits_s) < FEWEST_WAITS:
        return "it has too few tasks"
    if np.nanmean(waits_s) < WAIT_IN_TASKS[0] * mean_task_s:
        return "it has next to no time between tasks, so its times cannot show the waiting"
    return None


def why_not_believed(logged_s: Floats, mean_task_s: float) -> str | None:
    """Waits that the file states get far more trust than gaps do."""
    mean_s = float(np.nanmean(logged_s))
    is_far_too_long = mean_s > max(WAIT_IN_TASKS[1] * mean_task_s, LONGEST_WAIT_S)
    return _implausible(mean_s, mean_task_s) if is_far_too_long else None


def _implausible(wait_s: float, task_s: float) -> str:
    return (
        f"it shows a mean wait of {length(wait_s)} for a task of {length(task_s)}, which is "
        f"implausible. That is likely time off, {_TIME_OFF}"
    )


def _has_nights(at: Floats) -> bool:
    by_hour = np.bincount((at % DAY_S // HOUR_S).astype(int), minlength=24)
    quietest = sum(np.roll(by_hour, shift) for shift in range(NIGHT_HOURS))
    return bool(np.min(quietest) <= AT_NIGHT * len(at))
