"""Chooses the columns that say where a task began and ended: a label, or coordinates."""

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.contents import amounts, holds_times
from worthit_tools.logs.columns.free import FreeColumns
from worthit_tools.logs.parse.values.points import holds_points
from worthit_tools.logs.table import Column, mostly
from worthit_tools.logs.vocabulary import LATITUDE_WORDS, LONGITUDE_WORDS, Role, words_of


def choose_place(free: FreeColumns, role: Role, asked: str | None, flag: str) -> list[Column]:
    """One column of labels or points, or a latitude and a longitude, or none."""
    if asked:
        columns = free.asked_several(asked, ",", flag)
        if len(columns) > 2:
            raise UserError(f"{flag} takes one column, or two as in {flag} LATITUDE,LONGITUDE")
        return columns[::-1] if _is(LONGITUDE_WORDS, columns[0]) else columns
    found = free.all(role)
    latitudes = [column for column in found if _is(LATITUDE_WORDS, column)]
    longitudes = [column for column in found if _is(LONGITUDE_WORDS, column)]
    for column in found:
        if column in latitudes and column in longitudes:
            usable = holds_points(column)
        elif column in latitudes or column in longitudes:
            if latitudes and longitudes:
                return [free.take(latitudes[0]), free.take(longitudes[0])]
            usable = False
        else:
            usable = holds_points(column) or _holds_labels(column)
        if usable:
            return [free.take(column)]
    return []


def _is(words: frozenset[str], column: Column) -> bool:
    return bool(words_of(column.name) & words)


def _holds_labels(column: Column) -> bool:
    """Nothing can be learned of addresses, or an odometer's readings, that never come twice."""
    sample = column.sample
    if mostly(sample.matches(r"^\W*\d")) and (
        holds_times(column) or mostly(amounts(sample) % 1 > 0)
    ):
        return False
    is_area = words_of(column.name) & {"zone", "area", "place", "destination"}
    return bool(is_area) or len(sample.distinct[0]) <= 0.9 * len(sample.lines)
