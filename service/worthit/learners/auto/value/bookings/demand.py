"""What an agent with a calendar has been asked for: with what notice, for when, and at what pay."""

import struct

import numpy as np
from msgspec import Struct

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.stats.quarantine import are_wild
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.clock import DAY_S
from worthit.learners.quantities import HOUR_S

LEADS_S = np.r_[0.0, np.geomspace(1, 1200 * DAY_S, 63)]
"""How far ahead the curves are kept for."""
PAST_DAYS, MOST_DAYS = 56, 900
REQUEST = struct.Struct("<5d")
"""When it came on the local clock, its notice, time and pay after costs. Then 1, or −1: void."""

_POINTS = 24
_LARGEST_BATCH = 32
_GOLDEN = 0.6180339887


class Demand(Struct, array_like=True, gc=False):
    """Requests join in batches. The sums are packed as float32, and fade but for `days`."""

    pending: bytes = b""
    requests: int = 0
    now_s: float = 0.0
    """On the local clock, as of the latest batch."""
    watched_s: float = 0.0
    """For how long requests have been kept."""
    weight: float = 0.0
    span_s: float = 0.0
    """How many requests the fading sums stand for, and how much time."""
    booked_s: float = 0.0
    squares: float = 0.0
    """The seconds of those that were for later, and all seconds squared."""
    curves: bytes = b""
    """Seconds, then pay: how much of the requests' work lay within each of `LEADS_S`."""
    hours: bytes = b""
    """Seconds, by hour of the day."""
    first_day: int = 0
    days: bytes = b""
    """Seconds and pay, by the day that they were asked for."""
    latest: bytes = b""
    """The seconds, pay and day of the latest requests."""

    def add(self, at_s: float, notice_s: float, time_s: float, pay: float, sign: int = 1) -> None:
        self.pending += REQUEST.pack(at_s, notice_s, time_s, max(pay, 0.0), sign)

    def is_due(self) -> bool:
        return len(self.pending) >= REQUEST.size * min(2 + self.requests // 8, _LARGEST_BATCH)

    def fold(self, tuning: Tuning) -> None:
        rows, self.pending = np.frombuffer(self.pending, "<f8").reshape(-1, 5), b""
        self._move_clock(rows[rows[:, 4] > 0, 0], tuning)
        latest = unpacked(self.latest, 3)
        at_s, notice_s, time_s, pay, sign = rows.T
        start_s = at_s + notice_s
        shown = np.c_[time_s, pay, (start_s + time_s / 2) // DAY_S][sign > 0]
        self.latest = packed(latest := np.r_[latest, shown][-tuning.kept_requests :])
        sign = sign * _is_tame(time_s, pay, latest, tuning)

        kept = self._kept(len(rows), tuning)
        self.requests += len(rows)
        self.weight, self.span_s = kept * self.weight + float(sign.sum()), kept * self.span_s
        self.booked_s = kept * self.booked_s + float(sign @ (time_s * (notice_s > 0)))
        self.squares = kept * self.squares + float(sign @ time_s**2)
        within = np.clip((LEADS_S - notice_s[:, None]) / np.maximum(time_s, 1e-9)[:, None], 0, 1)
        amounts = np.array([time_s, pay]) * sign
        self.curves = packed(kept * unpacked(self.curves, len(LEADS_S), 2) + amounts @ within)

        # Each request is spread over points, shifted so that whole days do not meet one hour.
        shift = (self.requests + np.arange(len(rows)))[:, None] * _GOLDEN % 1
        points_s = (
            start_s[:, None] + time_s[:, None] * (np.arange(_POINTS) + shift) / _POINTS
        ).ravel()
        shares = np.repeat(amounts / _POINTS, _POINTS, axis=1)
        by_hour = np.bincount((points_s // HOUR_S % 24).astype(np.intp), shares[0], 24)
        self.hours = packed(kept * unpacked(self.hours, 24, 1) + by_hour)
        self._add_to_days(points_s // DAY_S, shares)

    def _move_clock(self, times_s: Floats, tuning: Tuning) -> None:
        """A wrong date is outvoted, and a holiday counts as no more than a long lull."""
        if not len(times_s):
            return
        longest_s = max(
            tuning.longest_lull_days * DAY_S, 4 * len(times_s) * self.span_s / max(self.weight, 1)
        )
        middle_s = np.quantile(times_s, 0.5, method="lower")
        times_s = times_s[np.abs(times_s - middle_s) <= longest_s] if self.requests else times_s
        before_s, self.now_s = self.now_s if self.requests else times_s.min(), float(times_s.max())
        elapsed_s = float(np.clip(self.now_s - before_s, 0, longest_s if self.requests else np.inf))
        self.span_s, self.watched_s = self.span_s + elapsed_s, self.watched_s + elapsed_s

    def _kept(self, requests: int, tuning: Tuning) -> float:
        is_long = self.weight > tuning.demand_memory and self.span_s > tuning.demand_days * DAY_S
        return 1 - requests / self.weight if is_long else 1.0

    def _add_to_days(self, day: Floats, shares: Floats) -> None:
        first_day, known = int(self.now_s // DAY_S) - PAST_DAYS, unpacked(self.days, 2)
        day = np.r_[self.first_day + np.arange(len(known)), day] - first_day
        amounts = np.c_[known.T, shares]
        is_kept = (day >= 0) & (day < MOST_DAYS) & (amounts[0] != 0)
        place = day[is_kept].astype(np.intp)
        sums = [np.bincount(place, each[is_kept], PAST_DAYS + 8) for each in amounts]
        self.first_day, self.days = first_day, packed(np.transpose(sums))


def packed(values: Floats) -> bytes:
    return values.clip(0, 1e36).astype("<f4").tobytes()


def unpacked(data: bytes, columns: int, rows_if_empty: int = 0) -> Floats:
    if not data:
        return np.zeros((rows_if_empty, columns))
    return np.frombuffer(data, "<f4").reshape(-1, columns).astype(np.float64)


def _is_tame(time_s: Floats, pay: Floats, latest: Floats, tuning: Tuning) -> Floats:
    """A value in a wrong unit is wild beside both its median and the other of the two."""
    usual = np.median(latest[:, :2], axis=0) if len(latest) else np.ones(2)
    time, size = np.array([time_s, pay]) / np.maximum(usual, 1e-9)[:, None]
    return np.asarray(~are_wild(size, time, tuning), np.float64)
