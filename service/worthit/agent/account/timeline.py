"""The only reading of when an agent works, waits and takes a break, for one slot or many.

Confirmed work and open advice each hold a slot. A wait is counted only while a slot is surely free.
That loses samples but bends none: offers come at random, so a wait may be timed from any moment.
"""

import math
from bisect import bisect_left, bisect_right, insort

from msgspec import Struct, field, structs

from worthit.agent.account.breaks import Breaks
from worthit.agent.account.calendar import Calendar
from worthit.agent.account.clock import Clock
from worthit.agent.account.idling import Idling, IsBreak, waited_s
from worthit.agent.account.span import LONGEST_IN_USUAL_TASKS, Span
from worthit.agent.account.stacks import Stacks
from worthit.agent.account.timing import is_called_off, time_task
from worthit.agent.account.uptake import DURING_WORK, END, OPEN, Advice, Uptake
from worthit.agent.task import Idled, Report, Sighting, Task
from worthit.learners.base import Offer, Place, Reason
from worthit.learners.idle import Stay

KEPT_ARRIVALS, KEPT_SPANS = 6, 2
"""So many are kept past their time, for the sake of a void."""
OFFERS_BETWEEN_SWEEPS = 4
OFFERS_TO_MOVE_THE_CLOCK = 3
"""One wrong date must neither end all work nor stop the clock."""
TASKS_TO_FORGET_A_HABIT = 8


class Arrival(Struct, array_like=True, gc=False):
    at: float
    serial: int
    place: Place | None
    duration_s: float
    duty_s: float
    """The time on duty that it added."""


class Timeline(Struct, array_like=True):
    arrivals: list[Arrival] = []
    """The latest offers, in the order in which they came."""
    done: list[Span] = []
    """The latest work that reports have confirmed, soonest end first."""
    uptake: Uptake = field(default_factory=Uptake)
    breaks: Breaks = field(default_factory=Breaks)
    clock: Clock = field(default_factory=Clock)
    spare: int = 0
    """The app's latest count of free slots that was not 0, less the advice since."""
    heard_at: float | None = None
    heard_in: Place | None = None
    """How far the offers' clock has come, and where that offer found the agent."""
    stacks: Stacks = field(default_factory=Stacks)
    hears_at_work: int = 0
    """Counts down from the last shadow task during which offers came."""
    idling: Idling | None = None
    """Kept from the first call to `/idle`."""
    calendar: Calendar | None = None
    """Kept while the agent takes bookings."""

    @property
    def roams(self) -> bool:
        """Whether the agent asks where to wait."""
        return self.idling is not None and self.idling.watched_for > 0

    def idle_since(
        self, at: float, busy: bool | None, slots: int, counted: int | None = None
    ) -> tuple[float | None, Place | None]:
        """Since when a slot has been free with no offer, and where. None if none surely is.

        On a shadow day no advice shows what is under way, so it takes the slots `counted` as free.
        """
        since, place, done, advised = self.heard_at, self.heard_in, self.done, self.uptake.open
        if since is None or (busy and slots == 1):
            return None, None
        if counted is not None:
            if not counted:
                return None, None
            done, advised, slots = done[: bisect_right(done, at, key=END)], [], counted
        if busy is False and advised:
            advised = [advice for advice in advised if advice.earliest_end <= at]
        work: Span | Advice | None = done[-1] if done else None
        if slots > 1:
            work = _frees_a_slot(done, advised, since, slots)
        elif advised and (work is None or advised[-1].end > work.end):
            work = advised[-1]
        if (
            (stacks := self.stacks.open)
            and slots == 1
            and busy is not False
            and stacks[-1].end > at
        ):
            return None, None
        if work is not None and work.end >= since:
            since, place = at if busy is False and work.end > at else work.end, work.place
        return (since, place) if since <= at else (None, None)

    def last_seen(self, at: float) -> Stay:
        """Where the agent was before a call to `/idle`. That call shows it to be free."""
        if self.idling is not None and self.idling.stays:
            return self.idling.stays[-1]
        since, place = self.idle_since(at, False, 1)
        return Stay(None, at, at) if since is None else Stay(place, since, since)

    def is_news(self, seen: Sighting) -> bool:
        """A call from before the last offer, or from during reported work, is a late copy."""
        if self.heard_at is not None and seen.at < self.heard_at:
            return False
        if self.done and seen.at < self.done[-1].sure_until and not seen.off_duty:
            return False
        return self.idling is None or self.idling.is_news(seen)

    def see(self, seen: Sighting) -> None:
        idling = self.idling = self.idling or Idling()
        idling.stays = idling.stays or [self.last_seen(seen.at)]
        idling.see(seen, self._is_break(seen.at, self.usual_task_s()))

    def idled(self, offer: Offer, at: float, distance: float | None) -> Idled | None:
        """The time since the last offer, if there were calls to `/idle` in it."""
        if self.idling is None:
            return None
        is_break = self._is_break(at, offer.duration_s)
        return self.idling.ended_by_offer(at, offer.place, distance, is_break)

    def wait_s(
        self, since: float | None, at: float, duration_s: float, idled: Idled | None = None
    ) -> float | None:
        """The idle time before an offer, unless it was a break."""
        if idled is not None:
            return waited_s(idled)
        if since is None or self.breaks.is_break(at - since, at, duration_s):
            return None
        return at - since

    def in_use(self, at: float, duration_s: float = 0.0) -> int:
        later = self.done[bisect_left(self.done, at, key=END) :]
        confirmed = sum([self.is_sure(span, at, duration_s) for span in later])
        return confirmed + self.uptake.holding(at)

    def under_way(self, at: float) -> list[tuple[float, float]]:
        """The work for now that holds a slot, unless advice is too often not taken to tell."""
        later = self.done[bisect_left(self.done, at, key=END) :]
        spans = [(span.start, span.sure_until) for span in later if self.is_sure(span, at, 0.0)]
        advised = self.uptake.open[bisect_right(self.uptake.open, at, key=END) :]
        return spans if self.uptake.is_doubtful else spans + [(a.start, a.end) for a in advised]

    def usual_task_s(self, *more_s: float) -> float:
        lengths_s = sorted([*more_s, *[arrival.duration_s for arrival in self.arrivals]])
        return lengths_s[(len(lengths_s) - 1) // 2] if lengths_s else 0.0

    def counted_until(self, task: Task) -> float:
        """One slot's time up to here is on duty already, so a task that covers it adds less."""
        last = -math.inf if task.wait_given or self.heard_at is None else self.heard_at
        return self.done[-1].end if self.done and self.done[-1].end > last else last

    def without(self, task: Task) -> "Timeline":
        """A copy in which this task holds no slot, so that it can be decided again."""
        others = [advice for advice in self.uptake.open if advice.serial != task.stands_for]
        calendar = self.calendar and self.calendar.without(task)
        uptake = structs.replace(self.uptake, open=others)
        return structs.replace(self, uptake=uptake, calendar=calendar)

    def offered(self, task: Task, slots: int) -> float:
        """Take in an arrival. Returns the time on duty that it adds to what reports have shown."""
        at, offer, last, uptake = task.at, task.offer, self.heard_at, self.uptake
        duty_s, arrivals, is_in_order = (
            offer.waited_s or 0.0,
            self.arrivals,
            last is None or at >= last,
        )
        if task.wait_given and task.on_server_clock:
            self.done = []
        elif last is not None and is_in_order:
            elapsed_s = self._advance(task, last, slots)
            duty_s = duty_s if task.wait_given else elapsed_s
        if self.idling is not None:
            self.idling.offered()
        if self.clock.latest is not None:
            self.clock.offered(at)
        arrivals.append(Arrival(at, task.serial, offer.place, offer.duration_s, duty_s))
        del arrivals[:-KEPT_ARRIVALS]
        if is_in_order:
            self.heard_at, self.heard_in = at, offer.place
        elif (heard_at := self._set_clock()) != last:
            # The clock has gone back for good, so what began after it was wrongly dated.
            self.done = [span for span in self.done if span.start <= heard_at]
            uptake.open = [advice for advice in uptake.open if advice.start <= heard_at]
        self._settle_advice(task, slots)
        return duty_s

    def _settle_advice(self, task: Task, slots: int) -> None:
        """Give up the advice that this arrival shows was not taken."""
        at, offer, arrivals, uptake = task.at, task.offer, self.arrivals, self.uptake
        if uptake.open:
            uptake.offered(task, slots)
            if slots > 1 and task.serial % OFFERS_BETWEEN_SWEEPS == 0:
                sure_at = min(arrival.at for arrival in arrivals[-OFFERS_TO_MOVE_THE_CLOCK:])
                uptake.sweep(sure_at, is_counted=task.slots_given)
        if task.slots_given and offer.free_slots and offer.starts_at is None:
            uptake.keep_oldest(slots - offer.free_slots, at)
            self.spare = offer.free_slots
        if task.draw is not None and task.draw.shadow:
            self.spare = 0

    def is_at_work(self, task: Task, slots: int) -> bool:
        """Whether the agent's one slot was known to be busy when this offer came."""
        if slots > 1 or not self.done or self.done[-1].sure_until <= task.at:
            return bool(task.busy)
        return task.busy or self.is_sure(self.done[-1], task.at, task.offer.duration_s)

    def advise(self, task: Task, at_work: bool, slots: int) -> None:
        if task.offer.starts_at is not None:
            return
        # A calendar goes by what was agreed.
        time_s = task.time_s if self.calendar is None else task.offer.duration_s
        time_s = 0.0 if slots == 1 and task.is_untimed else time_s
        if at_work and not (task.busy or self.uptake.queues_trips):
            time_s = 0.0
        self.spare -= self.spare > 0
        fate = DURING_WORK if at_work else OPEN
        self.uptake.advise(
            Advice(task.serial, task.at, task.at + time_s, task.offer.destination, fate)
        )

    def reported(self, task: Task, report: Report, slots: int) -> Span | None:
        """Returns when the task ran, if it did. Any span of an earlier report is replaced."""
        first, uptake, span = task.replaced, self.uptake, None
        if first is not None:
            self.done = [other for other in self.done if other.serial != task.serial]
        is_booking = task.offer.starts_at is not None
        if report.ending == "skipped" or (is_booking and is_called_off(task, report)):
            self.stacks.leave(task)
        else:
            is_stacked = first is None and (task.base or self.stacks.of(task.serial))
            span = (
                self.stacks.time(task, report, self.done, self.clock.offset_s)
                if is_stacked
                else time_task(self, task, report, slots)
            )
            insort(self.done, span, key=END)
            if self.idling is not None and first is None:
                self.idling.worked(span.sure_until, span.place)
            over = (
                len(self.done) - slots
                if slots == 1
                else bisect_left(self.done, self.heard_at or 0.0, key=END)
            )
            if over > KEPT_SPANS:
                del self.done[: over - KEPT_SPANS]
        is_done, verdict = report.ending == "completed", task.verdict
        if task.shadow and slots == 1 and span is not None and first is None:
            heard = any(span.start < each.at < span.sure_until for each in self.arrivals)
            self.hears_at_work = (
                TASKS_TO_FORGET_A_HABIT if heard else max(self.hears_at_work - 1, 0)
            )
        if task.shadow or task.base is not None or is_booking:
            return span
        if first is not None:
            uptake.lost += verdict.accept * ((first.ending == "completed") - is_done)
        elif is_done and (verdict.accept or (verdict.reason is Reason.BETTER_OFFER and slots == 1)):
            uptake.complete(task, span, self.arrivals[-1].at if self.arrivals else task.at, slots)
        elif verdict.accept:
            uptake.lose(task, slots)
        return span

    def withdraw(self, task: Task) -> None:
        """Take out a task's advice and work."""
        self.done = [span for span in self.done if span.serial != task.serial]
        self.stacks.leave(task)
        is_for_now = task.base is None and task.offer.starts_at is None
        if task.advised and task.stands_for == task.serial and is_for_now:
            self.uptake.withdraw(task)

    def unhear(self, task: Task) -> float:
        """Take out an arrival. Returns the time on duty that no later one accounts for."""
        arrivals = self.arrivals
        place = next((n for n, each in enumerate(arrivals) if each.serial == task.serial), None)
        duty_s = 0.0 if place is None else arrivals.pop(place).duty_s
        self._set_clock()
        if task.wait_given:
            return task.offer.waited_s or 0.0
        if place is None or place == len(arrivals):
            return duty_s
        arrivals[place].duty_s += duty_s
        return 0.0

    def _is_break(self, at: float, duration_s: float) -> IsBreak:
        return lambda gap_s: self.breaks.is_break(gap_s, at, duration_s)

    def is_sure(self, span: Span, at: float, duration_s: float) -> bool:
        return span.sure_until > at and self.can_be_under_way(span, at, duration_s)

    def can_be_under_way(self, work: Span | Advice, at: float, duration_s: float) -> bool:
        """Whether this can be under way, and is not wrongly dated or in milliseconds."""
        usual_s, length_s = self.usual_task_s(duration_s), work.end - work.start
        return (
            work.start - at <= max(length_s, usual_s)
            and length_s <= LONGEST_IN_USUAL_TASKS * usual_s
        )

    def _advance(self, task: Task, last: float, slots: int) -> float:
        """Returns the time on duty since the last offer or confirmed work."""
        at, gap_s, advised, done = task.at, task.offer.waited_s, self.uptake.open, self.done
        duty_s = at - (done[-1].end if slots == 1 and done and done[-1].end > last else last)
        if task.idled is not None:
            gap_s, duty_s = gap_s or 0.0, duty_s - task.idled.off_s
        elif gap_s is None or task.wait_given:
            counted = task.offer.free_slots if task.slots_given and task.shadow else None
            since, _ = self.idle_since(at, task.busy, slots, counted)
            if since is not None:
                gap_s = at - since
                duty_s -= gap_s
            else:
                # Offers that keep coming in mid-task show the usual gap as well as waits do.
                gap_s = at - last if advised and at < advised[-1].earliest_end else 0.0
        self.breaks.note(gap_s, at, task.offer.duration_s / slots)
        if task.busy is False or (done and done[-1].end > at):
            for span in done:
                if span.end > at:
                    is_sure = task.busy is not False and self.is_sure(
                        span, at, task.offer.duration_s
                    )
                    span.end = span.sure_until = span.sure_until if is_sure else at
            done.sort(key=END)
            for advice in advised if task.busy is False else ():
                if advice.end > at:
                    advice.interrupt(at)
                    advice.end = at
        return duty_s if duty_s > 0 else 0.0

    def _set_clock(self) -> float:
        recent = self.arrivals[-OFFERS_TO_MOVE_THE_CLOCK:]
        latest = max(recent, key=lambda arrival: arrival.at, default=None)
        self.heard_at, self.heard_in = (None, None) if latest is None else (latest.at, latest.place)
        return self.heard_at or 0.0


def _frees_a_slot(
    done: list[Span], advised: list[Advice], since: float, slots: int
) -> Span | Advice | None:
    """The work at whose end a slot comes free, if all were busy at `since`."""
    first_done = bisect_left(done, since, key=END)
    first_advised = bisect_left(advised, since, key=END)
    to_end = len(done) - first_done + len(advised) - first_advised - slots + 1
    if to_end <= 0:
        return None
    soonest: list[Span | Advice] = [
        *done[first_done:][:to_end],
        *advised[first_advised : first_advised + to_end],
    ]
    return sorted(soonest, key=END)[to_end - 1]
