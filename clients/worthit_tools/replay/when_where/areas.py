"""A log's places as a few named areas. Labels stay as they are, and points go into map cells."""

from dataclasses import dataclass

import numpy as np
from h3.api import basic_int as h3

from worthit_tools.logs.log import Labels, Log, Places, Points
from worthit_tools.logs.table import Ints

UNKNOWN = -1
MOST_AREAS = 12
FEWEST_TASKS = 5
# H3 cells from about 1 km across to about 45 km.
RESOLUTIONS = (8, 7, 6, 5, 4)
# Points are rounded to about 100 m first, so that a long log has few distinct ones.
STEPS_A_DEGREE = 1000


@dataclass(frozen=True)
class Areas:
    """For each task, an index in `names`, or `UNKNOWN`."""

    names: list[str]
    pickup: Ints
    dropoff: Ints
    waited_at: Ints


def find_areas(log: Log) -> Areas:
    destination = log.destination
    resolution = _resolution(destination) if isinstance(destination, Points) else 0
    index: dict[str, int] = {}

    def codes(places: Places | None) -> Ints:
        # A label cannot be matched with a point.
        if places is None or type(places) is not type(destination):
            return np.full(len(log), UNKNOWN)
        labels = places if isinstance(places, Labels) else _in_cells(places, resolution)
        shared = [index.setdefault(name, len(index)) for name in labels.names]
        return np.array([*shared, UNKNOWN])[labels.codes]

    dropoff, pickup, waited_at = map(codes, (destination, log.place, log.waited_at))
    return Areas(list(index), pickup, dropoff, waited_at)


def busiest(codes: Ints, most: int = MOST_AREAS, fewest: int = FEWEST_TASKS) -> Ints:
    found, counts = np.unique(codes, return_counts=True)
    order = np.argsort(-counts, kind="stable")[:most]
    return np.asarray(found[order][counts[order] >= fewest])


def _resolution(points: Points) -> int:
    """The finest at which the areas that are shown hold most of the tasks."""
    sample = Points(points.degrees[:: len(points.degrees) // 5000 + 1])
    for resolution in RESOLUTIONS:
        codes = _in_cells(sample, resolution).codes
        known = codes[codes != UNKNOWN]
        if 3 * np.isin(known, busiest(known)).sum() >= 2 * len(known):
            break
    return resolution


def _in_cells(points: Points, resolution: int) -> Labels:
    """A cell is named by its centre, which a map finds."""
    known = ~np.isnan(points.degrees[:, 0])
    steps = np.round(points.degrees[known] * STEPS_A_DEGREE)
    distinct, which = np.unique(steps[:, 0] + 1j * steps[:, 1], return_inverse=True)
    degrees = (distinct / STEPS_A_DEGREE).tolist()
    cells = [h3.latlng_to_cell(point.real, point.imag, resolution) for point in degrees]
    found, cell_of_point = np.unique(np.array(cells, dtype=np.int64), return_inverse=True)
    codes = np.full(len(known), UNKNOWN)
    codes[known] = cell_of_point[which]
    centres = map(h3.cell_to_latlng, found.tolist())
    return Labels(codes, [f"near {lat:.3f}, {lon:.3f}" for lat, lon in centres])
