"""Arrays as stored bytes, little-endian. Of a symmetric matrix only the upper triangle is kept."""

import math
import sys
from array import array
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

if TYPE_CHECKING:
    Singles = array[float]
else:
    Singles = array
"""Single precision in memory too, so that storing it loses nothing."""

_DOUBLES = np.dtype("<f8")


def pack(value: Floats | Singles) -> bytes:
    if isinstance(value, array):
        return _little_endian(value[:]).tobytes()
    return value.take(_triangle(len(value))).astype(_DOUBLES, copy=False).tobytes()


def unpack(kind: type, data: bytes) -> Floats | Singles:
    if kind is array:
        return _little_endian(array("f", data))
    triangle = np.frombuffer(data, _DOUBLES)
    return triangle.take(_square(len(triangle)))


def _little_endian(singles: Singles) -> Singles:
    if sys.byteorder == "big":
        singles.byteswap()
    return singles


def symmetric(matrix: Floats) -> Floats:
    """Rounding leaves a product slightly lopsided, and only one half of it is stored."""
    return (matrix + matrix.T) / 2


@cache
def _triangle(side: int) -> NDArray[np.intp]:
    rows, columns = np.triu_indices(side)
    return rows * side + columns


@cache
def _square(entries: int) -> NDArray[np.intp]:
    side = math.isqrt(2 * entries)
    places = np.zeros((side, side), dtype=np.intp)
    places[np.triu_indices(side)] = np.arange(entries)
    return np.maximum(places, places.T)
