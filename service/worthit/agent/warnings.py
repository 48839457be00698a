"""What looks wrong in an agent's calls. A warning changes no answer, and clears by itself."""

from enum import StrEnum

from msgspec import Struct

from worthit.agent.account.earnings import Earnings

OFFERS_BETWEEN_CHECKS = 5
CHECKS_IN_A_WINDOW = 6
FEWEST_MISSING = 5
FEWEST_REPORTS = 5
LOW_SHARE = 0.5
VERY_LOW_SHARE = 0.25
LEAST_DUTY_IN_TASKS = 8
LONG_RUN_KEPT = 0.97


class WarningCode(StrEnum):
    WRONG_CLOCK = "wrong_clock"
    WRONG_UNIT = "wrong_unit"
    MISSING_REPORTS = "missing_reports"
    LOW_EARNINGS = "low_earnings"
    TOO_FEW_SLOTS = "too_few_slots"


class Totals(Struct, array_like=True, gc=False):
    pay: float = 0.0
    duty_s: float = 0.0
    reports: int = 0
    overdue: int = 0


class Checkup(Struct, array_like=True):
    """Every few offers, holds the latest 30 against what the advice assumes."""

    misses_reports: bool = False
    earns_little: bool = False
    earlier: list[Totals] = []
    long_run_pay: float = 0.0
    long_run_duty_s: float = 0.0

    def check(
        self, earnings: Earnings, overdue: int, threshold_per_s: float, usual_task_s: float
    ) -> None:
        """`overdue` counts the advised tasks that should have had a report by now."""
        now = Totals(earnings.pay, earnings.duty_s, earnings.reports, overdue)
        earlier = self.earlier = self.earlier[-CHECKS_IN_A_WINDOW:] or [Totals()]
        then, last = earlier[0], earlier[-1]
        earlier.append(now)
        self.long_run_pay = LONG_RUN_KEPT * self.long_run_pay + now.pay - last.pay
        self.long_run_duty_s = LONG_RUN_KEPT * self.long_run_duty_s + now.duty_s - last.duty_s

        missing, reports = now.overdue - then.overdue, now.reports - then.reports
        self.misses_reports = missing > reports and (
            missing >= FEWEST_MISSING or self.misses_reports
        )
        pay, duty_s = now.pay - then.pay, now.duty_s - then.duty_s
        if self.misses_reports or len(earlier) < CHECKS_IN_A_WINDOW or not threshold_per_s:
            self.earns_little = False
            return
        # Where a few rare tasks bring most of the pay, a dry spell alone proves nothing.
        lately = pay < VERY_LOW_SHARE * threshold_per_s * duty_s and reports >= FEWEST_REPORTS
        for_long = self.long_run_pay < LOW_SHARE * threshold_per_s * self.long_run_duty_s
        self.earns_little = (
            pay < LOW_SHARE * threshold_per_s * duty_s
            and self.long_run_duty_s >= LEAST_DUTY_IN_TASKS * usual_task_s
            and (lately or for_long)
        )
