"""Typed cells as text that can be read in only one way, so that all formats share one reader."""

from datetime import date, datetime, time, timedelta
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

# A spreadsheet shows a long duration as a date just after the day from which it counts.
_SHEET_EPOCH = datetime(1899, 12, 31)


def as_text(values: list[Any]) -> pa.Array:
    try:
        return pa.array(values, pa.string())
    except (pa.ArrowException, UnicodeError):
        pass
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or kinds == {time} or (kinds == {datetime} and _are_moments(values)):
        try:
            return array_as_text(pa.array(values))
        except (pa.ArrowException, OverflowError):
            pass
    return pa.array(map(cell_as_text, values), pa.string(), size=len(values))


def _are_moments(values: list[datetime | None]) -> bool:
    return min(filter(None, values)).year > 1900


def array_as_text(values: pa.Array) -> pa.Array:
    kind = values.type
    if pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        # A fourth decimal keeps 1.234 from looking like thousands.
        return pc.replace_substring_regex(values.cast(pa.string()), r"(\.\d{3})$", r"\10")
    if pa.types.is_timestamp(kind) and kind.tz:
        in_utc = values.cast(pa.timestamp(kind.unit)).cast(pa.string())
        return pc.binary_join_element_wise(in_utc, "Z", "")
    if not pa.types.is_duration(kind):
        try:
            return values.cast(pa.string())
        except pa.ArrowException:
            pass
    return pa.array(map(cell_as_text, values.to_pylist()), pa.string(), size=len(values))


def cell_as_text(value: object) -> str:
    match value:
        case str():
            return value.encode(errors="replace").decode()
        case float():
            text = repr(value).removesuffix(".0")
            return text + "0" if text[-4:-3] == "." and "e" not in text else text
        case datetime() if value.year <= 1900:
            return cell_as_text(value - _SHEET_EPOCH)
        case date() | time():
            return value.isoformat()
        case timedelta():
            minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
            sign = "-" if value < timedelta() else ""
            return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)
