"""What looks wrong in an agent's calls. A warning changes no answer, and clears by itself."""

from enum import StrEnum

from msgspec import Struct

from worthit.agent.account.earnings import Earnings
from worthit.agent.account.stacks import Lengths, look_like_add_ons
from worthit.agent.account.timeline import Timeline
from worthit.learners.base import Offer, Results

OFFERS_BETWEEN_CHECKS = 7
CHECKS_IN_A_WINDOW = 3
FEWEST_MISSING = 4
FEWEST_PAID_TASKS = 5
LOW_SHARE = 0.5
VERY_LOW_SHARE = 0.25
LEAST_DEFICIT_IN_TASKS = 3
MOST_IN_A_STACK = 4
LONG_RUN_KEPT = 0.96
OVERLAP = 4
"""What a task done alongside another adds to `overlaps`. Each one done alone takes 1 off."""


class WarningCode(StrEnum):
    WRONG_CLOCK = "wrong_clock"
    WRONG_UNIT = "wrong_unit"
    MISSING_REPORTS = "missing_reports"
    LOW_EARNINGS = "low_earnings"
    TOO_FEW_SLOTS = "too_few_slots"
    MISSING_ADDS_TO = "missing_adds_to"


class Totals(Struct, array_like=True, gc=False):
    pay: float = 0.0
    duty_s: float = 0.0
    reports: int = 0
    skipped: int = 0
    overdue: int = 0
    forgiven: float = 0.0
    believed: int = 0


class Checkup(Struct, array_like=True):
    """Every few offers, holds what happened lately against what the advice assumes."""

    misses_reports: bool = False
    earns_little: bool = False
    overlaps: int = 0
    earlier: list[Totals] = []
    long_run_pay: float = 0.0
    long_run_duty_s: float = 0.0
    was_corrected: bool = False
    """Whether pay was taken back since the last check, which then tells nothing of the market."""
    sat_out: bool = False
    misses_adds_to: bool = False
    lengths: tuple[Lengths, Lengths] | None = None
    """Of the offers to a few slots while all were free, and while some were not."""

    @property
    def tasks_overlap(self) -> bool:
        return self.overlaps > OVERLAP

    def offered(self, offer: Offer, slots: int) -> None:
        if offer.adds_to is not None or slots > MOST_IN_A_STACK:
            self.misses_adds_to, self.lengths = False, None
            return
        self.lengths = lengths = self.lengths or (Lengths(), Lengths())
        lengths[offer.free_slots != slots].add(offer.duration_s)
        self.misses_adds_to = look_like_add_ons(*lengths)

    def worked(self, *, overlapping: bool) -> None:
        self.overlaps = min(self.overlaps + (OVERLAP if overlapping else -1), 5 * OVERLAP)

    def sit_out(self) -> None:
        """What an agent does on a shadow day says nothing of the advice."""
        self.sat_out, self.misses_reports, self.earns_little = True, False, False

    def check(
        self, earnings: Earnings, timeline: Timeline, threshold_per_s: float, slots: int
    ) -> Results:
        """Returns what came of the advice since the last check."""
        uptake, usual_task_s = timeline.uptake, timeline.usual_task_s()
        if slots > 1:
            under_way = min(uptake.unreported, slots)
        else:
            under_way = uptake.under_way(timeline.heard_at or 0.0, usual_task_s)
        overdue = uptake.unreported - under_way
        believed = (uptake.unreported if slots > 1 else overdue + bool(under_way)) - uptake.given_up
        calendar = timeline.calendar
        if calendar is not None:
            overdue += max(calendar.overdue(timeline.heard_at or 0.0) - slots, 0)
        now = Totals(
            earnings.pay,
            earnings.duty_s,
            earnings.reports,
            earnings.skipped,
            overdue,
            earnings.forgiven,
            believed,
        )
        if self.sat_out:
            self.earlier, self.sat_out = [now], False
            return Results(uptake.ratio)
        earlier = self.earlier = self.earlier[-CHECKS_IN_A_WINDOW:] or [Totals()]
        then, last = earlier[0], earlier[-1]
        earlier.append(now)
        self._warn(now, last, then, threshold_per_s, usual_task_s)
        is_paid_later = calendar is not None and calendar.matters
        self.earns_little &= not is_paid_later
        if self.was_corrected or is_paid_later or not now.reports:
            self.was_corrected = False
            return Results(uptake.ratio)
        pay = now.pay + now.forgiven - last.pay - last.forgiven
        return Results(uptake.ratio, pay, now.duty_s - last.duty_s, believed - last.believed)

    def _warn(
        self, now: Totals, last: Totals, then: Totals, threshold_per_s: float, usual_task_s: float
    ) -> None:
        overdue, earlier = now.overdue, self.earlier
        # A task without a report is taken to have paid its way.
        task_pay = threshold_per_s * usual_task_s
        unreported_pay = max(overdue - last.overdue, 0) * task_pay
        self.long_run_pay = LONG_RUN_KEPT * self.long_run_pay + now.pay - last.pay + unreported_pay
        self.long_run_duty_s = LONG_RUN_KEPT * self.long_run_duty_s + now.duty_s - last.duty_s

        missing, reports = overdue - then.overdue, now.reports - then.reports
        self.misses_reports = missing > reports and (
            missing >= FEWEST_MISSING or self.misses_reports
        )
        pay, expected = now.pay - then.pay, threshold_per_s * (now.duty_s - then.duty_s)
        if pay >= LOW_SHARE * expected or self.misses_reports or not threshold_per_s:
            self.earns_little = False
            return
        # Where a few rare tasks bring most of the pay, a dry spell alone proves nothing.
        paid_tasks = reports - (now.skipped - then.skipped)
        lately = pay < VERY_LOW_SHARE * expected and paid_tasks >= FEWEST_PAID_TASKS
        expected = threshold_per_s * self.long_run_duty_s
        least_deficit = LEAST_DEFICIT_IN_TASKS * task_pay
        for_long = self.long_run_pay < min(LOW_SHARE * expected, expected - least_deficit)
        self.earns_little = len(earlier) > CHECKS_IN_A_WINDOW and (lately or for_long)
