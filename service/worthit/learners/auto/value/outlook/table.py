"""A solved table, and the look-ups that price an offer with it."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, Self, cast

import msgspec
import numpy as np
from numpy.typing import NDArray

from worthit.learners.auto.value.outlook.atlas import ELSEWHERE, Atlas
from worthit.learners.auto.value.outlook.clock import DAY_S, local_s
from worthit.learners.auto.value.outlook.states import States
from worthit.learners.auto.value.outlook.stored import (
    USUAL_DESTINATION,
    USUAL_START,
    VERSION,
    Grid,
    Stored,
)
from worthit.learners.auto.value.outlook.view import View, describe
from worthit.learners.idle import Move, Stay
from worthit.learners.offer import Place, Usual
from worthit.learners.quantities import HOUR_S
from worthit.learners.roads import is_same_place, km_between
from worthit.learners.situation import Situation

_SHORTEST_WAY = 0.8
"""As a share of what is usual for the straight line."""


class Table:
    """V by place and time. It never changes, so a group's members share one.

    It gives V in seconds at the level, so it holds whatever an agent's level has become.
    """

    def __init__(self, stored: Stored, stale_at: float = math.inf) -> None:
        self.stored, self.stale_at = stored, stale_at
        self.knows_endings = bool(stored.ending_hours)
        self.level_per_s = stored.level_per_s or stored.threshold_per_s
        self.offers, self.members = stored.offers, stored.members
        self._hours, self._steps = len(stored.pay_by_hour), len(stored.earned) - 1
        self._is_flat = self._hours == 1 and not stored.by_place

    def encode(self) -> bytes:
        return msgspec.msgpack.encode(self.stored)

    @classmethod
    def decode(cls, data: bytes, stale_at: float = math.inf) -> Self:
        """Raises ValueError for anything but a table of this version."""
        try:
            stored = msgspec.msgpack.decode(data, type=Stored)
        except msgspec.DecodeError as error:
            raise ValueError(f"not an outlook table: {error}") from error
        if stored.version != VERSION:
            raise ValueError(f"an outlook table of version {stored.version}, not {VERSION}")
        return cls(stored, stale_at)

    def holds_for(self, situation: Situation) -> bool:
        return situation.at is not None and situation.at <= self.stale_at

    def of(self, situation: Situation) -> "Table":
        """The table that an agent in this situation goes by."""
        return self._roaming if situation.roams and self.stored.roaming else self

    def usual(self, situation: Situation, stays: Sequence[Stay] = ()) -> Usual | None:
        """For the wait that has just ended, and for the pay where it ended."""
        table = self.of(situation)
        stored, at = table.stored, situation.at or 0.0
        if not self.holds_for(situation) or table._is_flat:
            return None
        rate = table.offers_per_s(situation.came_from, at)
        if len(stays) > 1 and (whole_s := sum([stay.end - stay.start for stay in stays])):
            due = [
                (each.end - each.start) * table.offers_per_s(each.place, each.end) for each in stays
            ]
            rate = sum(due) / whole_s
        pay = (
            stored.pay_by_hour[table._hour(at)]
            * stored.pay_by_column[table._state(situation.place)]
        )
        usual = _percent(stored.by_moving * rate / stored.usual_offers_per_s), _percent(pay)
        return usual if stored.drives is None else (*usual, _percent(stored.by_moving))

    def offers_per_s(self, place: Place | None, at: float) -> float:
        return math.exp(self._log_rates[self._hour(at), self._state(place)])

    def distance(self, start: Place, end: Place) -> float | None:
        table = self._roaming
        there, drives = table._state(end), table._drives_from(table._state(start))
        return next((distance or None for to, _, distance in drives if to == there), None)

    def promising(
        self, now: Situation, moves: Sequence[Move] | None, cost_per_distance: float
    ) -> Iterator[Move]:
        """The moves that may be advised, roughly best first: as if the shift had no end.

        `moves` are the app's own. Without them, those that the solver weighed serve.
        """
        stored, place, here = self.stored, now.place, self._state(now.place)
        if place is None or here == ELSEWHERE or not (stored.drives and stored.by_place):
            return
        drives = self._drives_from(here)
        if moves is not None:
            state = self._states.atlas.state
            drives = [(state(move.to), move.duration_s, move.distance or 0.0) for move in moves]
        steps, values, waiting = self._steps_to(now) + 0.5, self._values, len(self._states)
        step = int(steps) % self._steps
        per_s = (stored.earned[step + 1] - stored.earned[step]) / stored.step_s
        losses = [
            (
                per_s * time_s
                + cost_per_distance * distance
                - values[int(steps + time_s / stored.step_s) % self._steps, waiting + to],
                number,
            )
            for number, (to, time_s, distance) in enumerate(drives)
            if to != here and to in self._targets
        ]
        for _, number in sorted(losses):
            move = self._move(place, *drives[number]) if moves is None else moves[number]
            if not is_same_place(move.to, place):
                yield move

    def usual_s(self, now: Situation, then: Situation) -> float:
        """What is earned between two situations, wherever they are."""
        if self._is_flat:
            return then.free_in_s - now.free_in_s
        return (self._earned(then) - self._earned(now)) / self.level_per_s

    def place_s(self, situation: Situation) -> float:
        """What its place is worth, against the usual one."""
        return self._value(situation) / self.level_per_s if self.stored.by_place else 0.0

    def ending_s(self, situation: Situation, left_s: float) -> float:
        """What the end of the shift adds to V."""
        stored = self.stored
        knots = stored.ending_left_s
        knot = bisect_right(knots, left_s)
        if knot == len(knots):
            return 0.0
        ends_s = local_s(situation.shift_ends_at or 0.0, stored.timezone) % DAY_S
        row = self._nearest_ending[int(ends_s / DAY_S * 48) % 48] * len(knots) + knot
        column = self._column(situation)
        low, high = self._endings[row - 1, column], self._endings[row, column]
        part = (left_s - knots[knot - 1]) / (knots[knot] - knots[knot - 1])
        return (low + part * (high - low)) / self.level_per_s

    def view(self) -> View:
        """The offer rate, threshold and evidence by hour and place, as JSON values."""
        return describe(self.stored)

    # A table is decoded whenever its agent is loaded, so each part is unpacked at its first use.
    @cached_property
    def _states(self) -> States:
        return States(Atlas(self.stored.places), self.stored.blind_starts)

    @cached_property
    def _roaming(self) -> "Table":
        return Table(self.stored.roaming, self.stale_at) if self.stored.roaming else self

    @cached_property
    def _drives(self) -> tuple[NDArray[Any], ...]:
        if (drives := self.stored.drives) is None:
            return ()
        to = np.frombuffer(drives.to, "<u2").reshape(-1, drives.time_s.columns)
        return to, drives.time_s.rows(), drives.distance.rows()

    @cached_property
    def _targets(self) -> set[int]:
        return set(self._drives[0].ravel().tolist()) - {ELSEWHERE} if self._drives else set()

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

    def _state(self, place: Place | None) -> int:
        return USUAL_START if place is None else self._states.atlas.state(place)

    def _column(self, situation: Situation) -> int:
        if situation.place is None and situation.free_in_s:
            after_blind = self._states.after_blind
            return after_blind.get(self._state(situation.came_from), USUAL_DESTINATION)
        if situation.waits and situation.place is not None and self.stored.drives:
            return self._state(situation.place) + len(self._states)
        return self._state(situation.place)

    def _drives_from(self, state: int) -> list[tuple[int, float, float]]:
        return list(zip(*[rows[state].tolist() for rows in self._drives], strict=True))

    def _move(self, place: Place, to: int, time_s: float, distance: float) -> Move:
        there, drives = self.stored.places[to - 1], self.stored.drives
        if drives and isinstance(there, int) and isinstance(place, int):
            # The agent may be far from the middle of its place.
            time_s = max(time_s, _SHORTEST_WAY * drives.s_per_km * km_between(place, there))
        return Move(there, time_s, distance or None)

    def _hour(self, at: float) -> int:
        return int(local_s(at, self.stored.timezone) // HOUR_S) % self._hours

    def _steps_to(self, situation: Situation) -> float:
        at_s = local_s(situation.at or 0.0, self.stored.timezone) % (self._hours * HOUR_S)
        return (at_s + situation.free_in_s) / self.stored.step_s

    def _earned(self, situation: Situation) -> float:
        steps, earned = self._steps_to(situation), self.stored.earned
        cycles, step = divmod(int(steps), self._steps)
        return cycles * earned[-1] + earned[step] + steps % 1 * (earned[step + 1] - earned[step])

    def _value(self, situation: Situation) -> float:
        steps, column = self._steps_to(situation), self._column(situation)
        value = self._values[step := int(steps) % self._steps, column]
        return value + steps % 1 * (self._values[step + 1, column] - value)


def _percent(ratio: float) -> int:
    return round(min(max(100 * ratio, 1), 10_000))


def _readable(grid: Grid) -> "memoryview[float]":
    """Reading one number from a memoryview is several times as fast as from an array."""
    return cast("memoryview[float]", grid.rows().astype(np.float32).data)
