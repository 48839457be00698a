"""One made-up driver, who works a shift a day and follows every advice."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from worthit_client.models import OfferItem, ReportItem
from worthit_tools.demo.zones import Trip, Zone

SHIFT = timedelta(hours=8)
LATE_DAYS = 2


@dataclass
class Earnings:
    """Profit, and all the time that it took, waiting included."""

    profit: float = 0.0
    time_s: float = 0.0
    trips: int = 0

    def add(self, trip: Trip) -> None:
        self.profit += trip.profit
        self.time_s += trip.actual_duration_s
        self.trips += 1


class Driver:
    """Keeps two books on the same offers and waits: as advised, and as if it took them all."""

    def __init__(self, agent_id: str, zone: Zone, seed: int) -> None:
        self.agent_id = agent_id
        self.zone = zone
        self.advised = Earnings()
        self.accepting_all = Earnings()
        self._chance = random.Random(f"{seed} {agent_id}")

    def offers(self, days: int, until: datetime) -> Iterator[OfferItem]:
        """When an offer comes depends on whether the one before it was taken."""
        # The slack lets a trip run past the last shift's end and still lie in the past.
        last_start = until - SHIFT - timedelta(hours=self._chance.uniform(3, 6))
        for days_left in reversed(range(days)):
            self._clock = last_start - timedelta(days=days_left)
            shift_ends = self._clock + SHIFT
            while self._clock < shift_ends:
                yield self._next_offer(late=days_left < LATE_DAYS)

    def take(self, task_id: str) -> ReportItem:
        """Drive the trip that was offered last."""
        trip = self._trip
        self.advised.add(trip)
        self._clock += timedelta(seconds=trip.actual_duration_s)
        return {
            "agent_id": self.agent_id,
            "task_id": task_id,
            "reward": trip.pay,
            "duration_s": trip.actual_duration_s,
            "at": self._clock,
        }

    def _next_offer(self, *, late: bool) -> OfferItem:
        wait_s = self.zone.draw_wait_s(self._chance)
        self._trip = trip = self.zone.draw_trip(self._chance, late=late)
        self._clock += timedelta(seconds=wait_s)
        self.advised.time_s += wait_s
        self.accepting_all.time_s += wait_s
        self.accepting_all.add(trip)
        return {
            "agent_id": self.agent_id,
            "group": self.zone.name,
            "duration_s": trip.duration_s,
            "quote": trip.quote,
            "distance": trip.miles,
            "at": self._clock,
        }
