"""The timestamps read as each agent's working day: tasks, the waits between them, and breaks.

Shared minutes and waits are one inference. If the day that results is not believable, neither is
used, and each task keeps its whole duration.
"""

from dataclasses import dataclass, field

import numpy as np

from worthit.learners.quantities import LONGEST_S
from worthit_tools.logs.checks import gaps
from worthit_tools.logs.checks.overlaps import EARLY, SLIPS, why_mixed
from worthit_tools.logs.log import Waits, cite_lines
from worthit_tools.logs.table import Ints, Mask
from worthit_tools.logs.tasks.places import rough_codes
from worthit_tools.logs.tasks.sifting import Rows, is_about
from worthit_tools.logs.tasks.spells import Spells
from worthit_tools.logs.text import counted, length
from worthit_tools.logs.vocabulary import Role, fit, roles_of
from worthit_tools.play import Floats

# So many tasks with no time, or this share of all, may hide in the waits without harm.
MOST_ASTRAY, MOST_ASTRAY_SHARE = 2, 0.03
ROWS_TO_TELL = 10_000


@dataclass(frozen=True)
class Idleness:
    """Arrays have a value for each row of the file."""

    waits: Waits | str
    """Or else why the file cannot tell them."""
    unshared_s: Floats | None = None
    notes: list[str] = field(default_factory=list)


def read_working_day(rows: Rows) -> Idleness:
    if rows.at is None or not rows.has_times:
        return Idleness("it has no waits, and no start times with their dates")
    at, notes = rows.at, []
    worked = rows.kept & ~rows.declined & ~rows.wild_duration
    if not (worked & ~np.isnan(at)).any():
        return Idleness("it has too few tasks")
    order, tasks = _spells(rows, at, worked)
    if tasks.overlap_share > SLIPS and _are_ends(rows, at, order[:ROWS_TO_TELL]):
        at = at - np.nan_to_num(rows.duration_s) * ~rows.declined
        order, tasks = _spells(rows, at, worked)
        notes.append(f"{rows.layout.start} is read as each task's end, as then none overlap.")

    are_stacked = tasks.overlap_share > SLIPS
    if are_stacked and not rows.hints.stacked and (reason := _why_mixed(rows, order, tasks)):
        return Idleness(reason)
    waits, doubt = _between_tasks(rows, at, are_stacked=are_stacked)
    if isinstance(waits, Waits) and not all(
        is_about(c, rows.layout.agent) for c in rows.hints.where
    ):
        notes.append("Time on the rows that --where left out counts as waiting.")
    if not are_stacked:
        return Idleness(waits, None, notes)
    overlapping = f"{counted(int(tasks.overlaps.sum()), 'task')} began during another"
    if doubt and not rows.hints.stacked:
        note = f"{overlapping}, but the times are not one driver's day, so each counts in full."
        return Idleness(doubt, None, [note])
    unshared_s = rows.duration_s.copy()
    unshared_s[order] = np.maximum(tasks.unshared_s(), tasks.length_s / len(order))
    notes.append(
        f"{overlapping}, as stacked, batched or queued orders do. The minutes that they share "
        f"count once, so the work took {length(unshared_s[rows.kept].sum())}. If the file mixes "
        "drivers instead, name their column with --agent."
    )
    return Idleness(waits, unshared_s, notes)


def _are_ends(rows: Rows, at: Floats, order: Ints) -> bool:
    """A statement's "Date/Time" is often when the task was paid."""
    start, end = rows.layout.start, rows.layout.end
    if not start or end or fit(start.column.name, Role.START) or rows.hints.stacked:
        return False
    length_s, agent = rows.duration_s[order], rows.sequence.agent[order]
    as_starts, as_ends = (
        Spells(each, length_s, agent).overlaps.sum() for each in (at[order], at[order] - length_s)
    )
    return bool(as_starts > 2 and as_ends <= as_starts / 10)


def _why_mixed(rows: Rows, order: Ints, tasks: Spells) -> str | None:
    named = rows.layout.agent is not None
    unused = (column for column in rows.layout.table.columns if not roles_of(column.name))
    return why_mixed(tasks, agents_are_named=named, labels=(each.take(order) for each in unused))


def _between_tasks(rows: Rows, at: Floats, *, are_stacked: bool) -> tuple[Waits | str, str | None]:
    """The waits or why there are none, and any doubt that this is a working day at all."""
    # A row that is skipped still shows that its agent was not idle.
    busy = rows.kept | rows.declined | ((rows.duration_s > 0) & ~rows.in_between)
    # How long these really took is not known, and so neither is the wait after them.
    endless = rows.wild_duration | (np.isnan(rows.duration_s) & (rows.reward > 0) & ~rows.declined)
    busy |= endless
    order, spells = _spells(rows, at, busy, no_length=rows.declined | endless)
    gaps_s = np.full(len(at), np.nan)
    gaps_s[order] = spells.gaps_s if are_stacked else spells.gaps_in_turn_s()
    gaps_s[order[np.roll(endless[order], 1)]] = np.nan
    astray = _fit_in_untimed(rows, gaps_s, busy & np.isnan(at), busy & ~np.isnan(at), spells)

    # The orders of one batch tell nothing of how one piece of work follows another.
    telling = busy.copy()
    if are_stacked:
        telling[order] = ~(spells.progress() <= EARLY)
    tasks_s = rows.duration_s[rows.kept]
    break_s = gaps.break_after_s(gaps_s, spells.at, float(np.median(tasks_s)))
    breaks_s = gaps.breaks_by_place_s(gaps_s, rough_codes(rows.waited_at, len(at)), break_s)
    if doubt := gaps.why_no_working_day(gaps_s[telling], breaks_s[telling], float(tasks_s.mean())):
        return doubt, doubt
    if astray.sum() > max(MOST_ASTRAY, MOST_ASTRAY_SHARE * busy.sum()):
        lines = cite_lines(rows.lines[astray])
        return f"the tasks on {lines} have no time, and would pass for waiting", None
    # An offer that came during another task took no waiting.
    waits_s = np.where(gaps_s <= breaks_s, np.maximum(gaps_s, 0), np.nan)
    too_little = gaps.why_too_little(waits_s[~np.isnan(gaps_s)], float(tasks_s.mean()))
    return too_little or Waits(waits_s, break_s), None


def _fit_in_untimed(rows: Rows, gaps_s: Floats, untimed: Mask, timed: Mask, spells: Spells) -> Mask:
    """A task with no time takes its part of the gap where the file has it. Returns the misfits."""
    if not untimed.any():
        return untimed
    after = rows.sequence.following(timed)
    placed = untimed & (after >= 0)
    took_s = np.where(rows.declined, 0.0, rows.duration_s)[placed]
    count = np.bincount(after[placed], minlength=len(gaps_s))
    left_s = gaps_s - np.bincount(after[placed], took_s, len(gaps_s))
    is_too_short = (count > 0) & (left_s < -spells.rounding_s)
    gaps_s[:] = np.where(is_too_short, np.nan, left_s / (count + 1))
    gaps_s[placed] = gaps_s[after[placed]]
    return np.asarray(untimed & (~placed | is_too_short[after]))


def _spells(
    rows: Rows, at: Floats, among: Mask, no_length: Mask | bool = False
) -> tuple[Ints, Spells]:
    by_agent = rows.sequence.by_agent
    order = by_agent[(among & ~np.isnan(at))[by_agent]]
    length_s = np.where(no_length, 0.0, np.minimum(rows.duration_s, LONGEST_S))[order]
    return order, Spells(at[order], np.nan_to_num(length_s), rows.sequence.agent[order])
