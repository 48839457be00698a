"""Chooses the column that says when a task was booked, in a log of work that is done later."""

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.errors import UserError
from worthit_tools.logs.columns.contents import holds_dates
from worthit_tools.logs.columns.free import FreeColumns
from worthit_tools.logs.columns.moments import When
from worthit_tools.logs.hints import NO_COLUMN, Hints
from worthit_tools.logs.parse.values.moments import possible_orders, read_moments
from worthit_tools.logs.table import Column
from worthit_tools.logs.vocabulary import Role

# With less notice for three tasks in four, the time before the start is a queue or a drive.
LEAST_NOTICE_S = 2 * HOUR_S


def choose_booked(free: FreeColumns, hints: Hints) -> tuple[Column | None, When | None]:
    """The booking time, and the start if its name is one that only such a log has."""
    if hints.booked == NO_COLUMN:
        return None, None
    booked = free.asked(hints.booked, "--booked") or free.best(Role.BOOKED, holds_dates)
    if booked is None and free.all(Role.BOOKED_FOR, _is_the_apis_own):
        booked = free.table.find("at")
    if booked is None:
        return None, None
    free.take(booked)
    start = None if hints.time else free.best(Role.BOOKED_FOR, holds_dates)
    return booked, When(start) if start else None


def is_booked_ahead(booked: Column, start: When | None, hints: Hints) -> bool:
    """Raises `UserError` if `--booked` says so, and the columns cannot."""
    if start is None or start.is_counter or not holds_dates(start.date or start.column):
        if hints.booked:
            raise UserError("--booked needs each task's start too, with its date: give --time")
        return False
    if hints.booked and not holds_dates(booked):
        raise UserError(f"--booked: {booked} holds no dates; write them like 2025-03-14 17:02")
    if hints.booked or _is_the_apis_own(start.column):
        return True
    asked, day, clock = map(read_moments, (booked, start.date or start.column, start.column))
    order = hints.date_order or possible_orders([asked, day])[0]
    notice_s = day.day_s(order) - asked.day_s(order)
    notice_s += np.nan_to_num(clock.clock_s) - np.nan_to_num(asked.clock_s)
    return bool(4 * (notice_s >= LEAST_NOTICE_S).sum() >= len(notice_s))


def _is_the_apis_own(column: Column) -> bool:
    """As in a history, where `at` is the time of the offer."""
    return column.name == "starts_at"
