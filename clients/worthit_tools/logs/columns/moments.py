"""Chooses the columns that say when a task began and ended, and when it became the agent's."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.contents import holds_dates, holds_times
from worthit_tools.logs.columns.free import FreeColumns, Test
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.parse.values.moments import read_moments
from worthit_tools.logs.table import Column, mostly
from worthit_tools.logs.vocabulary import Role, fit, words_of


@dataclass(frozen=True)
class When:
    """A column of moments, and the column that has their dates if it lacks them."""

    column: Column
    date: Column | None = None
    is_counter: bool = False
    """Whether it holds plain numbers that count time from any origin, as traces of jobs do."""

    def __str__(self) -> str:
        return f"{self.date} and {self.column}" if self.date else str(self.column)


def choose_moments(
    free: FreeColumns, hints: Hints, *, has_duration: bool, start: When | None = None
) -> tuple[When | None, When | None]:
    """The start, unless that is known, and the end."""
    if not has_duration and (counters := _counters(free, hints)):
        return counters
    start, end = start or _start(free, hints), _end(free, hints)
    if start and end and holds_times(start.column) != holds_times(end.column):
        # A date alone is no start: the task did not begin at midnight.
        return (start, None) if holds_times(start.column) else (None, _dated(end, start))
    if start and not (end or has_duration or holds_times(start.column)):
        last_day = free.best(Role.END, holds_dates)
        return start, When(last_day) if last_day else None
    return start, end


def choose_earlier(free: FreeColumns, start: When | None) -> Column | None:
    """A time before the start, as when the task was accepted, on the same clock as the start."""
    if start is None or start.is_counter or fit(start.column.name, Role.CLAIMED):
        return None
    rows = free.table.sample_rows
    start_s = read_moments(start.column.take(rows)).clock_s

    def is_earlier(column: Column) -> bool:
        if is_utc(column) != is_utc(start.column) or not holds_times(column):
            return False
        lead_s = (start_s - read_moments(column.take(rows)).clock_s) % DAY_S
        lead_s = lead_s[~np.isnan(lead_s)]
        return mostly((lead_s > 0) & (lead_s < DAY_S / 2))

    return free.best(Role.CLAIMED, is_earlier) or free.best(Role.QUEUED, is_earlier)


def choose_local(free: FreeColumns, start: When | None) -> Column | None:
    """The start on the local clock, for an export that has each time in UTC as well."""
    if start is None or not is_utc(start.column):
        return None
    twin = words_of(start.column.name) - {"utc"}
    return free.best(Role.START, lambda column: words_of(column.name) - {"local"} == twin)


def is_utc(column: Column) -> bool:
    return "utc" in words_of(column.name)


def _counters(free: FreeColumns, hints: Hints) -> tuple[When, When] | None:
    pair = []
    for name, flag, role in ((hints.time, "--time", Role.START), (hints.end, "--end", Role.END)):
        found = [free.table.named(name, flag)] if name else free.all(role)
        if not found or not mostly(found[0].sample.matches(r"^(\d+[.,]?\d*|[\d,]+\.?\d*)$")):
            return None
        if found[0].sample.matches(":").any():
            return None
        pair.append(found[0])
    if hints.duration_unit:
        first, last = map(free.take, pair)
        return When(first, is_counter=True), When(last, is_counter=True)
    if holds_dates(pair[0]):
        return None
    raise UserError(
        f"{pair[0]} and {pair[1]} are plain numbers. If they count time, give their unit with "
        "--duration-unit; if they are times of day, write them like 17:02"
    )


def _start(free: FreeColumns, hints: Hints) -> When | None:
    column = (
        free.asked(hints.time, "--time")
        or free.best(Role.START, holds_times)
        or free.best(Role.TIME, _not_an_end(_holds_many_times))
        or free.best(Role.TIME, _not_an_end(holds_times))
        or _date(free)
    )
    if column is None or holds_dates(column):
        return When(column) if column else None
    return When(column, _date(free))


def _holds_many_times(column: Column) -> bool:
    """A date that was saved with a time has only one, or two across a clock change."""
    return holds_times(column) and len(np.unique(read_moments(column.sample).clock_s)) > 2


def _date(free: FreeColumns) -> Column | None:
    return free.best(Role.START, holds_dates) or free.best(Role.TIME, _not_an_end(holds_dates))


def _end(free: FreeColumns, hints: Hints) -> When | None:
    column = free.asked(hints.end, "--end") or free.best(Role.END, holds_times)
    if column is None:
        return None
    return When(column, None if holds_dates(column) else free.best(Role.END, holds_dates))


def _dated(when: When, by: When) -> When:
    return when if when.date or holds_dates(when.column) else When(when.column, by.column)


def _not_an_end(holds: Test) -> Test:
    return lambda column: fit(column.name, Role.END) is None and holds(column)
