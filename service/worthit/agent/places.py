"""Coordinates become cells of the H3 grid at once, so that no point is ever stored."""

from h3.api import basic_int as h3

RESOLUTION = 8
"""Cells about a kilometre across."""


def cell_of(lat: float, lon: float) -> int:
    cell: int = h3.latlng_to_cell(lat, lon, RESOLUTION)
    return cell


def centre_of(cell: int) -> tuple[float, float]:
    """The latitude and longitude of a cell's centre, which lies in that same cell."""
    lat, lon = h3.cell_to_latlng(cell)
    return round(lat, 5), round(lon, 5)
