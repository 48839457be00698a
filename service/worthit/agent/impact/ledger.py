"""An agent's task records, read by a new timeline into columns with one row for each offer."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from msgspec import Struct, structs
from numpy.typing import NDArray

from worthit.agent.account.idling import distance_driven
from worthit.agent.account.timeline import Timeline
from worthit.agent.settings import Settings
from worthit.agent.shadow import Days
from worthit.agent.task import Report, Task, busy_s
from worthit.learners.base import FORGONE, NOTHING, Reason
from worthit.learners.quantities import HOUR_S

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ledger = np.recarray[Any, Any]
"""Its columns are the fields of `Row`. NaN stands for what is not known."""

LONGEST_LULL_S = 2 * HOUR_S
UNTIMED_DAY_S = 8 * HOUR_S
NOT_FOR_THE_PRICE = frozenset({Reason.EXPLORING, Reason.MIN_ACCEPT_RATE, Reason.ACCEPT_ALL})


class Row(Struct, gc=False):
    at: float
    day: int
    unit: int
    """Its day. Where calls have no times, so many hours on duty stand in for one."""
    untimed: bool
    shadow: bool
    share: float
    leads: bool
    """It is no lesser offer of a set."""
    allowed: bool
    """No limit, shift's end or lack of reach rules it out."""
    at_work: bool
    """No slot was free."""
    waited_s: float
    duty_s: float
    """The time on duty that it added, with its task."""
    lull_s: float
    """A short break before it, and the idle end of a shift after it."""
    duration_s: float
    time_s: float
    quote: float
    expected: float
    cost: float
    accept: bool
    whatever_the_price: bool
    looked_poor: bool
    price_per_s: float
    level_per_s: float
    free_slots: int
    slots_given: bool
    moves: bool
    """It names a place or a destination other than the first one named."""
    booked: bool
    reported: bool = False
    taken: bool = False
    pay: float = 0.0
    """After costs, those of the empty drives before it too."""
    busy_s: float = 0.0


_COLUMNS = np.dtype([(field.name, field.type) for field in structs.fields(Row)])


def ledger_of(tasks: Iterable[Task], settings: Settings) -> Ledger:
    """The records may come in any order."""
    reader = _Reader(settings)
    for task in sorted(tasks, key=lambda task: task.serial):
        if task.report is None or task.report.ending != "void":
            reader.read(task)
    rows = [structs.astuple(row) for row in reader.rows.values()]
    return np.array(rows, _COLUMNS).view(np.recarray)


class _Reader:
    def __init__(self, settings: Settings) -> None:
        self.rows: dict[int, Row] = {}
        self._settings, self._slots = settings, settings.slots
        self._timeline, self._days = Timeline(), Days()
        self._duty_s = 0.0
        self._first_place: object = None
        self._latest: Row | None = None
        self._shift_ends_at: float | None = None

    def read(self, task: Task) -> None:
        first = self.rows.get(task.arrival) if task.lesson is NOTHING else None
        if first is not None and not task.in_set:
            row = first
        elif task.lesson is not NOTHING or first is not None:
            row = self.rows[task.serial] = self._offered(task, first)
        else:
            return
        if task.report is not None:
            self._reported(task, task.report, row)

    def _offered(self, task: Task, best_of_set: Row | None) -> Row:
        timeline, slots, offer, verdict = self._timeline, self._slots, task.offer, task.verdict
        draw, at, untimed = task.draw, task.at, task.is_untimed
        day = self._days.of(at, self._settings.timezone) if draw is None else draw.day
        self._days.note(day, at)
        since, duty_s, lull_s = None, 0.0, 0.0
        if best_of_set is not None:
            waited_s, at_work = 0 * best_of_set.waited_s, best_of_set.at_work
        elif task.base is not None:
            waited_s, at_work = _or_nan(None), True
            timeline.stacks.offered(task)
        else:
            since, _ = timeline.idle_since(at, task.busy, slots)
            if not task.wait_given:
                # The reports are now known ahead, so this wait can be truer than the stored one.
                offer = structs.replace(offer)
                offer.waited_s = timeline.wait_s(since, at, offer.duration_s, task.idled)
                task = structs.replace(task, offer=offer)
            if offer.waited_s is None and since is not None and task.idled is None:
                lull_s = self._pause(since, at)
            waited_s = _or_nan(offer.waited_s)
            duty_s = timeline.offered(task, slots)
            at_work = bool(timeline.is_at_work(task, slots))
            if slots > 1:
                at_work = offer.free_slots == 0 if task.slots_given else since is None
                # A day's work ends with its last offer, whether or not a slot is then free.
                duty_s *= offer.waited_s is not None or since is None
            if task.advised:
                timeline.advise(task, at_work and slots == 1, slots)
        self._duty_s += duty_s
        self._shift_ends_at = offer.shift_ends_at
        is_full = verdict.reason is Reason.NO_FREE_SLOT
        self._latest = Row(
            at=at,
            day=day,
            unit=int(self._duty_s / UNTIMED_DAY_S) % 100_000 if untimed else day,
            untimed=untimed,
            shadow=task.shadow,
            share=0.0 if draw is None else draw.share,
            leads=task.arrival in (0, task.serial),
            allowed=verdict.reason not in (Reason.LIMIT, Reason.PAST_SHIFT_END, Reason.OUT_OF_RANGE)
            and not (is_full and task.lesson is FORGONE and since is not None),
            at_work=at_work,
            waited_s=waited_s,
            duty_s=duty_s,
            lull_s=lull_s,
            duration_s=offer.duration_s,
            time_s=task.time_s,
            quote=_or_nan(offer.quote),
            expected=_or_nan(verdict.expected_reward),
            cost=self._settings.cost_per_distance * (offer.distance or 0.0) + (offer.cost or 0.0),
            accept=verdict.accept,
            whatever_the_price=verdict.reason in NOT_FOR_THE_PRICE,
            looked_poor=(task.surplus or 0.0) < 0,
            price_per_s=verdict.threshold_per_hour / HOUR_S,
            level_per_s=(verdict.level_per_hour or 0.0) / HOUR_S,
            free_slots=1 if offer.free_slots is None else offer.free_slots,
            slots_given=task.slots_given,
            moves=self._is_elsewhere(offer.place)
            or self._is_elsewhere(offer.destination)
            or bool(task.base or offer.bonuses or verdict.reason is Reason.OUT_OF_RANGE)
            or bool(task.idled and any(stay.drive_s for stay in task.idled.stays)),
            booked=offer.starts_at is not None,
            pay=-self._settings.cost_per_distance * distance_driven(task.idled),
        )
        return self._latest

    def _pause(self, since: float, at: float) -> float:
        """What the timeline takes for a break may be a long wait, or end a shift that ran on."""
        if at - since <= LONGEST_LULL_S:
            return at - since
        if self._latest is not None and self._shift_ends_at is not None:
            left_s = self._shift_ends_at - since
            self._latest.lull_s += left_s if 0 < left_s <= LONGEST_LULL_S else 0.0
        return 0.0

    def _is_elsewhere(self, place: object) -> bool:
        if self._first_place is None:
            self._first_place = place
        return place is not None and place != self._first_place

    def _reported(self, task: Task, report: Report, row: Row) -> None:
        timeline, row.reported = self._timeline, True
        report = structs.replace(report, duration_s=busy_s(task, report))
        counted_until = timeline.counted_until(task)
        span = timeline.reported(structs.replace(task, replaced=None), report, self._slots)
        row.pay += report.reward + report.bonus - (report.cost or 0.0)
        if span is None:
            return
        row.taken, took_s = True, busy_s(task, report)
        row.busy_s += took_s
        self._days.note(row.day, task.at, took_s * (not row.booked))
        if self._slots == 1:
            timeline.uptake.pass_over(task.stands_for)
            took_s -= min(max(min(counted_until, span.end) - span.start, 0.0), took_s)
            row.duty_s += took_s
            self._duty_s += took_s


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
