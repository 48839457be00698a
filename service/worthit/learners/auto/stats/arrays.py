"""Arrays as stored bytes, little-endian. Of a symmetric matrix only the lower triangle is kept."""

import sys
from array import array
from functools import cache
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

if TYPE_CHECKING:
    Array = array[float]
else:
    Array = array


class Singles(Array):
    """Single precision in memory too, so that storing it loses nothing."""

    __slots__ = ()

    @classmethod
    def zeros(cls, length: int) -> Self:
        return cls("f", bytes(4 * length))

    def scale(self, factor: float) -> None:
        np.frombuffer(self, np.float32)[:] *= factor


class Triangle(Array):
    """A symmetric matrix whose entry (i, j), for j <= i, stands at i(i + 1)/2 + j.

    Single entries are several times cheaper to reach here than in a numpy array.
    """

    __slots__ = ()

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        return cls("d", matrix.take(_lower(len(matrix))).tobytes())

    def matrix(self) -> Floats:
        return np.frombuffer(self).take(_square(len(self)))


def pack(value: Array) -> bytes:
    return _little_endian(value).tobytes()


def unpack(kind: type[Array], data: bytes) -> Array:
    return _little_endian(kind("f" if kind is Singles else "d", data))


def _little_endian(value: Array) -> Array:
    if sys.byteorder == "big":
        value = type(value)(value.typecode, value)
        value.byteswap()
    return value


@cache
def _lower(side: int) -> NDArray[np.intp]:
    rows, columns = np.tril_indices(side)
    return rows * side + columns


@cache
def _square(entries: int) -> NDArray[np.intp]:
    side = int((2 * entries) ** 0.5)
    places = np.zeros((side, side), dtype=np.intp)
    places[np.tril_indices(side)] = np.arange(entries)
    return np.maximum(places, places.T)
