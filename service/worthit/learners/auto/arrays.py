"""Symmetric matrices as stored bytes: the upper triangle, in little-endian doubles."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_STORED = np.dtype("<f8")


def pack(matrix: Floats) -> bytes:
    return matrix.take(_triangle(len(matrix))).astype(_STORED, copy=False).tobytes()


def unpack(_: Any, data: bytes) -> Floats:
    triangle = np.frombuffer(data, _STORED)
    return triangle.take(_square(len(triangle)))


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
