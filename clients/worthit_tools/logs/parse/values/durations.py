"""Lengths of time: 956, 0:15:56, 15min 56sec, PT15M56S, 1-02:03:04."""

import math
import re
from dataclasses import dataclass

import numpy as np

from worthit_tools.logs.hints import DecimalMark, Unit
from worthit_tools.logs.parse.values.numbers import Marks, read_numbers, spell
from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.text import fold
from worthit_tools.logs.vocabulary import UNIT_WORDS
from worthit_tools.play import Floats

_UNITS = UNIT_WORDS | {"'": Unit.MINUTES, '"': Unit.SECONDS, "''": Unit.SECONDS}
_NEXT_SMALLER = {Unit.HOURS: Unit.MINUTES, Unit.MINUTES: Unit.SECONDS}

_CLOCK = re.compile(
    r"(?:(\d+)(?: ?days?,? |d ?|[-.:]))?(\d+):([0-5]?\d):([0-5]?\d(?:[.,]\d+)?)(?: ?(?:h|hrs?))?"
)
_TWO_PARTS = re.compile(r"(\d+):([0-5]\d(?:[.,]\d+)?) ?([^\W\d]*)\.?")
_ISO = re.compile(r"p(?:0y)?(?:0m)?([\d.,]+d)?(?:t((?:[\d.,]+[hms])+))?")
_TERM = re.compile(r"(\d+(?:[.,]\d+)*) ?([^\W\d]+|''|['\"]|$)[., ]*(?:and )?")


@dataclass(frozen=True)
class Durations:
    """Each row is in at most one of the three arrays, and NaN in the others."""

    stated_s: Floats
    """Cells that name their own unit."""
    bare: Floats
    """Plain numbers."""
    two_parts: Floats
    """Cells like 15:30, as 15.5. They are minutes and seconds, or hours and minutes."""

    @property
    def readable(self) -> Mask:
        return ~np.isnan(self.in_seconds(Unit.SECONDS))

    @property
    def unitless(self) -> Mask:
        """The cells whose meaning depends on a unit."""
        return np.asarray((np.abs(self.bare) > 0) | (self.two_parts > 0))

    def in_seconds(self, unit: Unit) -> Floats:
        first_part_s = min(max(unit.seconds, Unit.MINUTES.seconds), Unit.HOURS.seconds)
        scaled = np.fmax(self.bare * unit.seconds, self.two_parts * first_part_s)
        # Rounding undoes the error of 0.1 h, and of a spreadsheet's fractions of a day.
        return np.fmax(self.stated_s, scaled).round(4)


def read_durations(column: Column, marks: Marks) -> Durations:
    numbers = read_numbers(column, marks)
    worded = np.isnan(numbers.values)
    rest = column.take(worded)
    stated_s, two_parts = np.full((2, len(column.lines)), np.nan)
    stated_s[worded] = rest.map(lambda text: seconds_in(text, numbers.mark or marks.in_file))
    two_parts[worded] = rest.map(_unitless_two_parts)
    return Durations(stated_s, numbers.values, two_parts)


def seconds_in(text: str, mark: DecimalMark | None = None) -> float:
    """The length of a duration that names its own units, or NaN."""
    text = fold(text)
    if text.startswith("-"):
        return -seconds_in(text.lstrip("- "), mark)
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (
            float(part.replace(",", ".")) for part in clock.groups("0")
        )
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if (parts := _TWO_PARTS.fullmatch(text)) and _UNITS.get(parts[3]) in _NEXT_SMALLER:
        return _sexagesimal(parts) * _UNITS[parts[3]].seconds
    if iso := _ISO.fullmatch(text):
        return _sum_of_terms("".join(iso.groups("")).replace(",", "."), DecimalMark.POINT)
    return _sum_of_terms(text, mark)


def _sum_of_terms(text: str, mark: DecimalMark | None) -> float:
    if not text or _TERM.sub("", text):
        return math.nan
    total_s, unit = 0.0, None
    for digits, word in _TERM.findall(text):
        # The 30 of "1h30" is minutes.
        unit = _UNITS.get(word) if word or unit is None else _NEXT_SMALLER.get(unit)
        number = spell(digits)
        if unit is None or (number.is_ambiguous and mark is None and "," in digits):
            return math.nan
        total_s += number.value(mark) * unit.seconds
    return total_s


def _unitless_two_parts(text: str) -> float | None:
    parts = _TWO_PARTS.fullmatch(text)
    return _sexagesimal(parts) if parts and not parts[3] else None


def _sexagesimal(parts: re.Match[str]) -> float:
    return float(parts[1]) + float(parts[2].replace(",", ".")) / 60
