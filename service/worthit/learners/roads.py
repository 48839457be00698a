"""How long the way home is from each place, by the tasks that were offered."""

from functools import lru_cache

from h3.api import basic_int as h3
from msgspec import Struct, field

from worthit.learners.offer import Offer, Place

Way = tuple[float, float]
"""Seconds, and distance in the app's unit."""
NO_WAY = (0.0, 0.0)

REMEMBERED_TRIPS = 400
MOST_LABELS = 100
LEAST_SHARE_DRIVEN = 0.4
"""Of a task's time or distance, at least this much grows with how far it leads."""
WILD_FACTOR = 20


class Line(Struct, array_like=True, gc=False):
    """Running means, for a straight line of y over x."""

    count: int = 0
    x: float = 0.0
    y: float = 0.0
    xx: float = 0.0
    xy: float = 0.0

    def add(self, x: float, y: float) -> None:
        if self.count > 2 and (x > WILD_FACTOR * self.x > 0 or y > WILD_FACTOR * self.y > 0):
            return
        self.count = count = min(self.count + 1, REMEMBERED_TRIPS)
        self.x += (x - self.x) / count
        self.y += (y - self.y) / count
        self.xx += (x * x - self.xx) / count
        self.xy += (x * y - self.xy) / count

    def slope(self) -> float:
        """Without the part of y that every task has, such as waiting at the door."""
        if self.x <= 0:
            return 0.0
        variance, whole = self.xx - self.x**2, self.y / self.x
        slope = (self.xy - self.x * self.y) / variance if variance > 1e-6 * self.xx else whole
        return min(max(slope, LEAST_SHARE_DRIVEN * whole), whole)


class Trips(Struct, array_like=True, gc=False):
    time_s: Line = field(default_factory=Line)
    distance: Line = field(default_factory=Line)

    def add(self, x: float, time_s: float, distance: float | None) -> None:
        self.time_s.add(x, time_s)
        if distance is not None:
            self.distance.add(x, distance)


class Roads(Struct, array_like=True):
    """Cells go by the straight line between them. Labels go by the tasks to and from home.

    >>> roads = Roads("north")
    >>> roads.observe(Offer(600, place="south", destination="south"))
    >>> roads.observe(Offer(1500, place="north", destination="south"))
    >>> roads.way_home("south")
    (900.0, 0.0)
    """

    home: Place
    by_km: Trips = field(default_factory=Trips)
    within_a_label: Trips = field(default_factory=Trips)
    between_labels: Trips = field(default_factory=Trips)
    by_label: dict[str, Trips] = {}
    usual: Trips = field(default_factory=Trips)
    """The way home from where tasks end."""

    def observe(self, offer: Offer) -> None:
        start, end, task = offer.place, offer.destination, (offer.duration_s, offer.distance)
        if isinstance(start, int) and isinstance(end, int):
            self.by_km.add(km_between(start, end), *task)
        elif isinstance(start, str) and isinstance(end, str):
            (self.within_a_label if start == end else self.between_labels).add(1.0, *task)
            other = end if start == self.home else start
            has_room = other in self.by_label or len(self.by_label) < MOST_LABELS
            if self.home in (start, end) and start != end and has_room:
                self.by_label.setdefault(other, Trips()).add(1.0, *task)
        if end is not None:
            self.usual.add(1.0, *self.way_home(end))

    def way_home(self, place: Place | None) -> Way:
        home = self.home
        if isinstance(place, int) and isinstance(home, int):
            km = 0.0 if is_same_place(place, home) else km_between(place, home)
            return km * self.by_km.time_s.slope(), km * self.by_km.distance.slope()
        if not (isinstance(place, str) and isinstance(home, str)):
            return self.usual_way if place is None else NO_WAY
        if place == home:
            return NO_WAY
        trips, local = self.by_label.get(place, self.between_labels), self.within_a_label
        return _driven(trips.time_s, local.time_s), _driven(trips.distance, local.distance)

    @property
    def usual_way(self) -> Way:
        return self.usual.time_s.y, self.usual.distance.y


def _driven(task: Line, local_task: Line) -> float:
    return max(task.y - local_task.y, LEAST_SHARE_DRIVEN * task.y)


@lru_cache(maxsize=4096)
def km_between(one: int, other: int) -> float:
    km: float = h3.great_circle_distance(h3.cell_to_latlng(one), h3.cell_to_latlng(other))
    return km


def is_same_place(one: Place | None, other: Place | None) -> bool:
    """A GPS fix wobbles over a cell's edge, so cells that touch cannot be told apart."""
    if one == other or one is None or other is None:
        return True
    return isinstance(one, int) and isinstance(other, int) and _touch(one, other)


@lru_cache(maxsize=4096)
def _touch(one: int, other: int) -> bool:
    touch: bool = h3.are_neighbor_cells(one, other)
    return touch
