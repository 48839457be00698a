"""Finds the row of column names among titles, export details and data."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, repeat

from worthit_tools.logs.hints import Hints
from worthit_tools.logs.parse.values.numbers import is_currency
from worthit_tools.logs.table import bare_name
from worthit_tools.logs.text import fold, tidy
from worthit_tools.logs.vocabulary import FEATURE_PREFIX, UNIT_WORDS, Role, may_name_work, roles_of

SEARCHED_ROWS = 60
FIRST_COLUMNS = 8
"""These are kept whatever their names, as their content may tell what a row is."""

_VALUE = re.compile(r"\W{0,3}\d[\d\W]*(\w{1,3}[\d\W]*)?")
_OTHER_UNIT = re.compile(r"km|mi|miles|kg|%|(hh?:)?mm(:ss)?")


@dataclass(frozen=True)
class Header:
    names: list[str]
    rows_above_data: int
    score: tuple[int, ...]
    """More is better: the columns asked for, the roles that are filled, the rows as wide as it."""

    @property
    def describes_tasks(self) -> bool:
        roles = set().union(*map(roles_of, self.names))
        return Role.REWARD in roles and bool(roles & {Role.DURATION, Role.END})


def find_header(rows: Sequence[Sequence[str]], hints: Hints) -> Header | None:
    """The likeliest header of a table that begins with these rows."""
    widths = Counter(map(len, rows))
    if hints.names:
        # They replace the file's own names, if it has any.
        own = find_header(rows, Hints())
        above = own.rows_above_data if own and own.score[1] > 1 else 0
        return Header(unique(hints.names), above, (widths[len(hints.names)],))
    asked = set(map(bare_name, hints.columns))
    headers = []
    for index, row in enumerate(rows[:SEARCHED_ROWS]):
        names = [name for name in map(tidy, row) if name]
        if len(names) < 2 or 3 * sum(map(is_value, names)) >= len(names):
            continue
        found = len(asked.intersection(map(bare_name, names)))
        if not found and _is_like_its_neighbours(rows, index):
            continue
        roles = sum(bool(roles_of(name)) for name in names)
        headers.append(_with_units(rows, index, (found, roles, widths[len(row)], len(names))))
    return max(headers, key=lambda header: header.score, default=None)


def columns_that_matter(names: Sequence[str], hints: Hints) -> list[int]:
    """Only these are kept in memory."""
    asked = set(map(bare_name, hints.columns))
    return [
        index
        for index, name in enumerate(names)
        if index < FIRST_COLUMNS
        or roles_of(name)
        or may_name_work(name)
        or bare_name(name) in asked
        or name.startswith(FEATURE_PREFIX)
    ]


def unique(names: Sequence[str]) -> list[str]:
    """Every column gets a name that a flag can use."""
    seen: Counter[str] = Counter()
    result = []
    for number, name in enumerate(map(tidy, names), start=1):
        seen[name] += 1
        suffix = f" #{seen[name]}" if seen[name] > 1 else ""
        result.append(name + suffix if name else f"column {number}")
    return result


def is_value(cell: str) -> bool:
    return _VALUE.fullmatch(cell) is not None


def _is_like_its_neighbours(rows: Sequence[Sequence[str]], index: int) -> bool:
    """A row with numbers just where the rows beside it have theirs is data, however wordy."""

    def numbered(row: Sequence[str]) -> list[int]:
        return [place for place, cell in enumerate(row) if is_value(tidy(cell))]

    beside = [*rows[max(index - 2, 0) : index], *rows[index + 1 : index + 3]]
    own = set(numbered(rows[index]))
    return any(own <= set(each) and 2 * len(own) >= len(each) > 0 for each in map(numbered, beside))


def _with_units(rows: Sequence[Sequence[str]], index: int, score: tuple[int, ...]) -> Header:
    """A row of units below the names becomes part of them."""
    names = _with_groups(rows[index], rows[index - 1] if index else [])
    below = [tidy(cell).strip("()[]") for cell in rows[index + 1]] if rows[index + 1 :] else []
    if not any(map(_is_unit, below)) or any(map(str.isdigit, "".join(below))):
        return Header(unique(names), index + 1, score)
    for column, unit in enumerate(below[: len(names)]):
        if _is_unit(unit):
            names[column] += f" ({unit})"
    return Header(unique(names), index + 2, score)


def _with_groups(names: Sequence[str], above: Sequence[str]) -> list[str]:
    """Names that repeat are told apart by the row above: "Pickup" over "Time"."""
    result, group = [], ""
    for name, label in zip(names, chain(above, repeat("")), strict=False):
        group = tidy(label) or group
        result.append(f"{group} {name}" if tidy(name) and names.count(name) > 1 else name)
    return result


def _is_unit(cell: str) -> bool:
    word = fold(cell)
    return bool(word) and (
        word in UNIT_WORDS or is_currency(word) or bool(_OTHER_UNIT.fullmatch(word))
    )
