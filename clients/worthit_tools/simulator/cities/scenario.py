"""A city as a user writes it in TOML, and how its trips are made from that."""

import math
from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from worthit.learners.quantities import Checked
from worthit_tools.errors import UserError
from worthit_tools.play import Floats
from worthit_tools.simulator.cities.city import City, Drives, Hours, Trips

Sends = Literal["coordinates", "labels", "no places"]
Rate = Annotated[float, Field(gt=0, le=60)]
Amount = Annotated[float, Field(ge=0, le=1e9)]
Km = Annotated[float, Field(gt=0, le=500)]
ByHour = Annotated[
    list[Annotated[float, Field(ge=0.01, le=5)]], Field(min_length=24, max_length=24)
]

TRIPS_A_PLACE = 120
KM_A_DEGREE = 111.2
# Roads are this much longer than a straight line.
DETOUR = 1.35


class Place(Checked):
    name: Annotated[str, Field(min_length=1, max_length=60)]
    lat: Annotated[float, Field(ge=-80, le=80)]
    lon: Annotated[float, Field(ge=-175, le=175)]
    offers_per_hour: Rate
    """For an idle driver, where `demand` is 1."""
    pull: Annotated[float, Field(gt=0, le=100)] = 1.0
    """How much it draws trips, beside other places as near."""
    fare_factor: Annotated[float, Field(gt=0, le=100)] = 1.0
    demand: ByHour | None = None
    """Its own rhythm, in place of the city's."""


class Outskirts(Checked):
    """More places, scattered around the first, and quieter the further out they lie."""

    count: Annotated[int, Field(ge=1, le=1000)]
    radius_km: Km
    offers_per_hour_at_edge: Rate


class Shift(Checked):
    starts_at_h: Annotated[float, Field(ge=0, lt=24)]
    hours: Annotated[float, Field(ge=0.25, le=16)]


class Fares(Checked):
    base: Amount
    per_km: Amount
    spread: Annotated[float, Field(ge=0, le=2)] = 0.2
    """The standard deviation of a fare's logarithm."""
    tip_share: Annotated[float, Field(ge=0, le=10)] = 0.0
    surge: ByHour | None = None

    @model_validator(mode="after")
    def _check_pay(self) -> Self:
        if not self.base + self.per_km:
            raise ValueError("base or per_km must be above 0")
        return self


class Town(Checked):
    """The places, hours and fares, whoever works there."""

    description: str = ""
    days: Annotated[int, Field(ge=1, le=365)] = 10
    places: Annotated[list[Place], Field(min_length=1, max_length=1000)]
    outskirts: Outskirts | None = None
    shifts: Annotated[list[Shift], Field(min_length=1, max_length=12)]
    demand: ByHour | None = None
    """What offer rates are multiplied by, from midnight on."""
    weekend_demand: ByHour | None = None
    fares: Fares
    cost_per_km: Amount = 0.0
    speed_kmh: Annotated[float, Field(ge=1, le=200)]
    reach_km: Km
    """A place that is this much further away draws 1/e as many trips."""
    patience_min: Annotated[float, Field(ge=1, le=1e4)] | None = None
    """Where the mean wait is longer than this, drivers head for the centre after about as long."""
    same_trips_everywhere: bool = False
    """Every place has the centre's trips, to any destination: a city in which place is noise."""
    layout_seed: Annotated[int, Field(ge=0)] = 0

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        if len({place.name for place in self.places}) < len(self.places):
            raise ValueError("every place needs a name of its own")
        starts = [shift.starts_at_h for shift in self.shifts]
        for shift, next_start in zip(self.shifts, [*starts[1:], starts[0]], strict=True):
            if shift.starts_at_h + shift.hours > next_start + 24:
                raise ValueError("a shift must end before the next in the list starts, a day later")
        return self

    def lasting(self, horizon_h: float | None) -> Self:
        """Nights count too: 240 is ten days."""
        if horizon_h is None:
            return self
        if not 0 < horizon_h <= 24 * 365:
            raise UserError("--horizon must be above 0 and at most 8,760 hours in a city")
        return self.model_copy(update={"days": math.ceil(horizon_h / 24)})

    def build(self) -> City:
        chance = np.random.default_rng(self.layout_seed)
        places = [*self.places, *self._scatter(chance)]
        points = np.array([(place.lat, place.lon) for place in places])
        road_km = roads_between(points)
        rates = np.array([place.offers_per_hour for place in places])
        leaves = 60 / self.patience_min if self.patience_min else 0.0
        return City(
            names=[place.name for place in places],
            points=points,
            offers_per_hour=rates * np.array([self._week(place) for place in places]).T,
            surge=np.tile(self.fares.surge or np.ones(24), 7),
            trips=self._trips(places, road_km, chance),
            leaves_per_hour=np.where((rates < leaves) & (road_km[0] > 0), leaves, 0.0),
            drive_back_h=road_km[0] / self.speed_kmh,
            shifts=[Hours(shift.starts_at_h, shift.hours) for shift in self.shifts],
            cost_per_km=self.cost_per_km,
            tip_share=self.fares.tip_share,
        )

    def _week(self, place: Place) -> list[float]:
        weekday = place.demand or self.demand or [1.0] * 24
        return weekday * 5 + (place.demand or self.weekend_demand or weekday) * 2

    def _scatter(self, chance: np.random.Generator) -> list[Place]:
        if self.outskirts is None:
            return []
        centre, outskirts, places = self.places[0], self.outskirts, []
        for number in range(1, outskirts.count + 1):
            out, angle = chance.uniform(0.02, 1) ** 0.7, chance.uniform(0, 2 * math.pi)
            degrees = out * outskirts.radius_km / KM_A_DEGREE
            quiet = (outskirts.offers_per_hour_at_edge / centre.offers_per_hour) ** out
            luck = 1.0 if self.same_trips_everywhere else chance.lognormal(0, 0.3)
            east = degrees * math.sin(angle) / math.cos(math.radians(centre.lat))
            places.append(
                Place.model_construct(
                    name=f"district {number}",
                    lat=centre.lat + degrees * math.cos(angle),
                    lon=(centre.lon + east + 180) % 360 - 180,
                    offers_per_hour=centre.offers_per_hour * quiet * luck,
                    pull=quiet**0.4 * chance.lognormal(0, 0.3),
                )
            )
        return places

    def _trips(self, places: list[Place], road_km: Floats, chance: np.random.Generator) -> Trips:
        shape, fares = (len(places), TRIPS_A_PLACE), self.fares
        pull = np.array([place.pull for place in places]) * np.exp(-road_km / self.reach_km)
        to = np.array([chance.choice(len(row), TRIPS_A_PLACE, p=row / row.sum()) for row in pull])
        # Beside the way between two centres, a trip has a pickup and its last streets.
        km = np.take_along_axis(road_km, to, axis=1) + chance.gamma(4, self.reach_km / 20, shape)
        hours = km / self.speed_kmh * chance.lognormal(0, 0.15, shape) + 4 / 60
        fare = (fares.base + fares.per_km * km) * chance.lognormal(0, fares.spread, shape)
        if self.same_trips_everywhere:
            hours, km, fare = (np.tile(each[0], (len(places), 1)) for each in (hours, km, fare))
            to = chance.integers(len(places), size=shape)
        return Trips(hours, km, fare * [[place.fare_factor] for place in places], to)


class CityScenario(Town):
    kind: Literal["city"]
    drivers: Annotated[int, Field(ge=1, le=1000)] = 12
    group: bool = True
    """Whether the drivers learn together."""
    sends: Sends = "coordinates"
    show_quote: bool = True
    moves: bool = False
    """Whether idle drivers choose where to wait. Then `patience_min` moves nobody."""
    lists_moves: bool = False
    """Whether the app has a map, and sends the drives to the nearest places."""

    def build(self) -> City:
        city = super().build()
        if not self.moves:
            return city
        km = roads_between(city.points)
        drives = Drives(km / self.speed_kmh, km)
        return replace(city, leaves_per_hour=np.zeros(len(km)), drives=drives)


def roads_between(points: Floats) -> Floats:
    """The kilometres from each point to each other."""
    flat_km = points * KM_A_DEGREE * [1, math.cos(math.radians(points[0, 0]))]
    road_km: Floats = DETOUR * np.linalg.norm(flat_km[:, None] - flat_km, axis=2)
    return road_km
