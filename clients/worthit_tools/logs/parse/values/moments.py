"""Points in time: a date, a time of day, or both, perhaps with an offset from UTC."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import DateOrder
from worthit_tools.logs.parse.values.dates import DAY_S, midnight_s
from worthit_tools.logs.table import Column, Mask, as_mask, mostly
from worthit_tools.logs.text import fold, quoted
from worthit_tools.logs.vocabulary import words_of
from worthit_tools.play import Floats

_DATE_AND_HOUR = re.compile(r"(.*\D|)(\d\d?)")
_PAST_THE_HOUR = (
    r"(?s)^(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-6]\d))?"
    r"(?:[.,](?P<fraction>\d+))?(?P<after>\D.*|)$"
)
# Other ways to write a time of day, and how each becomes the usual one.
_RESPELLINGS = {
    r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"( \d{1,2})\.(\d\d)\.(\d\d)$": r"\1:\2:\3",
    r"(\d\D* \d{1,2})\.(\d\d)$": r"\1:\2",
    r"(\d)h(\d\d)": r"\1:\2",
    r"(?i)(^|\s)(\d{1,2})\s?([ap]m)$": r"\1\2:00\3",
}
_AFTER_CLOCK = re.compile(
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)? ?(?P<zone>[a-z]+\b)? ?"
    r"(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?(?![-/.\d]))?(?P<date>.*)"
)
_HALF_DAY_S = {"a": 0, "p": DAY_S / 2}
_ZONE_HOURS = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "cest": 2,
    "mez": 1,
    "mesz": 2,
    "eet": 2,
    "eest": 3,
    "est": -5,
    "edt": -4,
    "cst": -6,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "aest": 10,
    "aedt": 11,
    "nzst": 12,
    "nzdt": 13,
}
# Numbers are moments only if they fall between 1990 and 2100 under one of these counts.
_EARLIEST_S, _LATEST_S = 631_152_000, 4_102_444_800
_TICKS_A_SECOND = (1, 1e3, 1e6, 1e9)
_SHEET_DAYS_BEFORE_1970 = 25_569


@dataclass(frozen=True)
class Moments:
    """A column's parts, NaN where a cell lacks one. Dates may wait for their order to be known."""

    dates: Column | Floats
    clock_s: Floats
    offset_s: Floats

    def day_s(self, order: DateOrder) -> Floats:
        if isinstance(self.dates, Column):
            return self.dates.map(lambda text: midnight_s(text, order))
        return self.dates

    @cached_property
    def dated(self) -> Mask:
        return np.asarray(~np.isnan([self.day_s(order) for order in DateOrder]).all(axis=0))

    @property
    def timed(self) -> Mask:
        return ~np.isnan(self.clock_s)


def read_moments(column: Column) -> Moments:
    moments = _from_iso(column) or _from_numbers(column) or _from_text(column)
    if moments.timed.sum() > 1 and not (moments.clock_s > 0).any() and moments.dated.any():
        # Many programs cannot save a date without a time.
        moments = replace(moments, clock_s=np.full(len(column.lines), np.nan))
    if "local" in words_of(column.name) and not np.nan_to_num(moments.offset_s).any():
        # Some platforms put a Z after every time, also after those that they call local.
        return replace(moments, offset_s=np.full(len(column.lines), np.nan))
    return moments


def possible_orders(columns: Sequence[Moments]) -> list[DateOrder]:
    """The readings of these dates that are valid and differ. More than one is an ambiguity."""
    dates = [each.dates for each in columns if isinstance(each.dates, Column)]
    texts = [text for column in dates for text in column.distinct[0]]
    days = {
        order: np.array([midnight_s(text, order) for text in texts], dtype=float)
        for order in DateOrder
    }
    readable = np.logical_or.reduce([~np.isnan(each) for each in days.values()])
    if not readable.any():
        return [DateOrder.DAY_FIRST]
    valid = {order: each[readable] for order, each in days.items()}
    valid = {order: each for order, each in valid.items() if not np.isnan(each).any()}
    if not valid:
        first, second = (
            texts[(readable & np.isnan(days[order])).argmax()] for order in list(days)[:2]
        )
        raise UserError(
            f"the dates {quoted(first)} and {quoted(second)} put day and month in different "
            "orders; mend them, or choose one with --date-order dmy or --date-order mdy"
        )
    # Nearly any 14/03/25 could be a day of 2014. That is believed only if it draws the log closer.
    year_first = valid.get(DateOrder.YEAR_FIRST)
    others = [each for order, each in valid.items() if order is not DateOrder.YEAR_FIRST]
    if year_first is not None and any(np.ptp(each) <= np.ptp(year_first) for each in others):
        del valid[DateOrder.YEAR_FIRST]
    return list({each.tobytes(): order for order, each in valid.items()}.values())


def _from_iso(column: Column) -> Moments | None:
    """The usual case, at Arrow's speed."""
    cells = pc.if_else(column.filled, pc.utf8_rtrim(column.cells, "Z"), None)
    try:
        cells[:100].cast(pa.timestamp("us"))
        ticks = cells.cast(pa.timestamp("us")).cast(pa.int64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None
    days, clock_s = np.divmod(ticks / 1e6, DAY_S)
    has_clock = as_mask(pc.match_substring(cells, ":"))
    in_utc = as_mask(pc.ends_with(column.cells, "Z"))
    return Moments(
        np.where(days > 0, days * DAY_S, np.nan),
        np.where(has_clock, clock_s, np.nan),
        np.where(in_utc, 0.0, np.nan),
    )


def _from_numbers(column: Column) -> Moments | None:
    """Unix time, or a spreadsheet's count of days, perhaps among cells that it left as text."""
    if as_mask(pc.match_substring(column.cells, ":"))[column.filled].all():
        return None
    is_number = column.matches(r"^\d+([.,]\d+)?(e\+?\d+)?$")
    if not is_number.any():
        return None
    cells = pc.if_else(is_number, pc.replace_substring(column.cells, ",", "."), None)
    values = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    counts = [(values / ticks, 0.0) for ticks in _TICKS_A_SECOND]
    counts.append((np.round((values - _SHEET_DAYS_BEFORE_1970) * DAY_S, 2), math.nan))
    has_text = (column.filled & ~is_number).any()
    for seconds, offset_s in counts:
        plausible = (seconds > _EARLIEST_S) & (seconds < _LATEST_S)
        if not (plausible.any() and plausible[values > 0].all()):
            continue
        if has_text:
            moments = np.where(plausible, seconds.round(), 0).astype("datetime64[s]")
            zone = "Z" if offset_s == 0 else ""
            return _among_text(column, plausible, pa.array(moments).cast(pa.string()), zone)
        days, clock_s = np.divmod(np.where(plausible, seconds, np.nan), DAY_S)
        clock_s = clock_s if (clock_s > 0).any() else np.full(len(column.lines), np.nan)
        return Moments(days * DAY_S, clock_s, np.full(len(column.lines), offset_s))
    if (values[is_number] < 1).all() and column.matches(":").any():
        clocks = (np.nan_to_num(values) * DAY_S).round().astype(np.int32) % DAY_S
        return _among_text(column, is_number, pa.array(clocks, pa.time32("s")).cast(pa.string()))
    return None


def _among_text(column: Column, rows: Mask, texts: pa.Array, zone: str = "") -> Moments:
    texts = pc.binary_join_element_wise(texts, zone, "")
    return _from_text(replace(column, cells=pc.if_else(rows, texts, column.cells)))


def _from_text(column: Column) -> Moments:
    """Cut at its first colon, a column of any length has only a few different heads and tails."""
    cells = column.cells
    if not mostly(column.sample.matches(":")):
        encoded = cells.dictionary_encode()
        cells = encoded.dictionary
        for pattern, usual in _RESPELLINGS.items():
            cells = pc.replace_substring_regex(cells, pattern, usual)
        cells = cells.take(encoded.indices)
    halves = pc.split_pattern(pc.binary_join_element_wise(cells, "", ":"), ":", max_splits=1)
    heads = Column(column.name, pc.list_element(halves, 0), column.lines)
    tails = pc.utf8_rtrim(pc.list_element(halves, 1), ":").dictionary_encode()
    parts = pc.extract_regex(tails.dictionary, _PAST_THE_HOUR)
    tail_of_row = tails.indices.to_numpy()

    after = Column(column.name, parts.field("after").fill_null(""), np.arange(len(parts)))
    half_day_s = after.map(lambda text: _HALF_DAY_S.get(_after_clock(text)["half"]))[tail_of_row]
    clock_s = heads.map(_hour_s) + _past_the_hour_s(parts)[tail_of_row]
    clock_s = np.where(np.isnan(half_day_s), clock_s, clock_s % (DAY_S / 2) + half_day_s)

    has_colon = pc.match_substring(cells, ":")
    dates = pc.if_else(has_colon, heads.reworded(_without_hour), cells)
    rest = after.reworded(_rest_of_date).take(tails.indices)
    dates = Column(column.name, pc.binary_join_element_wise(dates, rest, " "), column.lines)
    return Moments(dates, clock_s, after.map(_offset_s)[tail_of_row])


def _hour_s(head: str) -> float | None:
    parts = _DATE_AND_HOUR.fullmatch(head)
    return 3600 * int(parts[2]) if parts and int(parts[2]) <= 24 else None


def _without_hour(head: str) -> str:
    parts = _DATE_AND_HOUR.fullmatch(head)
    return parts[1] if parts else ""


def _past_the_hour_s(parts: pa.StructArray) -> Floats:
    def number(*pieces: pa.Array | str) -> pa.Array:
        return pc.binary_join_element_wise("0", *pieces, "").cast(pa.float64())

    minutes, seconds, fraction, _ = parts.flatten()
    total_s = pc.add(pc.multiply(number(minutes), 60), number(seconds, ".", fraction, "0"))
    return np.asarray(total_s.to_numpy(zero_copy_only=False))


def _after_clock(text: str) -> re.Match[str]:
    match = _AFTER_CLOCK.fullmatch(fold(text))
    assert match is not None, "every part of the pattern is optional"
    return match


def _rest_of_date(text: str) -> str:
    """As in "17:02 Mar 14" or "Fri Mar 14 17:02:00 UTC 2025"."""
    after = _after_clock(text)
    return f"{after['zone'] or ''} {after['date']}" if re.search(r"\d", after["date"]) else ""


def _offset_s(text: str) -> float | None:
    after = _after_clock(text)
    if after["sign"]:
        hours = int(after["hours"]) + int(after["minutes"] or 0) / 60
        return hours * (3600 if after["sign"] == "+" else -3600)
    return _ZONE_HOURS[after["zone"]] * 3600 if after["zone"] in _ZONE_HOURS else None
