"""A solved table, and the look-ups that price an offer with it."""

import math
from bisect import bisect_right
from functools import cached_property
from typing import NamedTuple, Self, cast

import msgspec
import numpy as np

from worthit.learners.auto.opportunity.outlook.atlas import Atlas
from worthit.learners.auto.opportunity.outlook.clock import DAY_S, local_s
from worthit.learners.auto.opportunity.outlook.states import States
from worthit.learners.auto.opportunity.outlook.stored import (
    USUAL_DESTINATION,
    USUAL_START,
    VERSION,
    Grid,
    Stored,
)
from worthit.learners.auto.opportunity.outlook.view import View, describe
from worthit.learners.base import Offer, Outlook
from worthit.learners.quantities import HOUR_S

# However dear an agent's distance is, its time keeps this share of the table's worth.
_LEAST_COST_SCALE = 0.1


class Usual(NamedTuple):
    """What is usual for a place and hour, each as a ratio to the overall level."""

    offer_rate: float
    pay: float
    threshold: float


class Table:
    """V by place and time. It never changes, so a group's members share one."""

    def __init__(self, stored: Stored) -> None:
        self.stored = stored
        self.offers, self.members = stored.offers, stored.members
        self._hours, self._steps = len(stored.pay_by_hour), len(stored.earned) - 1

    def encode(self) -> bytes:
        return msgspec.msgpack.encode(self.stored)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        """Raises ValueError for anything but a table of this version."""
        try:
            stored = msgspec.msgpack.decode(data, type=Stored)
        except msgspec.DecodeError as error:
            raise ValueError(f"not an outlook table: {error}") from error
        if stored.version != VERSION:
            raise ValueError(f"an outlook table of version {stored.version}, not {VERSION}")
        return cls(stored)

    def for_member(self, cost_per_distance: float) -> Outlook:
        """The table as it holds for an agent with these costs."""
        stored = self.stored
        dearer_per_s = (cost_per_distance - stored.cost_per_distance) * stored.distance_per_s
        scale = max(1 - dearer_per_s / stored.threshold_per_s, _LEAST_COST_SCALE)
        return _MemberOutlook(self, scale)

    def given_up(self, offer: Offer, time_s: float) -> tuple[float, float | None] | None:
        """V(here, now) − V(destination, then), and the destination's part in that.

        None if the table knows nothing about this offer that one threshold does not.
        """
        stored = self.stored
        ends_at = offer.shift_ends_at if stored.ending_hours else None
        if offer.at is None or (ends_at is None and self._hours == 1 and not stored.by_place):
            return None
        here, there = self._route(offer)
        now_s = local_s(offer.at, stored.timezone)
        start = now_s % (self._hours * HOUR_S) / stored.step_s
        end = start + time_s / stored.step_s
        before = self._value(start, here)
        after, stayed = self._value(end, there), self._value(end, here)
        if ends_at is not None:
            left_s = ends_at - offer.at
            ending = self._nearest_ending[int((now_s + left_s) % DAY_S / DAY_S * 48) % 48]
            before += self._ending(ending, left_s, here)
            after += self._ending(ending, left_s - time_s, there)
            stayed += self._ending(ending, left_s - time_s, here)
        return before - after, None if offer.destination is None else after - stayed

    def usual(self, offer: Offer) -> Usual:
        """For the offer's place and hour, so that a rush is not taken for a change."""
        if offer.at is None:
            return Usual(1.0, 1.0, 1.0)
        stored, here = self.stored, self._route(offer)[0]
        cycle_s = local_s(offer.at, stored.timezone) % (self._hours * HOUR_S)
        hour = int(cycle_s // HOUR_S) % self._hours
        step = int(cycle_s // stored.step_s) % self._steps
        earned_per_s = (stored.earned[step + 1] - stored.earned[step]) / stored.step_s
        return Usual(
            math.exp(self._log_rates[hour, here]) / stored.usual_offers_per_s,
            stored.pay_by_hour[hour] * stored.pay_by_column[here],
            max(earned_per_s / stored.threshold_per_s, 0.01),
        )

    def view(self) -> View:
        """The offer rate, threshold and evidence by hour and place, as JSON values."""
        return describe(self.stored)

    # A table is decoded whenever its agent is loaded, so each part is unpacked at its first use.
    @cached_property
    def _states(self) -> States:
        return States(Atlas(self.stored.places), self.stored.blind_starts)

    @cached_property
    def _values(self) -> "memoryview[float]":
        return _readable(self.stored.values)

    @cached_property
    def _endings(self) -> "memoryview[float]":
        return _readable(self.stored.endings)

    @cached_property
    def _log_rates(self) -> "memoryview[float]":
        return _readable(self.stored.log_offers_per_s)

    @cached_property
    def _nearest_ending(self) -> list[int]:
        """For each half hour of the day."""
        half_hours = np.arange(48)[:, None] / 2 + 0.25
        apart = np.abs((half_hours - self.stored.ending_hours + 12) % 24 - 12)
        nearest: list[int] = apart.argmin(axis=1).tolist()
        return nearest

    def _route(self, offer: Offer) -> tuple[int, int]:
        """The columns of where the agent is, and of where the task would leave it."""
        states = self._states
        here = USUAL_START if offer.place is None else states.atlas.state(offer.place)
        if offer.destination is None:
            return here, states.after_blind.get(here, USUAL_DESTINATION)
        return here, states.atlas.state(offer.destination)

    def _value(self, steps: float, column: int) -> float:
        cycles, step = divmod(int(steps), self._steps)
        earned = self.stored.earned
        value = self._values[step, column] - earned[step]
        following = self._values[step + 1, column] - earned[step + 1]
        return value + steps % 1 * (following - value) - cycles * earned[-1]

    def _ending(self, ending: int, left_s: float, column: int) -> float:
        knots = self.stored.ending_left_s
        left_s = max(left_s, 0.0)
        knot = bisect_right(knots, left_s)
        if knot == len(knots):
            return 0.0
        row = ending * len(knots) + knot
        low, high = self._endings[row - 1, column], self._endings[row, column]
        return low + (high - low) * (left_s - knots[knot - 1]) / (knots[knot] - knots[knot - 1])


class _MemberOutlook:
    """Scales a table to an agent whose market differs from it, or has changed since the solve."""

    __slots__ = ("_cost_scale", "_table")

    def __init__(self, table: Table, cost_scale: float) -> None:
        self._table = table
        self._cost_scale = cost_scale

    def opportunity(
        self, offer: Offer, time_s: float, threshold_per_s: float
    ) -> tuple[float, float | None] | None:
        priced = self._table.given_up(offer, time_s)
        if priced is None:
            return None
        low, high = self._table.stored.usual_thresholds_per_s
        scale = min(max(self._cost_scale, threshold_per_s / high), threshold_per_s / low)
        given_up, destination_value = priced
        return scale * given_up, None if destination_value is None else scale * destination_value


def _readable(grid: Grid) -> "memoryview[float]":
    """Reading one number from a memoryview is several times as fast as from an array."""
    return cast("memoryview[float]", grid.rows().astype(np.float32).data)
