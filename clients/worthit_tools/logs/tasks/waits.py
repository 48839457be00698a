"""Idle time before each task: from rows or a column that log it, or else from the timestamps."""

from dataclasses import replace

import numpy as np

from worthit.learners.quantities import LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.checks import gaps
from worthit_tools.logs.log import Waits
from worthit_tools.logs.tasks.lengths import read_side_lengths
from worthit_tools.logs.tasks.sifting import Rows
from worthit_tools.logs.tasks.working_day import Idleness, read_working_day
from worthit_tools.logs.text import counted, length
from worthit_tools.logs.vocabulary import words_of
from worthit_tools.play import Floats

# Logged waits that are further from the time between tasks are something else, as at a pickup.
MOST_TIMES_APART = 2


def find_waits(rows: Rows) -> Idleness:
    found = _between_bookings(rows) or _between_arrivals(rows) or _as_stated(rows)
    if found is None:
        by_clock = read_working_day(rows)
        found = (
            _in_rows(rows, by_clock)
            or _in_a_column(rows, by_clock)
            or _in_time_online(rows)
            or by_clock
        )
    rows.account.notes += found.notes
    if isinstance(waits := found.waits, str):
        return found
    # An offer declined at an unknown pay is no task, so the wait for the next one goes on.
    unknown = rows.declined & ~rows.kept
    seconds = waits.seconds
    if unknown.any():
        seconds = seconds + rows.sequence.handed_on(seconds, unknown, rows.kept)
    if not (seconds[rows.kept] > 0).any():
        return Idleness("it has no time between tasks", found.unshared_s)
    return Idleness(Waits(seconds, waits.break_s), found.unshared_s)


def _as_stated(rows: Rows) -> Idleness | None:
    """An app that states its waits, as in a history, knows them better than the clock does."""
    column = rows.layout.wait
    is_stated = column and words_of(column.name) & {"waited", "offer"} and not rows.activities
    return _in_a_column(rows, None) if is_stated else None


def _in_rows(rows: Rows, by_clock: Idleness) -> Idleness | None:
    if rows.activities is None or not (waiting := rows.activities.waiting).any():
        return None
    count, tasks = int(waiting.sum()), int(rows.kept.sum())
    waits_s = rows.sequence.handed_on(rows.duration_s, waiting, rows.kept)
    # A few such rows cannot be all of the waiting, nor can fewer than the other unpaid rows.
    others = len(rows.account.skipped.get("blank_reward", ()))
    is_a_part = rows.hints.wait is None and (rows.layout.wait or count < max(tasks / 4, others))
    found = (
        None if is_a_part else _logged(rows, waits_s, rows.activities.describe(waiting), by_clock)
    )
    if found is None:
        rows.account.skip("waiting", rows.lines[waiting])
    else:
        rows.account.notes.append(
            f"{counted(count, 'row')} log waiting, {length(waits_s.sum())} in all, "
            "and are no tasks."
        )
    return found


def _in_a_column(rows: Rows, by_clock: Idleness | None) -> Idleness | None:
    column, hints = rows.layout.wait, rows.hints
    if column is None:
        return None
    waits_s = read_side_lengths(column, rows.marks, hints.duration_unit if hints.wait else None)
    if waits_s is None:
        doubt = f"{column} has no unit. Put one in its name, or give --wait with --duration-unit"
        if hints.wait:
            raise UserError(doubt)
        rows.account.notes.append(f"The waits are not used: {doubt}.")
        return None
    return _logged(rows, waits_s, str(column), by_clock)


def _in_time_online(rows: Rows) -> Idleness | None:
    if rows.online is None:
        return None
    online_s, source = rows.online
    named = f"{source}, less {rows.layout.duration[0]}"
    return _logged(rows, np.maximum(online_s - rows.duration_s, 0), named, None)


def _logged(rows: Rows, waits_s: Floats, source: str, by_clock: Idleness | None) -> Idleness | None:
    """None if the waits do not add up to about the time between the tasks."""
    waits_s = np.where(waits_s <= LONGEST_S, waits_s, np.nan)
    if not (waits_s[rows.kept] > 0).any():
        return None
    found = Idleness(Waits(waits_s))
    if by_clock and isinstance(by_clock.waits, Waits) and not rows.hints.wait:
        both = rows.kept & ~np.isnan(waits_s + by_clock.waits.seconds)
        logged_s, between_s = waits_s[both].sum(), by_clock.waits.seconds[both].sum()
        if not between_s / MOST_TIMES_APART <= logged_s <= between_s * MOST_TIMES_APART:
            rows.account.notes.append(
                f"The waiting in {source} comes to {length(logged_s)}, but the times show "
                f"{length(between_s)} between those tasks, so the times are used."
            )
            return None
        found = replace(by_clock, waits=found.waits)
    rows.account.columns["wait"] = source
    mean_task_s = float(rows.duration_s[rows.kept].mean())
    doubt = None if rows.hints.wait else gaps.why_not_believed(waits_s[rows.kept], mean_task_s)
    return Idleness(doubt) if doubt else found


def _between_bookings(rows: Rows) -> Idleness | None:
    """The calendar fills by the clock, so no gap is a break."""
    if rows.starts_at is None or (at := rows.at) is None:
        return None
    order = rows.sequence.by_time[rows.kept[rows.sequence.by_time]]
    if not np.ptp(at[order]):
        raise UserError(
            f"every task has the same time in {rows.layout.booked}, so it shows no stream of "
            "bookings; --booked names another column, and --booked none does without"
        )
    waits_s = np.full(len(at), np.nan)
    waits_s[order[1:]] = np.diff(at[order])
    return Idleness(Waits(waits_s))


def _between_arrivals(rows: Rows) -> Idleness | None:
    """Offers to a fleet keep coming while its tasks run, so a wait is from start to start."""
    if rows.hints.slots == 1 or rows.hints.wait or (at := rows.at) is None:
        return None
    by_time = rows.sequence.by_time
    order = by_time[((rows.kept | rows.declined) & ~np.isnan(at))[by_time]]
    steps_s = np.diff(at[order])
    if len(steps_s) < gaps.FEWEST_WAITS or not steps_s.any():
        return Idleness("it has too few tasks")
    steps_s = np.diff(_spread_ties(at[order]))
    usual_task_s = float(np.median(rows.duration_s[rows.kept]))
    break_s = gaps.break_after_s(steps_s, at[order], usual_task_s)
    waits_s = np.full(len(at), np.nan)
    waits_s[order[1:]] = np.where(steps_s <= break_s, steps_s, np.nan)
    return Idleness(Waits(waits_s, break_s))


def _spread_ties(at: Floats) -> Floats:
    """Times that were rounded to the quarter hour, or the day, did not all come at once."""
    moments, firsts, counts = np.unique(at, return_index=True, return_counts=True)
    shares = (np.arange(len(at)) - np.repeat(firsts, counts)) / np.repeat(counts, counts)
    return np.asarray(at + shares * np.diff(moments).min())
