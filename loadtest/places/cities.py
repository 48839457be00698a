"""The cities that are measured: built-in ones, variations on them, and one from real trips."""

import csv
from collections import defaultdict
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from worthit_tools.simulator.cities.city import City, Hours, Trips
from worthit_tools.simulator.cities.scenario import TRIPS_A_PLACE, CityScenario
from worthit_tools.simulator.scenarios.catalogue import load_as

FEWEST_PICKUPS = 10
LONGEST_WAIT_H = 3.0
# An area's or an hour's own waits count as much as the city's once there are this many.
PRIOR_WAITS = 10


def built_in(name: str, *, places: int | None = None, **changes: Any) -> City:
    scenario = load_as(CityScenario, name)
    if places is not None and scenario.outskirts is not None:
        count = places - len(scenario.places)
        changes["outskirts"] = scenario.outskirts.model_copy(update={"count": count})
    return scenario.model_copy(update=changes).build()


class Trip(NamedTuple):
    taxi: str
    start: datetime
    hours: float
    km: float
    fare: float
    origin: str
    destination: str
    point: tuple[float, float]


def from_trips(path: Path, busier: float = 1.0) -> City:
    """From the City of Chicago's Taxi Trips, with the column names of its API.

    A place is a community area, and its offers are the trips that began there. Its offer rate
    comes from the gaps between one taxi's trips, times `busier`.
    """
    trips = _read(path)
    by_area = defaultdict(list)
    for trip in trips:
        by_area[trip.origin].append(trip)
    names = [area for area, own in by_area.items() if len(own) >= FEWEST_PICKUPS]
    names.sort(key=lambda area: -len(by_area[area]))
    index, chance = {name: place for place, name in enumerate(names)}, np.random.default_rng(0)
    rows = []
    for name in names:
        own = [t for t in by_area[name] if t.destination in index]
        own_rows = [(t.hours, t.km, t.fare, index[t.destination]) for t in own]
        rows.append(chance.choice(own_rows, 4 * TRIPS_A_PLACE))
    hours, km, fare, destination = np.moveaxis(np.array(rows), 2, 0)
    return City(
        names=[f"area {name}" for name in names],
        points=np.array([np.median([t.point for t in by_area[name]], axis=0) for name in names]),
        offers_per_hour=busier * np.tile(_offer_rates(trips, index), (7, 1)),
        surge=np.ones(168),
        trips=Trips(hours, km, fare, destination.astype(np.intp)),
        leaves_per_hour=np.zeros(len(names)),
        drive_back_h=np.zeros(len(names)),
        shifts=[Hours(6, 9), Hours(10, 9), Hours(14, 9)],
    )


def _read(path: Path) -> list[Trip]:
    trips = []
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            try:
                trip = Trip(
                    row["taxi_id"],
                    datetime.fromisoformat(row["trip_start_timestamp"]),
                    float(row["trip_seconds"]) / 3600,
                    float(row["trip_miles"]) * 1.609,
                    float(row["fare"]),
                    f"{float(row['pickup_community_area']):.0f}",
                    f"{float(row['dropoff_community_area']):.0f}",
                    (
                        float(row["pickup_centroid_latitude"]),
                        float(row["pickup_centroid_longitude"]),
                    ),
                )
            except ValueError:  # a blank cell
                continue
            if 1 / 60 <= trip.hours <= 2 and 0 < trip.fare <= 200:
                trips.append(trip)
    return sorted(trips)


def _offer_rates(trips: list[Trip], index: dict[str, int]) -> np.ndarray:
    """By hour of the day and place."""
    waits = []
    for trip, following in pairwise(trips):
        wait_h = (following.start - trip.start).total_seconds() / 3600 - trip.hours
        if trip.taxi == following.taxi and trip.destination in index and wait_h < LONGEST_WAIT_H:
            waits.append((trip.start.hour, index[trip.destination], max(wait_h, 0.0)))
    hour, place, wait_h = np.array(waits).T

    def factor(level: np.ndarray, levels: int) -> np.ndarray:
        count = np.bincount(level.astype(int), minlength=levels) + PRIOR_WAITS
        return count / (
            np.bincount(level.astype(int), wait_h / wait_h.mean(), levels) + PRIOR_WAITS
        )

    return np.outer(factor(hour, 24), factor(place, len(index))) / wait_h.mean()
