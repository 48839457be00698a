"""Idle time, worked out from when offers come and tasks end.

Where it is not known whether the agent was working, no wait is counted. That loses a sample but
bends none: offers come at random, so a wait may be timed from any moment at which it was idle.
"""

import math

from msgspec import Struct

from worthit.agent.account.breaks import (
    SHORTEST_BREAK_IN_TASKS,
    SHORTEST_NIGHT_S,
    hour_of_day,
    is_break,
    is_night,
)
from worthit.agent.account.span import Span
from worthit.agent.task import Task

RECENT_GAPS = 32
BURST_IN_TASKS = 0.25
EARLIEST_END = 0.75
"""A task hardly ever ends before this share of its estimate."""
# One wild duration or timestamp must not stop the learning of the offer rate for good.
OFFERS_TO_OUTLAST_A_TASK = 100
OFFERS_TO_RESET_THE_CLOCK = 3


class Waits(Struct, array_like=True):
    """Tells a wait from work and from time off. Every limit is relative, so any pace works."""

    last_offer_at: float | None = None
    offers_out_of_order: int = 0
    task_ends: dict[int, float] = {}
    """When each task that was advised and is not yet reported would end, by serial."""
    gaps_s: list[float] = []
    """The latest gaps, breaks too: if long gaps become the rule, they stop being breaks."""
    hours: bytearray = bytearray()
    """The hour of the day, in UTC, at which each of them ended."""
    last_gap_at: float = -math.inf
    done: Span | None = None
    """The latest work that a report has confirmed."""

    def before(self, at: float, duration_s: float, busy: bool | None = None) -> float | None:
        """The idle time before an offer, or None if its arrival says nothing about waiting."""
        if busy or self.last_offer_at is None:
            return None
        gap_s = at - self._free_since(self.last_offer_at, at, busy)
        if gap_s > SHORTEST_BREAK_IN_TASKS * duration_s and is_break(
            gap_s, duration_s, self.gaps_s
        ):
            return None
        if gap_s > SHORTEST_NIGHT_S and is_night(gap_s, at, self.gaps_s, self.hours):
            return None
        return gap_s if gap_s >= 0 else None

    def free_at(self, at: float, busy: bool | None) -> float:
        """When a task that is offered at `at` could begin. Advice alone is no proof of work."""
        if busy is False:
            return at
        confirmed = at if self.done is None else max(at, self.done.sure_until)
        if not busy:
            return confirmed
        return max(confirmed, next((end for end in self.task_ends.values() if end > at), at))

    def counted_until(self, waits_are_given: bool) -> float:
        """Time up to here is on duty already, so a task that covers it adds only the rest."""
        last, done = self.last_offer_at, self.done
        if last is None or waits_are_given:
            last = -math.inf
        return last if done is None or done.end < last else done.end

    def offered(self, task: Task, slots: int) -> float:
        """Take in an arrival. Returns the time on duty that it adds to what reports have shown."""
        at, last, waited_s = task.at, self.last_offer_at, task.offer.waited_s
        if last is None or (task.wait_given and task.on_server_clock):
            self._start_afresh(at)
        elif at >= last and waited_s and not (self.task_ends or task.wait_given):
            # The usual case: nothing is under way, so all the time since was the wait.
            self._note_gap(task, waited_s, last, slots)
            self.last_offer_at, self.offers_out_of_order = at, 0
        elif at >= last:
            on_duty_s = self._advance(task, last, slots)
            if not task.wait_given:
                return on_duty_s
        else:
            self.offers_out_of_order += 1
            if self.offers_out_of_order >= OFFERS_TO_RESET_THE_CLOCK:
                self._start_afresh(at)
                self.last_gap_at = -math.inf
        return waited_s or 0.0

    def worked(self, serial: int, span: Span, queues_trips: bool) -> None:
        """Take in confirmed work. What was advised before or during it was not done then."""
        if self.done is None or span.end >= self.done.end:
            self.done = span
        ends, last = self.task_ends, self.last_offer_at
        ends.pop(serial, None)
        if not ends or last is None or not span.is_timed:
            return
        if last > span.sure_until and last > span.end:
            self.task_ends = {later: end for later, end in ends.items() if later > serial}
        elif queues_trips and (latest := max(ends)) > serial:
            self.task_ends = {latest: ends[latest] + span.end - last}
        else:
            ends.clear()

    def _start_afresh(self, at: float) -> None:
        self.last_offer_at, self.offers_out_of_order, self.done = at, 0, None
        if self.task_ends:
            self.task_ends = {}

    def _advance(self, task: Task, last: float, slots: int) -> float:
        at, done = task.at, self.done
        gap_s = at - self._free_since(last, at, task.busy)
        on_duty_s = at - (last if done is None or done.end < last else done.end)
        if gap_s > 0 and task.offer.waited_s is None and not task.busy:
            on_duty_s -= gap_s
        self._note_gap(task, gap_s, last, slots)
        self.last_offer_at, self.offers_out_of_order = at, 0
        oldest = task.serial - OFFERS_TO_OUTLAST_A_TASK
        if done is not None and at < done.end:
            done.end = done.sure_until = at if task.busy is False else max(at, done.sure_until)
            if done.serial <= oldest:
                self.done = None
        if task.busy is False:
            self.task_ends = {}
        elif ends := self.task_ends:
            self.task_ends = {n: end for n, end in ends.items() if end > at and n > oldest}
        return on_duty_s if on_duty_s > 0 else 0.0

    def _note_gap(self, task: Task, gap_s: float, last: float, slots: int) -> None:
        # A burst of offers counts once, or the lulls between bursts would look like breaks.
        if task.at - self.last_gap_at <= BURST_IN_TASKS * task.offer.duration_s / slots:
            return
        if gap_s < 0 and self.task_ends:
            # Offers that keep coming in mid-task show the usual gap as well as waits do.
            gap_s = task.at - last
            if gap_s > EARLIEST_END * (max(self.task_ends.values()) - last):
                return
        if gap_s > 0:
            self.last_gap_at = task.at
            self.gaps_s.append(gap_s)
            self.hours.append(hour_of_day(task.at))
            del self.gaps_s[:-RECENT_GAPS], self.hours[:-RECENT_GAPS]

    def _free_since(self, last: float, at: float, busy: bool | None) -> float:
        free = last if self.done is None or self.done.end < last else self.done.end
        if busy is False and free > at:
            return at
        if not self.task_ends:
            return free
        advised_until = max(self.task_ends.values())
        never_begun = busy is False and at - last < EARLIEST_END * (advised_until - last)
        return free if never_begun or advised_until < free else advised_until
