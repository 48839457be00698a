"""What real apps and drivers do that a tidy simulation does not."""

from typing import Annotated, Any

from pydantic import Field

from worthit.learners.quantities import Checked, Seconds

Share = Annotated[float, Field(ge=0, lt=1)]


class Work(Checked):
    """Habits that change what can be earned, with or without advice."""

    lost_to_others: Share = 0.0
    """The share of advised offers that another driver wins. They are reported as skipped."""
    timeouts: Share = 0.0
    """The share of advised offers that the driver lets time out. They are never reported."""
    slow_kind: Annotated[float, Field(gt=0, le=100)] = 1.0
    """One task in four is labelled, and takes this many times its estimate."""
    late_s: Seconds = 0.0
    """Every task ends this much later than its estimate."""
    queue_s: Seconds = 0.0
    """This long before a task ends, the next can be taken. It starts with no wait."""
    one_by_one: bool = False
    """The offers of a set are proposed in turn, and the first that is advised is taken."""


class Habits(Work):
    """Those, and the habits that change only what the service is told."""

    offers_while_busy: bool = False
    """Offers are proposed during a task too. They time out, and are never reported."""
    copies: Annotated[int, Field(ge=1, le=100)] = 1
    """Each offer is read this many times, seconds apart, and sent under a new id each time."""
    report_clock_s: Annotated[float, Field(ge=-86_400, le=86_400)] = 0.0
    """How far the clock of the reports is ahead of that of the offers."""
    in_cents: Annotated[int, Field(ge=0)] = 0
    """This many offers in a row, a quarter into the run, have their pay sent in cents."""
    unreported: Share = 0.0
    """The share of finished tasks that are never reported."""
    timed_reports: bool = False
    """Reports give `duration_s` as well as `at`."""
    uncounted_slots: bool = False
    """Offers leave out `free_slots`."""


TYPICAL: dict[str, Any] = {
    "lost_to_others": 0.65,
    "timeouts": 0.2,
    "slow_kind": 2.5,
    "late_s": 600,
    "queue_s": 240,
    "one_by_one": True,
    "offers_while_busy": True,
    "copies": 4,
    "report_clock_s": 3600,
    "in_cents": 5,
    "unreported": 0.5,
    "timed_reports": True,
    "uncounted_slots": True,
}
"""What a habit is set to when it is named without a value."""
