"""Chooses the columns of the duration: one, the finer of two that agree, or the parts of one."""

from itertools import pairwise

import numpy as np

from worthit_tools.logs.checks.evidence import holds
from worthit_tools.logs.columns.contents import ANY_MARK, holds_durations
from worthit_tools.logs.columns.free import FreeColumns, refuse_ties
from worthit_tools.logs.hints import Hints, Unit
from worthit_tools.logs.parse.values.durations import Durations, read_durations
from worthit_tools.logs.table import Column, Ints, nearly_all
from worthit_tools.logs.vocabulary import (
    ACTIVE_WORDS,
    UNIT_WORDS,
    Role,
    fit,
    may_name_work,
    unit_of,
    words_of,
)
from worthit_tools.play import Floats

# Rounding evens out over a column, so the totals of two that agree are closer than this.
TOTALS_WITHIN = 0.15


def choose_durations(free: FreeColumns, hints: Hints) -> list[Column]:
    """The columns to add up. There are none if the duration is end minus start."""
    if hints.duration:
        return free.asked_several(hints.duration, "+", "--duration")
    found = [] if hints.end else free.all(Role.DURATION, holds_durations)
    if not found:
        return []
    # The time online is the tasks' only in a file that has no other.
    found = [column for column in found if not fit(column.name, Role.ONLINE)] or found
    rows = free.table.sample_rows
    found = [each for each in found if not _holds_the_active_time(each, found, rows)] or found
    best = found[0]
    same = [column for column in found if column is best or _agree(column, best, rows)]
    parts = _parts_of_one(best, [column for column in found if column not in same[1:]], rows)
    rivals = [column for column in found if column not in same + parts]
    refuse_ties(best, rivals, Role.DURATION, "--duration")
    for column in same + parts:
        free.take(column)
    # A unit that is given is meant for the column that fits best.
    return parts or [best if hints.duration_unit else min(same, key=_coarseness)]


def other_lengths(free: FreeColumns) -> list[Column]:
    """Columns of time that no role has taken, such as "shop_min" beside "drive_min"."""
    named = free.all(Role.ONLINE) + free.all(Role.DURATION)
    named += [column for column in free.left() if may_name_work(column.name)]
    return [column for column in dict.fromkeys(named) if holds_durations(column)]


def _holds_the_active_time(column: Column, found: list[Column], rows: Ints) -> bool:
    """As "Hours worked" holds "Active hours". A "Duration" is one task's, and stays so."""
    if "duration" in words_of(column.name):
        return False
    return any(
        holds(_readings(column, rows)[0][0], _readings(other, rows)[0][0])
        for other in found
        if words_of(other.name) & ACTIVE_WORDS and unit_of(other.name) == unit_of(column.name)
    )


def _parts_of_one(best: Column, found: list[Column], rows: Ints) -> list[Column]:
    """Such as "Ride_Min" and "Ride_Sec": one name in two units, the smaller a remainder."""
    stem = words_of(best.name) - UNIT_WORDS.keys()
    by_unit = {
        unit: column
        for column in reversed(found)
        if (unit := unit_of(column.name)) and words_of(column.name) - UNIT_WORDS.keys() <= stem
    }
    units = sorted(by_unit, key=lambda unit: -unit.seconds)
    if len(units) < 2:
        return []
    for large, small in pairwise(units):
        whole, rest = (np.nan_to_num(_read(by_unit[unit], rows).bare) for unit in (large, small))
        if not nearly_all((whole % 1 == 0) & (rest * small.seconds < large.seconds)):
            return []
    return [by_unit[unit] for unit in units]


def _agree(first: Column, second: Column, rows: Ints) -> bool:
    """Whether they differ by no more than their rounding, in any unit that they may be in."""
    for one, one_step_s in _readings(first, rows):
        for other, other_step_s in _readings(second, rows):
            both = (one >= 0) & (other >= 0)
            close = np.abs(one - other) <= max(one_step_s, other_step_s) + 0.01 * one
            totals = one[both].sum(), other[both].sum()
            if nearly_all(close[both]) and np.ptp(totals) <= TOTALS_WITHIN * max(totals):
                return True
    return False


def _readings(column: Column, rows: Ints) -> list[tuple[Floats, float]]:
    """The seconds under each possible unit, and the step to which they may be rounded."""
    durations = _read(column, rows)
    named = unit_of(column.name)
    bare = durations.bare[~np.isnan(durations.bare)]
    if not len(bare):
        units = [named] if named else [Unit.MINUTES, Unit.HOURS]
        return [(durations.in_seconds(unit), Unit.MINUTES.seconds) for unit in units]
    step = next((10.0**-n for n in range(4) if np.allclose(bare, bare.round(n), rtol=0)), 0.0)
    units = [named] if named else list(Unit)
    return [(durations.in_seconds(unit), step * unit.seconds) for unit in units]


def _coarseness(column: Column) -> tuple[bool, int, float]:
    """Least for a column whose unit is known, that is filled, and that counts in small units."""
    spelled_out = not read_durations(column.sample, ANY_MARK).unitless.any()
    unit = Unit.SECONDS if spelled_out else unit_of(column.name)
    return unit is None, -int(column.filled.sum()), unit.seconds if unit else 0.0


def _read(column: Column, rows: Ints) -> Durations:
    return read_durations(column.take(rows), ANY_MARK)
