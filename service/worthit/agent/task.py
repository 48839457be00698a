"""The record of one task. It is also the event: an agent advances by applying these."""

from typing import Literal

from msgspec import Struct

from worthit.learners.base import Offer, Outcome, Receipt, Verdict

Ending = Literal["completed", "skipped", "cancelled"]


class Report(Struct, array_like=True, gc=False):
    """How a task ended. Times are Unix seconds."""

    reward: float
    duration_s: float | None = None
    ending: Ending = "completed"
    at: float | None = None
    receipt: Receipt = ()

    @property
    def outcome(self) -> Outcome:
        return Outcome(self.reward, self.duration_s)


class Task(Struct, array_like=True, gc=False):
    """An offer, its answer and its latest report. Times are Unix seconds."""

    id: str
    serial: int
    """Its place among all of the agent's offers, from 1. A reset does not start this again."""
    offer: Offer
    verdict: Verdict
    policy: str
    offers_seen: int
    at: float
    on_server_clock: bool
    """Whether `at` is the server's time, and so comparable with the time a report arrives."""
    changed_at: float
    expires_at: float
    report: Report | None = None
    replaced: Report | None = None
    """The report that `report` amended."""

    @property
    def taken(self) -> bool:
        """Whether the agent took the task. Until it reports, it is believed to follow advice."""
        return self.verdict.accept if self.report is None else self.report.ending != "skipped"
