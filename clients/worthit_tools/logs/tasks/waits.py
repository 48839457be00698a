"""Idle time before each task: as logged, or worked out from the timestamps."""

import numpy as np

from worthit.learners.quantities import LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, Waits
from worthit_tools.logs.parse.values.numbers import Marks
from worthit_tools.logs.table import Column, Ints, Mask
from worthit_tools.logs.tasks.lengths import read_side_lengths
from worthit_tools.play import Floats

FEWEST_WAITS = 10
# Couriers stack some orders. More overlap than this means that the log mixes agents.
MOST_OVERLAP = 0.3
# Random waits pass ten times their median once in a thousand.
BREAK_IN_MEDIANS = 10
SHORTEST_BREAK_IN_TASKS = 2
# A sample of a fleet's trips, or one task a day, has gaps that are not spent waiting.
LONGEST_WAIT_IN_TASKS = 12


def logged_waits(column: Column, marks: Marks, hints: Hints, account: Account) -> Floats | None:
    waits_s = read_side_lengths(column, marks, hints.duration_unit if hints.wait else None)
    if waits_s is not None:
        return np.where(waits_s <= LONGEST_S, waits_s, np.nan)
    doubt = f"{column} has no unit. Put one in its name, or give --wait with --duration-unit"
    if hints.wait:
        raise UserError(doubt)
    account.notes.append(f"The waits are not used: {doubt}.")
    return None


def of_kept_rows(waits: Waits, kept: Mask, declined: Mask) -> Waits | str:
    """An offer declined at an unknown pay is no task, so the wait for the next one goes on."""
    carried_s = np.cumsum(np.where(declined & ~kept, np.nan_to_num(waits.seconds), 0.0))
    seconds = waits.seconds[kept] + np.diff(carried_s[kept], prepend=0.0)
    return Waits(seconds, waits.break_s) if (seconds > 0).any() else "it has no time between tasks"


def waits_between(at: Floats, duration_s: Floats, taken: Mask, agent: Ints) -> Waits | str:
    """The waits of tasks that are in order of time, or else why these times cannot tell them."""
    gaps_s = _gaps_s(at, np.where(taken, duration_s, 0.0), agent)
    idle_s = gaps_s[gaps_s >= 0]
    follow_ons = np.count_nonzero(~np.isnan(gaps_s))
    if np.count_nonzero(gaps_s < 0) > MOST_OVERLAP * follow_ons:
        return "its tasks overlap in time, as when it mixes several drivers"
    if 2 * follow_ons < len(at) - 1:
        return "it has too few tasks for each driver"
    if len(idle_s) < FEWEST_WAITS:
        return "it has too few tasks"
    usual_gap_s, usual_task_s = float(np.median(idle_s)), float(np.nanmedian(duration_s))
    if usual_gap_s > LONGEST_WAIT_IN_TASKS * usual_task_s:
        return "its tasks lie too far apart to tell waiting from time off"
    break_s = max(BREAK_IN_MEDIANS * usual_gap_s, SHORTEST_BREAK_IN_TASKS * usual_task_s)
    return Waits(np.where((gaps_s >= 0) & (gaps_s <= break_s), gaps_s, np.nan), break_s)


def _gaps_s(at: Floats, busy_s: Floats, agent: Ints) -> Floats:
    """From when each task's agent was last free until the task came. Negative if still busy."""
    gaps_s = np.full(len(at), np.nan)
    by_agent = np.argsort(agent, kind="stable")
    for rows in np.split(by_agent, np.flatnonzero(np.diff(agent[by_agent])) + 1):
        if len(rows) > 1:
            ends = at[rows] + busy_s[rows]
            # Only the last two tasks count, so that one wild duration spoils only two waits.
            free_since = np.fmax(ends[:-1], np.append(np.nan, ends[:-2]))
            gaps_s[rows[1:]] = at[rows[1:]] - np.where(np.isnan(ends[:-1]), np.nan, free_since)
    return np.round(gaps_s, 4)
