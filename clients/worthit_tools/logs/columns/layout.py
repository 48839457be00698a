"""Gives each role a column: by the flags, or else by a fitting name over fitting content."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import DecimalMark, Hints
from worthit_tools.logs.parse.values.durations import read_durations
from worthit_tools.logs.parse.values.moments import read_moments
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, is_length, read_numbers
from worthit_tools.logs.parse.values.outcomes import says_if_taken
from worthit_tools.logs.table import Column, Table, mostly
from worthit_tools.logs.text import listed
from worthit_tools.logs.vocabulary import FEATURE_PREFIX, Role, fit, unit_of, words_of

# Under a name like "Trip Time", values that are mostly later than this are times of day.
LONGEST_CLOCK_LIKE_S = 2 * 3600
# To tell what a column holds, either mark will do.
_ANY_MARK = Marks(DecimalMark.POINT)

Test = Callable[[Column], bool]


@dataclass(frozen=True)
class When:
    """A column of moments, and the column that has their dates if it lacks them."""

    column: Column
    date: Column | None = None
    is_counter: bool = False
    """Whether it holds plain numbers that count time from any origin, as traces of jobs do."""

    def __str__(self) -> str:
        return f"{self.date} and {self.column}" if self.date else str(self.column)


@dataclass(frozen=True, kw_only=True)
class Layout:
    reward: list[Column]
    """These are added up."""
    other_pay: list[Column]
    duration: Column | None
    expected_duration: Column | None
    start: When | None
    end: When | None
    quote: Column | None
    distance: Column | None
    wait: Column | None
    agent: Column | None
    taken: Column | None
    status: Column | None
    currency: Column | None
    features: list[Column]


def find_layout(table: Table, hints: Hints) -> Layout:
    free = _FreeColumns(table, hints)
    reward = _reward(free, hints)
    duration = free.asked(hints.duration, "--duration")
    if not (duration or hints.end):
        duration = free.only(Role.DURATION, _holds_durations, "--duration")
    counters = None if duration else _counters(free, hints)
    start, end = counters or _moments(free, hints)
    if duration is None and not (start and end):
        raise UserError(
            "found no task duration: no column holds one, and there is no pair of start and end "
            "times. A waiting time is not one. Name the column with --duration, or the pair with "
            f"--time and --end. {table.describe()}"
        )
    status = free.best(Role.STATUS)
    features = [table.named(name, "--feature") for name in hints.features]
    return Layout(
        reward=reward,
        duration=duration,
        expected_duration=free.best(Role.EXPECTED_DURATION, _holds_durations),
        start=start,
        end=end,
        quote=free.asked(hints.quote, "--quote") or free.best(Role.QUOTE, _holds_money),
        distance=free.asked(hints.distance, "--distance")
        or free.best(Role.DISTANCE, _holds_lengths),
        wait=free.asked(hints.wait, "--wait") or free.best(Role.WAIT, _holds_durations),
        agent=free.asked(hints.agent, "--agent") or free.best(Role.AGENT),
        taken=free.best(Role.TAKEN, lambda column: mostly(says_if_taken(column.sample))),
        status=status,
        currency=free.best(Role.CURRENCY),
        other_pay=free.all(Role.EXTRA_PAY, _holds_money) + free.all(Role.REWARD, _holds_money),
        features=features or [c for c in table.columns if c.name.startswith(FEATURE_PREFIX)],
    )


class _FreeColumns:
    """The columns that no role has taken yet."""

    def __init__(self, table: Table, hints: Hints) -> None:
        self.table = table
        self._columns = {column.name: column for column in table.columns if column.filled.any()}
        for name in (
            hints.duration,
            hints.quote,
            hints.distance,
            hints.time,
            hints.end,
            hints.wait,
        ):
            if name and (column := table.find(name)):
                self._take(column)

    def asked(self, name: str | None, flag: str) -> Column | None:
        return self._take(self.table.named(name, flag)) if name else None

    def all(self, role: Role, holds: Test = bool) -> list[Column]:
        """The best fit first."""
        fits = {name: rank for name in self._columns if (rank := fit(name, role)) is not None}
        ranked = (self._columns[name] for name in sorted(fits, key=fits.__getitem__))
        return [column for column in ranked if holds(column)]

    def best(self, role: Role, holds: Test = bool) -> Column | None:
        return next(map(self._take, self.all(role, holds)), None)

    def only(self, role: Role, holds: Test, flag: str) -> Column | None:
        """The best fit, for a role that matters too much to be settled by the columns' order."""
        found = self.all(role, holds)
        tied = [column for column in found if fit(column.name, role) == fit(found[0].name, role)]
        if any(not column.cells.equals(found[0].cells) for column in tied):
            names = listed(column.name for column in tied)
            raise UserError(
                f"several columns could be the {role.name.lower()}: {names}. Choose with {flag}"
            )
        return self._take(found[0]) if found else None

    def _take(self, column: Column) -> Column:
        self._columns.pop(column.name, None)
        return column


def _reward(free: _FreeColumns, hints: Hints) -> list[Column]:
    if hints.reward:
        names = [hints.reward] if free.table.find(hints.reward) else hints.reward.split("+")
        return [column for name in names if (column := free.asked(name or "+", "--reward"))]
    column = free.only(Role.REWARD, _holds_money, "--reward") or free.best(Role.QUOTE, _holds_money)
    if column:
        return [column]
    for unreadable in free.all(Role.REWARD):
        if mostly(unreadable.sample.matches(r"\d")):
            return [unreadable]
    raise UserError(
        "found no column of pay. Name it with --reward, or several to add up, as in "
        f"--reward fare+tip. {free.table.describe()}"
    )


def _counters(free: _FreeColumns, hints: Hints) -> tuple[When, When] | None:
    pair = []
    for name, flag, role in ((hints.time, "--time", Role.START), (hints.end, "--end", Role.END)):
        found = [free.table.named(name, flag)] if name else free.all(role)
        if not found or not mostly(found[0].sample.matches(r"^[\d.,]+$")):
            return None
        pair.append(found[0])
    if hints.duration_unit:
        return When(pair[0], is_counter=True), When(pair[1], is_counter=True)
    if _holds_dates(pair[0]):
        return None
    raise UserError(
        f"{pair[0]} and {pair[1]} are plain numbers. If they count time, give their unit with "
        "--duration-unit; if they are times of day, write them like 17:02"
    )


def _moments(free: _FreeColumns, hints: Hints) -> tuple[When | None, When | None]:
    start, end = _start(free, hints), _end(free, hints)
    if start and end and _holds_times(start.column) != _holds_times(end.column):
        # A date alone is no start: the task did not begin at midnight.
        return (start, None) if _holds_times(start.column) else (None, _dated(end, start))
    return start, end


def _start(free: _FreeColumns, hints: Hints) -> When | None:
    column = (
        free.asked(hints.time, "--time")
        or free.best(Role.START, _holds_times)
        or free.best(Role.TIME, _not_an_end(_holds_times))
        or free.best(Role.START, _holds_dates)
        or free.best(Role.TIME, _not_an_end(_holds_dates))
    )
    if column is None or _holds_dates(column):
        return When(column) if column else None
    date = free.best(Role.START, _holds_dates) or free.best(Role.TIME, _not_an_end(_holds_dates))
    return When(column, date)


def _end(free: _FreeColumns, hints: Hints) -> When | None:
    column = free.asked(hints.end, "--end") or free.best(Role.END, _holds_times)
    if column is None:
        return None
    return When(column, None if _holds_dates(column) else free.best(Role.END, _holds_dates))


def _dated(when: When, by: When) -> When:
    return when if when.date or _holds_dates(when.column) else When(when.column, by.column)


def _not_an_end(holds: Test) -> Test:
    return lambda column: fit(column.name, Role.END) is None and holds(column)


def _holds_money(column: Column) -> bool:
    return mostly(~np.isnan(read_numbers(column.sample, _ANY_MARK, is_currency).values))


def _holds_lengths(column: Column) -> bool:
    return mostly(~np.isnan(read_numbers(column.sample, _ANY_MARK, is_length).values))


def _holds_times(column: Column) -> bool:
    return mostly(read_moments(column.sample).timed)


def _holds_dates(column: Column) -> bool:
    return mostly(read_moments(column.sample).dated)


def _holds_durations(column: Column) -> bool:
    if not mostly(read_durations(column.sample, _ANY_MARK).readable):
        return False
    could_be_a_moment = fit(column.name, Role.TIME) and not unit_of(column.name)
    if not could_be_a_moment or words_of(column.name) & {"duration", "elapsed", "run", "wait"}:
        return True
    moments = read_moments(column.sample)
    if mostly(moments.dated):
        return False
    return not mostly(moments.clock_s > LONGEST_CLOCK_LIKE_S)
