"""Numbers as they are written around the world: $1,234.50, 1.234,50 €, (4.13), 12,-."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import DecimalMark
from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.text import fold
from worthit_tools.logs.vocabulary import CURRENCY_WORDS
from worthit_tools.play import Floats

METRES = {"m": 1.0, "km": 1000.0, "kms": 1000.0, "ft": 0.3048} | dict.fromkeys(
    ("mi", "mile", "miles"), 1609.344
)

# Beyond this a number is noise, and products of it would overflow.
_ABSURD = 1e100
_PLAIN = r"^-?\d+(\.(\d{1,2}|\d{4,}))?(e[-+]?\d{1,2})?$"
_NUMBER = re.compile(r"(\D*?)((?:\d|(?<![^\W\d])[.,]\d)(?:[\d.,' ]*\d)?)(e[-+]?\d+)?(\D*)")
_WHOLE_AMOUNT = re.compile(r"(?<=\d)[.,:]-+")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are India's lakhs and crores.
    grouped = rf"[1-9]\d{{0,2}}(?:[{thousands}]\d{{2,3}})*[{thousands}]\d{{3}}"
    return re.compile(rf"({grouped}|\d*)(?:[{decimal}](\d+))?")


_WITH_POINT = _grammar(".", ",' ")
_WITH_COMMA = _grammar(",", ".' ")


class Spelling(NamedTuple):
    """A cell's value under either decimal mark, NaN where it has none, and its unit or currency."""

    with_point: float = math.nan
    with_comma: float = math.nan
    unit: str = ""

    @property
    def mark(self) -> DecimalMark | None:
        """The decimal mark that this spelling proves."""
        if math.isnan(self.with_point) == math.isnan(self.with_comma):
            return None
        return DecimalMark.COMMA if math.isnan(self.with_point) else DecimalMark.POINT

    @property
    def is_ambiguous(self) -> bool:
        return abs(self.with_point - self.with_comma) > 0

    def value(self, mark: DecimalMark | None) -> float:
        return self.with_comma if (self.mark or mark) is DecimalMark.COMMA else self.with_point


@dataclass(frozen=True)
class Marks:
    """What settles a number like 1,234: the flag, else its column, else the rest of the file."""

    asked: DecimalMark | None = None
    in_file: DecimalMark | None = None
    point_is_usual: bool = True


@dataclass(frozen=True)
class Numbers:
    values: Floats
    units: dict[str, Mask]
    """For each unit or currency that is written in the cells, which rows have it."""
    mark: DecimalMark | None


def spell(text: str) -> Spelling:
    parts = _NUMBER.fullmatch(_WHOLE_AMOUNT.sub("", fold(text)))
    if parts is None:
        return Spelling()
    before, digits, exponent, after = parts.groups("")
    sign = "-" if "-" in before + after or ("(" in before and ")" in after) else ""

    def read(grammar: re.Pattern[str]) -> float:
        if (match := grammar.fullmatch(digits)) is None:
            return math.nan
        return float(f"{sign}0{re.sub(r'[^0-9]', '', match[1])}.{match[2] or 0}{exponent}")

    return Spelling(
        read(_WITH_POINT), read(_WITH_COMMA), re.sub(r"[-+(). '=\"]", "", before + after)
    )


def is_currency(unit: str) -> bool:
    """True of "€", "r$" and "chf", and of no unit at all."""
    letters = "".join(letter for letter in unit if unicodedata.category(letter) != "Sc")
    return not letters or letters in CURRENCY_WORDS or (letters != unit and len(letters) <= 2)


def is_length(unit: str) -> bool:
    return not unit or unit in METRES


def is_bare(unit: str) -> bool:
    return not unit


def mark_of(columns: Iterable[Column]) -> DecimalMark | None:
    """The one decimal mark that these columns use, if there is one."""
    spellings = (spell(text) for column in columns for text in column.sample.distinct[0])
    marks = {spelling.mark for spelling in spellings} - {None}
    return marks.pop() if len(marks) == 1 else None


def read_numbers(column: Column, marks: Marks, allows: Callable[[str], bool] = is_bare) -> Numbers:
    """`allows` says which units a cell may have."""
    values = np.full(len(column.lines), np.nan)
    plain = column.matches(_PLAIN)
    plain_cells = column.take(plain)
    values[plain] = plain_cells.cells.cast(pa.float64()).to_numpy()

    rest = column.take(~plain)
    texts, codes = rest.distinct
    spellings = [each if allows(each.unit) else Spelling() for each in map(spell, texts)]
    proven = {spelling.mark for spelling in spellings if spelling.mark}
    if plain_cells.matches(r"\.").any():
        proven.add(DecimalMark.POINT)
    mark = marks.asked or (next(iter(proven)) if len(proven) == 1 else None)
    ambiguous = np.array([spelling.is_ambiguous for spelling in spellings], dtype=bool)[codes]
    if mark is None and ambiguous.any():
        mark = None if proven else _mark_from_elsewhere(rest.take(ambiguous), marks)
        if mark is None:
            raise UserError(
                f"{rest.cite(ambiguous)}, may have decimals or thousands; say which mark is the "
                "decimal one with --decimal point or --decimal comma"
            )
    values[~plain] = np.array([spelling.value(mark) for spelling in spellings])[codes]
    values[np.abs(values) > _ABSURD] = np.nan

    units = np.array([spelling.unit for spelling in spellings], dtype=object)
    rows_by_unit = {}
    for unit in filter(None, dict.fromkeys(units)):
        rows_by_unit[unit] = np.zeros(len(column.lines), dtype=bool)
        rows_by_unit[unit][~plain] = (units == unit)[codes]
    return Numbers(values, rows_by_unit, mark)


def read_distances(column: Column, marks: Marks) -> Floats:
    """Where cells name their units, all are converted to the most usual one."""
    numbers = read_numbers(column, marks, is_length)
    values = np.where(numbers.values >= 0, numbers.values, np.nan)
    for unit, rows in numbers.units.items():
        usual = max(numbers.units, key=lambda unit: numbers.units[unit].sum())
        values[rows] *= METRES[unit] / METRES[usual]
    return values


def _mark_from_elsewhere(ambiguous: Column, marks: Marks) -> DecimalMark | None:
    # A program writes 25.125, but "Rp 25.000" was written for people.
    if marks.in_file is None and marks.point_is_usual and not ambiguous.matches(r"[^-.\d]").any():
        return DecimalMark.POINT
    return marks.in_file
