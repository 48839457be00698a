"""The app: it turns what happens to a driver into calls, with all of its habits."""

from collections.abc import Sequence
from typing import NamedTuple

from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH, Advice, Adviser
from worthit_tools.simulator.apps.scenario import AppScenario, Job

BETWEEN_COPIES_S = 4.0
CENTS = 100
WRONG_UNIT_FROM_SHARE = 0.25


class Advised(NamedTuple):
    """A job that the adviser said to take, with the pay that it was sent under."""

    advice: Advice
    job: Job
    sent_pay: float


class App:
    def __init__(self, adviser: Adviser, scenario: AppScenario) -> None:
        self.warnings: set[str] = set()
        """Every warning that an answer has carried."""
        self._adviser = adviser
        self._habits = habits = scenario.habits
        self._counts_slots = scenario.slots > 1 and not habits.uncounted_slots
        self._cents_left = habits.in_cents
        self._cents_from_s = scenario.clock_s(WRONG_UNIT_FROM_SHARE * scenario.horizon_h * HOUR_S)

    def ask(self, jobs: Sequence[Job], at_s: float, free_slots: int) -> list[Advised]:
        """Which of the jobs that came together to take. The driver sees the last copy's answer."""
        pays = [job.pay * self._unit(at_s) for job in jobs]
        for copy in range(self._habits.copies):
            offers = [
                Offer(
                    job.estimate_s,
                    pay,
                    features=self._features(job),
                    at=_timestamp(at_s + copy * BETWEEN_COPIES_S),
                    free_slots=free_slots if self._counts_slots else None,
                )
                for job, pay in zip(jobs, pays, strict=True)
            ]
            answers = self._send(offers)
        asked = map(Advised, answers, jobs, pays)
        return [task for task in asked if task.advice.accept]

    def skip(self, task: Advised) -> None:
        self._adviser.complete(task.advice, Report(0.0, ending="skipped"))

    def finish(self, task: Advised, at_s: float) -> None:
        if not task.job.unreported:
            duration_s = task.job.time_s if self._habits.timed_reports else None
            at = _timestamp(at_s + self._habits.report_clock_s)
            self._adviser.complete(task.advice, Report(task.sent_pay, duration_s, at=at))

    def _send(self, offers: list[Offer]) -> list[Advice]:
        if len(offers) == 1:
            answers = [self._adviser.propose(offers[0])]
        else:
            answers = self._adviser.choose(offers)
        self.warnings.update(*(answer.warnings for answer in answers))
        return answers

    def _unit(self, at_s: float) -> int:
        if not self._cents_left or at_s < self._cents_from_s:
            return 1
        self._cents_left -= 1
        return CENTS

    def _features(self, job: Job) -> dict[str, float | str] | None:
        if self._habits.slow_kind == 1:
            return None
        return {"kind": "groceries" if job.labelled else "parcel"}


def _timestamp(clock_s: float) -> float:
    """In milliseconds, so that it reads the same after a trip through RFC 3339."""
    return round(EPOCH + clock_s, 3)
