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

_BIG_ENDIAN = sys.byteorder == "big"
_DOUBLES = np.dtype("<f8")


def pack(value: Floats | Singles) -> bytes:
    if isinstance(value, array):
        return (_swapped(value) if _BIG_ENDIAN else value).tobytes()
    return value.take(_triangle(len(value))).astype(_DOUBLES, copy=False).tobytes()


def unpack(kind: type, data: bytes) -> Floats | Singles:
    if kind is array:
        return _swapped(array("f", data)) if _BIG_ENDIAN else array("f", data)
    return np.frombuffer(data, _DOUBLES)[_square(len(data) // _DOUBLES.itemsize)]


def _swapped(singles: Singles) -> Singles:
    swapped = singles[:]
    swapped.byteswap()
    return swapped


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
