"""Idle time before each task: from rows or a column that log it, or else from the timestamps."""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import LONGEST_S
from worthit_tools.errors import UserError
from worthit_tools.logs.checks import gaps
from worthit_tools.logs.checks.overlaps import SLIPS, why_mixed
from worthit_tools.logs.log import Waits
from worthit_tools.logs.table import Ints, Mask
from worthit_tools.logs.tasks.lengths import read_side_lengths
from worthit_tools.logs.tasks.places import rough_codes
from worthit_tools.logs.tasks.sifting import Rows, is_about
from worthit_tools.logs.tasks.spells import Spells
from worthit_tools.logs.text import counted, length
from worthit_tools.logs.vocabulary import roles_of, words_of
from worthit_tools.play import Floats

# A column named only "wait" that is under this share of the gaps is the wait at the pickup.
AT_THE_PICKUP = 0.5


@dataclass(frozen=True)
class Idleness:
    """Arrays have a value for each row of the file."""

    waits: Waits | str
    """Or else why the file cannot tell them."""
    unshared_s: Floats | None = None


def find_waits(rows: Rows) -> Idleness:
    found = (
        _between_arrivals(rows)
        or _logged_in_rows(rows)
        or _logged_in_a_column(rows)
        or _from_timestamps(rows)
    )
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


def _logged_in_rows(rows: Rows) -> Idleness | None:
    if rows.activities is None or not (waiting := rows.activities.waiting).any():
        return None
    named = rows.activities.describe(waiting)
    count, tasks = int(waiting.sum()), int(rows.kept.sum())
    # A few such rows cannot be all of the waiting.
    if rows.hints.wait is None and (rows.layout.wait or 4 * count < tasks):
        rows.account.skip("waiting", rows.lines[waiting])
        return None
    waits_s = rows.sequence.handed_on(rows.duration_s, waiting, rows.kept)
    rows.account.notes.append(
        f"{counted(count, 'row')} log waiting, {length(waits_s.sum())} in all, and are no tasks."
    )
    return _logged(rows, waits_s, named)


def _logged_in_a_column(rows: Rows) -> Idleness | None:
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
    waits_s = np.where(waits_s <= LONGEST_S, waits_s, np.nan)
    if not (waits_s[rows.kept] > 0).any():
        return None
    may_be_at_pickup = not (hints.wait or words_of(column.name) & {"waited", "idle", "offer"})
    if may_be_at_pickup and _is_far_below_the_gaps(rows, waits_s):
        rows.account.notes.append(
            f"{column} is far shorter than the time between tasks, so it is taken for waiting at "
            "the pickup. If it is idle time, name it with --wait."
        )
        return None
    return _logged(rows, waits_s, str(column))


def _logged(rows: Rows, waits_s: Floats, source: str) -> Idleness:
    rows.account.columns["wait"] = source
    mean_task_s = float(rows.duration_s[rows.kept].mean())
    doubt = None if rows.hints.wait else gaps.why_not_believed(waits_s[rows.kept], mean_task_s)
    return Idleness(doubt or Waits(waits_s))


def _is_far_below_the_gaps(rows: Rows, waits_s: Floats) -> bool:
    measured = _between_tasks(rows) if rows.has_times else ""
    if isinstance(measured, str):
        return False
    return bool(np.nanmean(waits_s) < AT_THE_PICKUP * np.nanmean(measured.seconds))


def _from_timestamps(rows: Rows) -> Idleness:
    if not rows.has_times:
        return Idleness("it has no waits, and no start times with their dates")
    worked, tasks = _spells(rows, rows.kept & ~rows.declined & ~rows.wild_duration)
    if tasks is None:
        return Idleness("it has too few tasks")
    unshared_s = None
    if tasks.overlap_share > SLIPS:
        if not rows.hints.stacked and (reason := _why_mixed(rows, worked, tasks)):
            return Idleness(reason)
        unshared_s = rows.duration_s.copy()
        unshared_s[worked] = np.maximum(tasks.unshared_s(), tasks.length_s / len(worked))
        rows.account.notes.append(
            f"{counted(int(tasks.overlaps.sum()), 'task')} began during another, as stacked, "
            "batched or queued orders do. The minutes that they share count once, so the work took "
            f"{length(unshared_s[rows.kept].sum())}. If the file mixes drivers instead, name their "
            "column with --agent."
        )
    waits = _between_tasks(rows)
    others_left_out = any(not is_about(each, rows.layout.agent) for each in rows.hints.where)
    if others_left_out and isinstance(waits, Waits):
        rows.account.notes.append("Time on the rows that --where left out counts as waiting.")
    return Idleness(waits, unshared_s)


def _why_mixed(rows: Rows, worked: Ints, tasks: Spells) -> str | None:
    named = rows.layout.agent is not None
    unused = (column for column in rows.layout.table.columns if not roles_of(column.name))
    return why_mixed(tasks, agents_are_named=named, labels=(each.take(worked) for each in unused))


def _between_tasks(rows: Rows) -> Waits | str:
    # A row that is skipped still shows that its agent was not idle.
    busy = rows.kept | rows.declined | ((rows.duration_s > 0) & ~rows.in_between)
    # How long a wild one really took is not known, and so neither is the wait after it.
    order, spells = _spells(rows, busy, no_length=rows.declined | rows.wild_duration)
    if spells is None:
        return "it has too few tasks"
    gaps_s = np.full(len(rows.lines), np.nan)
    gaps_s[order] = np.where(np.roll(rows.wild_duration[order], 1), np.nan, spells.gaps_s)
    tasks_s = rows.duration_s[rows.kept]
    break_s = gaps.break_after_s(gaps_s, spells.at, float(np.median(tasks_s)))
    breaks_s = gaps.breaks_by_place_s(gaps_s, rough_codes(rows.waited_at, len(gaps_s)), break_s)
    if reason := gaps.why_no_waits(gaps_s[busy], breaks_s[busy], float(tasks_s.mean())):
        return reason
    # An offer that came during another task took no waiting.
    return Waits(np.where(gaps_s <= breaks_s, np.maximum(gaps_s, 0), np.nan), break_s)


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


def _spells(rows: Rows, among: Mask, no_length: Mask | bool = False) -> tuple[Ints, Spells | None]:
    assert rows.at is not None, "the callers check for times"
    by_agent = rows.sequence.by_agent
    order = by_agent[(among & ~np.isnan(rows.at))[by_agent]]
    length_s = np.where(no_length, 0.0, np.minimum(rows.duration_s, LONGEST_S))[order]
    if not len(order):
        return order, None
    return order, Spells(rows.at[order], length_s, rows.sequence.agent[order])
