"""All that an agent remembers beside its settings and its learner, and how each event moves it."""

import math

from msgspec import Struct, field

from worthit.agent.account.clock import Clock
from worthit.agent.account.earnings import Earnings
from worthit.agent.account.repeats import Repeats
from worthit.agent.account.slots import Slots
from worthit.agent.account.span import Order, Span, span_of
from worthit.agent.account.uptake import Uptake
from worthit.agent.account.waits import Waits
from worthit.agent.floor import DECLINED, KEPT_UNDER_A_FLOOR, NOT_COUNTED, TAKEN, Floor
from worthit.agent.level import Level
from worthit.agent.settings import Settings
from worthit.agent.tally import Tally, busy_s
from worthit.agent.task import Lesson, Report, Superseded, Task
from worthit.agent.units import Units
from worthit.agent.warnings import Checkup, WarningCode
from worthit.learners.base import Reason
from worthit.learners.quantities import HOUR_S

OVERLAP = 4
"""What a task done alongside another adds to `overlaps`. Each one done alone takes 1 off."""


class Life(Struct, array_like=True):
    serial: int = 0
    counted_after: int = 0
    """Tasks up to this serial came before a reset, so the tally does not hold them."""
    learned_after: int = 0
    """Tasks up to this serial were answered by an earlier learner, so they teach nothing."""
    tally: Tally = field(default_factory=Tally)
    waits: Waits = field(default_factory=Waits)
    floor: Floor = field(default_factory=Floor)
    level: Level = field(default_factory=Level)
    clock: Clock = field(default_factory=Clock)
    repeats: Repeats = field(default_factory=Repeats)
    uptake: Uptake = field(default_factory=Uptake)
    slots: Slots = field(default_factory=Slots)
    earnings: Earnings = field(default_factory=Earnings)
    units: Units = field(default_factory=Units)
    checkup: Checkup = field(default_factory=Checkup)
    overlaps: int = 0
    realized: float = 1.0
    """The uptake that the learner was last told of."""
    observed: int = 0
    """How many offers the learners have observed."""
    warnings: tuple[str, ...] = ()

    def free_slots(self, slots: int) -> int:
        at = self.waits.last_offer_at or 0.0
        in_use = self.slots.in_use(at) if slots > 1 else bool(self.waits.task_ends)
        return max(slots - in_use, 0)

    def offered(self, task: Task, settings: Settings) -> None:
        self.serial = task.serial
        self.tally.offered(task)
        slots, offer = settings.slots, task.offer
        if slots == 1 and not task.wait_given and not task.in_set:
            self.repeats.offered(task)
        if task.lesson is Lesson.NOTHING:
            self.floor.observe(task.verdict, settings.min_accept_rate, counts=False)
            return
        self.units.duration.observe(offer.duration_s)
        if offer.quote is not None:
            self.units.quote.observe(offer.quote)
        during_work = slots == 1 and self.waits.working_until(task.at, task.busy) is not None
        self._arrived(task, slots)
        counts = not during_work and _counts_for_floor(task)
        self.floor.observe(task.verdict, settings.min_accept_rate, counts)
        if task.verdict.accept:
            self._advised(task, slots, during_work=during_work)

    def amended(self, task: Task, superseded: Superseded, settings: Settings) -> None:
        earlier = superseded.as_task(task)
        self.tally.amended(task, superseded)
        self._withdraw(earlier, superseded.report)
        during_work = settings.slots == 1 and bool(task.busy)
        if task.verdict.accept:
            self._advised(task, settings.slots, during_work=during_work)
        if not during_work and task.verdict.reason is not Reason.NO_FREE_SLOT:
            self._mark(task.stands_for, TAKEN if task.verdict.accept else DECLINED)

    def reported(self, task: Task, report: Report, slots: int) -> None:
        replaced, span = task.replaced, None
        # An amendment comes long after the task, so its time is not the task's end.
        is_amendment = replaced is not None and replaced.ending == report.ending
        if not is_amendment and report.ending in ("completed", "cancelled"):
            span = self._span_if_timed(task, report)
            has_end = report.at is not None or (task.on_server_clock and replaced is None)
            if span is not None and span.is_timed and has_end and report.duration_s is None:
                report.took_s = span.end - span.start
        self.tally.reported(task, report)
        if report.ending == "void":
            self._withdraw(task, replaced)
            self.earnings.duty_s -= task.offer.waited_s or 0.0
            self._mark(task.serial, NOT_COUNTED)
            return
        if replaced is not None:
            self._count_pay(task, replaced, -1, slots)
        self._count_pay(task, report, +1, slots)
        if report.ending == "completed":
            self.units.completed(task, report)
        if is_amendment:
            return
        self._follow_advice(task, report, span)
        if slots > 1:
            self._free_slot(task, report, span)
        elif report.ending == "skipped":
            self._skipped(task)
        else:
            self._worked(task, report, span)

    def span(self, task: Task, report: Report) -> Span:
        """When the task ran, as far as this report shows."""
        ended_at = report.at
        if ended_at is None:
            ended_at = task.changed_at if task.on_server_clock else None
        elif self.clock.offset_s:
            ended_at = self.clock.corrected(ended_at, task.at + _length_s(task, report))
        span = span_of(task, report, ended_at, self.waits.done)
        last_offer_at = self.waits.last_offer_at
        # A report cannot end a task after the app has moved on to other offers.
        if (
            last_offer_at is not None
            and span.sure_until < last_offer_at < span.end
            and task.offer.free_slots is None
        ):
            span.is_timed = span.is_timed and self.uptake.hears_offers_at_work(task.stands_for)
        return span

    def check_up(self, threshold_per_hour: float, slots: int) -> None:
        uptake = self.uptake
        if slots == 1:
            overdue = uptake.unreported - uptake.under_way(self.waits.last_offer_at or 0.0)
        else:
            overdue = max(uptake.unreported - slots, 0)
        usual_task_s = math.exp(self.units.duration.mean)
        self.checkup.check(self.earnings, overdue, threshold_per_hour / HOUR_S, usual_task_s)
        self.renew_warnings()

    def renew_warnings(self) -> None:
        raised = {
            WarningCode.WRONG_CLOCK: self.clock.looks_wrong,
            WarningCode.WRONG_UNIT: self.units.look_wrong,
            WarningCode.MISSING_REPORTS: self.checkup.misses_reports,
            WarningCode.LOW_EARNINGS: self.checkup.earns_little,
            WarningCode.TOO_FEW_SLOTS: self.overlaps > OVERLAP,
        }
        self.warnings = tuple([code.value for code, is_raised in raised.items() if is_raised])

    def change_slots(self, slots: int) -> None:
        """Tasks under way move between the two ways of keeping track of them."""
        if slots == 1:
            self.slots = Slots()
            return
        self.waits.task_ends, self.waits.done, self.uptake.open = {}, None, []
        self.overlaps = 0
        self.renew_warnings()

    def _arrived(self, task: Task, slots: int) -> None:
        waits, earnings = self.waits, self.earnings
        if self.clock.latest is not None:
            self.clock.offered(task.at)
        if slots > 1:
            self.slots.advance(task, slots)
        elif self.uptake.open:
            self.uptake.offered(task)
        earnings.duty_s += waits.offered(task, slots)
        if not task.wait_given:
            earnings.counted_until = task.at if waits.done is None else max(task.at, waits.done.end)

    def _advised(self, task: Task, slots: int, *, during_work: bool) -> None:
        if slots > 1:
            self.slots.occupy(task)
            self.uptake.count_advice()
            return
        self.uptake.advise(task, during_work=during_work)
        self.waits.task_ends[task.stands_for] = task.at + task.offer.duration_s

    def _withdraw(self, task: Task, report: Report | None) -> None:
        """Take back an offer that was amended or voided, with its report."""
        self.units.pardon()
        self.renew_warnings()
        self.repeats.forget(task.offer)
        if report is not None:
            self._count_pay(task, report, -1, 1 if task.offer.free_slots is None else 2)
        if task.lesson is Lesson.NOTHING and task.report is not None:
            return
        if task.verdict.accept:
            was_lost = report is not None and report.ending != "completed"
            self.uptake.withdraw(
                task.stands_for, was_reported=report is not None, was_lost=was_lost
            )
        self.slots.release(task)
        self.waits.task_ends.pop(task.stands_for, None)
        if self.waits.done is not None and self.waits.done.serial == task.serial:
            self.waits.done.sure_until = self.waits.done.start

    def _count_pay(self, task: Task, report: Report, sign: int, slots: int) -> None:
        if report.cost is None:
            return
        earnings = self.earnings
        earnings.reports += sign
        earnings.pay += sign * (report.reward - report.cost)
        if slots == 1:
            earnings.duty_s += sign * busy_s(task, report)

    def _span_if_timed(self, task: Task, report: Report) -> Span | None:
        if report.at is None and task.wait_given and task.on_server_clock:
            return None
        span = self.span(task, report)
        if report.at is not None and report.ending == "completed":
            self.clock.reported(report.at, task.at, _length_s(task, report))
        return span

    def _follow_advice(self, task: Task, report: Report, span: Span | None) -> None:
        is_done, uptake = report.ending == "completed", self.uptake
        if task.replaced is not None:
            if task.verdict.accept:
                uptake.lost += (task.replaced.ending == "completed") - is_done
        elif is_done and (task.verdict.accept or task.verdict.reason is Reason.BETTER_OFFER):
            uptake.complete(task.stands_for, span)
        elif task.verdict.accept:
            uptake.lose(task.stands_for)

    def _free_slot(self, task: Task, report: Report, span: Span | None) -> None:
        was_done, now = report.ending != "skipped", self.waits.last_offer_at or task.at
        self._mark(task.serial, TAKEN if was_done else DECLINED)
        if span is None or report.at is None:
            self.slots.ended(task, now, was_done=was_done)
            return
        self.slots.ended(task, span.end, was_done=was_done)
        if span.sure_until > now:
            self.slots.hold(task.serial, span.sure_until)

    def _skipped(self, task: Task) -> None:
        serial, done = task.stands_for, self.waits.done
        if task.verdict.accept or serial == task.serial:
            self.waits.task_ends.pop(serial, None)
            if done is not None and done.serial == task.serial:
                self.waits.done = None
            if self.floor.mark(self.serial - serial) == TAKEN:
                self._mark(serial, DECLINED)

    def _worked(self, task: Task, report: Report, span: Span | None) -> None:
        serial, uptake = task.stands_for, self.uptake
        self._mark(serial, TAKEN)
        if uptake.open and uptake.open[0].serial < serial:
            passed_over = uptake.pass_over(serial)
            # An app that reports little says nothing by leaving a task out.
            if not self.checkup.misses_reports:
                for unreported in passed_over:
                    self._mark(unreported, DECLINED)
        if span is None:
            span = Span(serial, task.at, task.changed_at, task.at, False)
        else:
            self._worked_during(task, span)
        self.waits.worked(serial, span, queues_trips=uptake.queues_trips)

    def _worked_during(self, task: Task, span: Span) -> None:
        earnings = self.earnings
        if earnings.counted_until > span.start:
            counted_s = min(earnings.counted_until, span.end) - span.start
            earnings.duty_s -= min(counted_s, busy_s(task, task.report or Report(0)))
        if not span.is_timed:
            return
        earnings.counted_until = max(earnings.counted_until, span.end)
        if span.order is Order.OVERLAPPING:
            self.overlaps = min(self.overlaps + OVERLAP, 5 * OVERLAP)
        elif self.overlaps:
            self.overlaps -= 1
        if self.serial > task.serial:
            last = self.uptake.cover(task.serial, span.end)
            if (self.waits.last_offer_at or 0.0) < span.end:
                last = self.serial
            for during in range(max(task.serial + 1, last - KEPT_UNDER_A_FLOOR), last + 1):
                self._mark(during, NOT_COUNTED)

    def _mark(self, serial: int, mark: int) -> None:
        self.floor.correct(self.serial - serial, mark)


def _length_s(task: Task, report: Report) -> float:
    return task.offer.duration_s if report.duration_s is None else report.duration_s


def _counts_for_floor(task: Task) -> bool:
    """A set counts as one offer, or as many as were chosen from it."""
    if task.verdict.reason is Reason.NO_FREE_SLOT:
        return False
    return task.verdict.accept or task.arrival in (0, task.serial)
