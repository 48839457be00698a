"""Which places are told apart, and which of them a label or a cell belongs to."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from h3.api import basic_int as h3

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.arrays import Floats
from worthit.learners.base import Place

ELSEWHERE = 0
"""The state that stands for every place with no state of its own."""
_EARTH_RADIUS_KM = 6371.0
# A cell with no place this near is in another town.
_NEIGHBOUR_KM = 25.0
_MOST_REMEMBERED_CELLS = 1024


class Atlas:
    """Numbers places from 1. A cell that lies in none of them belongs to the nearest."""

    def __init__(self, places: Sequence[Place]) -> None:
        self.places = list(places)
        self._states = {place: state for state, place in enumerate(places, 1)}
        cells = [place for place in places if isinstance(place, int)]
        self.cell_states = [self._states[cell] for cell in cells]
        self._resolutions = sorted({h3.get_resolution(cell) for cell in cells}, reverse=True)
        self._found: dict[int, int] = {}

    def state(self, place: Place) -> int:
        if isinstance(place, str):
            return self._states.get(place, ELSEWHERE)
        state = self._found.get(place)
        if state is None:
            if len(self._found) >= _MOST_REMEMBERED_CELLS:
                self._found.clear()
            state = self._found[place] = self._find(place)
        return state

    def _find(self, cell: int) -> int:
        if not self.cell_states or not h3.is_valid_cell(cell):
            return ELSEWHERE
        for resolution in self._resolutions:
            if state := self._states.get(_parent(cell, resolution)):
                return state
        squares = np.square(self.points_km - _point_km(cell)).sum(axis=1)
        nearest = int(squares.argmin())
        return self.cell_states[nearest] if squares[nearest] < _NEIGHBOUR_KM**2 else ELSEWHERE

    @cached_property
    def points_km(self) -> Floats:
        return np.array([_point_km(place) for place in self.places if isinstance(place, int)])

    def distances_km(self) -> Floats:
        """Between the centres of the places that are cells."""
        between: Floats = np.linalg.norm(self.points_km[:, None] - self.points_km, axis=2)
        return between


class _Tally:
    """How many offers name a place, and whose they are."""

    def __init__(self) -> None:
        self.mentions = 0
        self.members: set[int] = set()

    def add(self, mentions: int, members: set[int]) -> None:
        self.mentions += mentions
        self.members |= members


def draw_atlas(mentions: Sequence[Counter[Place]], most: int, quorum: int, tuning: Tuning) -> Atlas:
    """The `most` best known places, from how often each member's offers name each one."""
    tallies: defaultdict[Place, _Tally] = defaultdict(_Tally)
    for member, counts in enumerate(mentions):
        for place, count in counts.items():
            tallies[place].add(count, {member})
    children = _add_parents(tallies, tuning)

    def known(place: Place) -> bool:
        tally = tallies[place]
        return tally.mentions >= tuning.fewest_mentions and len(tally.members) >= quorum

    roots: list[Place] = [*(place for place in tallies if isinstance(place, str)), *children[None]]
    roots = sorted(filter(known, roots), key=lambda place: (-tallies[place].mentions, str(place)))
    places = dict.fromkeys(roots[:most])
    # The busiest cell is split first, so that detail goes where the evidence is.
    queue = [(-tallies[cell].mentions, cell) for cell in places if isinstance(cell, int)]
    heapq.heapify(queue)
    while queue:
        _, cell = heapq.heappop(queue)
        parts, mentioned = sorted(filter(known, children[cell])), tallies[cell].mentions
        # Narrowing a cell to its one busy part thins no evidence, and puts its centre right.
        narrows = len(parts) == 1 and 2 * tallies[parts[0]].mentions > mentioned
        if (
            (narrows or mentioned >= tuning.split_mentions)
            and parts
            and len(places) - 1 + len(parts) <= most
        ):
            del places[cell]
            for part in parts:
                places[part] = None
                heapq.heappush(queue, (-tallies[part].mentions, part))
    spills = _spills({place: tallies[place].mentions for place in places}, tuning)
    return Atlas([place for place in places if place not in spills])


def _spills(mentions: dict[Place, int], tuning: Tuning) -> set[int]:
    """The cells beside a busier one whose few fixes may well have wobbled out of it."""
    cells = [place for place in mentions if isinstance(place, int)]
    kept: dict[int, int] = {}
    for cell in sorted(cells, key=lambda cell: -mentions[cell]):
        own, beside = mentions[cell], max(kept.get(each, 0) for each in h3.grid_disk(cell, 1))
        is_thin = own < tuning.own_mentions or beside >= tuning.spill_ratio * own
        if not (beside and is_thin and h3.get_resolution(cell) == tuning.finest_resolution):
            kept[cell] = own
    return set(cells) - set(kept)


def _add_parents(
    tallies: defaultdict[Place, _Tally], tuning: Tuning
) -> defaultdict[int | None, set[int]]:
    """Tally each cell in the coarser ones around it. Returns their children; None's are roots."""
    children: defaultdict[int | None, set[int]] = defaultdict(set)
    cells = {cell for cell in tallies if isinstance(cell, int) and h3.is_valid_cell(cell)}
    for resolution in range(tuning.finest_resolution, tuning.coarsest_resolution - 1, -1):
        parents = set()
        for cell in cells:
            parent = _parent(cell, resolution)
            parents.add(parent)
            if parent != cell:
                tallies[parent].add(tallies[cell].mentions, tallies[cell].members)
                if resolution < tuning.finest_resolution:
                    children[parent].add(cell)
        cells = parents
    children[None] = cells
    return children


def _parent(cell: int, resolution: int) -> int:
    parent: int = h3.cell_to_parent(cell, min(resolution, h3.get_resolution(cell)))
    return parent


def _point_km(cell: int) -> Floats:
    """In space, where distances need no care at the poles or the date line."""
    lat, lon = np.radians(h3.cell_to_latlng(cell))
    unit: Floats = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    return unit * _EARTH_RADIUS_KM
