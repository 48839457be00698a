"""What a driver's app tells the service about a ride."""

import random
from dataclasses import dataclass, field

from worthit.learners.quantities import HOUR_S
from worthit_client.models import Place
from worthit_tools.advisers import EPOCH
from worthit_tools.simulator.cities.city import City
from worthit_tools.simulator.cities.scenario import Sends

# About 250 m: no two pickups are at the same point.
SCATTER_DEGREES = 0.0025


@dataclass(frozen=True)
class Phone:
    city: City
    sends: Sends
    show_quote: bool = True
    monday: float = EPOCH
    """The Unix time at which the city's first week starts."""
    _chance: random.Random = field(default_factory=lambda: random.Random(0))

    def time(self, at_h: float) -> float:
        return self.monday + at_h * HOUR_S

    def where(self, place: int) -> Place | None:
        if self.sends == "no places":
            return None
        if self.sends == "labels":
            return self.city.names[place]
        lat, lon = (
            self._chance.gauss(x, SCATTER_DEGREES) for x in self.city.points[place].tolist()
        )
        return {"lat": max(min(lat, 90), -90), "lon": (lon + 180) % 360 - 180}
