"""Where each row began or ended, and whose it was."""

import re

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import DecimalMark
from worthit_tools.logs.log import Labels, Places, Points
from worthit_tools.logs.parse.values.numbers import Marks, read_numbers
from worthit_tools.logs.parse.values.points import holds_points, read_points
from worthit_tools.logs.table import Column, Ints
from worthit_tools.play import Floats

# About 3 km.
ROUGH_DEGREES = 0.03


def read_labels(column: Column) -> Labels:
    texts, codes = column.distinct
    # A column of numbers with a blank in it comes out of pandas as 76.0.
    plain = [re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in texts]
    names = [name for name in dict.fromkeys(plain) if name]
    index = {name: code for code, name in enumerate(names)}
    return Labels(np.array([index.get(name, -1) for name in plain], dtype=np.int64)[codes], names)


def read_places(columns: list[Column], flag: str | None) -> Places | None:
    """`flag` is given if the user named these columns."""
    if not columns:
        return None
    if len(columns) == 1 and not holds_points(columns[0]):
        return read_labels(columns[0])
    if len(columns) == 1:
        degrees = read_points(columns[0])
    else:
        degrees = np.column_stack([_degrees(column) for column in columns])
    # A receiver with no fix reports 0, 0.
    on_earth = np.asarray((np.abs(degrees) <= (90, 180)).all(axis=1) & degrees.any(axis=1))
    if flag and not on_earth.any():
        raise UserError(f"{flag}: no row has a latitude and a longitude in degrees there")
    return Points(np.where(on_earth[:, None], degrees, np.nan)) if on_earth.any() else None


def rough_codes(places: Places | None, count: int) -> Ints:
    """A number from 0 up for each row, the same for those in about the same place."""
    if places is None:
        return np.zeros(count, dtype=np.int64)
    if isinstance(places, Labels):
        return places.codes + 1
    lat, lon = np.nan_to_num(places.degrees // ROUGH_DEGREES).T
    return np.unique(lat * 360 / ROUGH_DEGREES + lon, return_inverse=True)[1]


def _degrees(column: Column) -> Floats:
    """Degrees have no thousands, so 41,878 and 41.878 are the same."""
    with_comma = column.sample.matches(",").any()
    return read_numbers(
        column, Marks(DecimalMark.COMMA if with_comma else DecimalMark.POINT)
    ).values
