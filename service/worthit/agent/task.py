"""The record of one task. It is also the event: an agent advances by applying these."""

from typing import Literal

from msgspec import Struct, structs

from worthit.learners.base import (
    ACCEPTED,
    NOTHING,
    REJECTED,
    Lesson,
    Offer,
    Outcome,
    Place,
    Reason,
    Receipt,
    Verdict,
)
from worthit.learners.idle import Stay

Ending = Literal["completed", "skipped", "cancelled", "void"]


_FLOOR = Reason.MIN_ACCEPT_RATE


class Report(Struct, array_like=True, omit_defaults=True, gc=False):
    """How a task ended. Times are Unix seconds."""

    reward: float
    duration_s: float | None = None
    ending: Ending = "completed"
    at: float | None = None
    receipt: Receipt = ()
    place: Place | None = None
    took_s: float | None = None
    """The real time by the clock, where no `duration_s` was reported and `at` can be believed."""
    cost: float | None = None
    """All that the task cost. None marks a report of format 1, which is not in earnings."""
    own_s: float | None = None
    """For a task of a stack: its share of the whole time, or 0 if that is not known."""
    stated_cost: float | None = None
    """Beside the distance. None leaves the offer's figure standing."""
    bonus: float = 0.0

    @property
    def outcome(self) -> Outcome:
        by_the_clock_s = self.took_s if self.own_s is None else self.own_s or None
        return Outcome(self.reward, by_the_clock_s if self.duration_s is None else self.duration_s)


class Base(Struct, array_like=True, frozen=True, gc=False):
    """The first task of the stack that an add-on joins."""

    serial: int
    at: float
    time_s: float
    place: Place | None
    platform: str | None


class Draw(Struct, array_like=True, frozen=True, gc=False):
    """The lot that made an offer's day a shadow day, or an advised one."""

    day: int
    share: float
    shadow: bool


class Idled(Struct, array_like=True, omit_defaults=True, gc=False):
    """How the time between two offers was spent, by the agent's calls to `/idle`."""

    stays: list[Stay]
    off_s: float = 0.0


class Sighting(Struct, array_like=True, omit_defaults=True, gc=False):
    """A call to `/idle` that brought news. It is an event too, but belongs to no task."""

    at: float
    place: Place | None
    off_duty: bool = False
    shift_ends_at: float | None = None
    distance: float | None = None
    """From where the agent was last seen."""
    heading: Place | None = None
    """Where it was advised to go."""
    home: Place | None = None
    day: int | None = None


class Superseded(Struct, array_like=True, gc=False):
    """What an amended offer replaced."""

    offer: Offer
    verdict: Verdict
    at: float
    expires_at: float
    report: Report | None
    lesson: Lesson | None
    observed_as: int

    @classmethod
    def of(cls, task: "Task") -> "Superseded":
        return cls(*[getattr(task, name) for name in cls.__struct_fields__])

    def as_task(self, amended: "Task") -> "Task":
        return structs.replace(amended, **structs.asdict(self))


class Task(Struct, array_like=True, omit_defaults=True, gc=False):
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
    warnings: tuple[str, ...] = ()
    wait_given: bool = False
    """Whether the app gave `waited_s` itself."""
    busy: bool | None = None
    lesson: Lesson | None = None
    """None if the verdict shows it."""
    arrival: int = 0
    """The serial of a repeat's first copy, or of the best offer of a set."""
    in_set: bool = False
    observed_as: int = 0
    """Its place among the offers that the learner has observed."""
    superseded: Superseded | None = None
    slots_given: bool = False
    """Whether the app gave `free_slots` itself."""
    earlier_skip: Report | None = None
    """The latest skip that an amended offer has undone, so that a retry of it is known."""
    draw: Draw | None = None
    """None if the agent had no `shadow_share`."""
    base: Base | None = None
    idled: Idled | None = None

    @property
    def shadow(self) -> bool:
        return self.draw is not None and self.draw.shadow

    @property
    def advised(self) -> bool:
        """Whether the agent was told to take it. On a shadow day it is told nothing."""
        return self.verdict.accept and (
            self.draw is None or not self.draw.shadow or self.offer.taken
        )

    @property
    def start(self) -> float:
        """When it was to begin."""
        return self.at if self.offer.starts_at is None else self.offer.starts_at

    @property
    def taken(self) -> bool:
        """Whether the agent took the task. Until it reports, it is believed to follow advice."""
        if self.report is None:
            return self.advised
        return self.report.ending in ("completed", "cancelled")

    @property
    def taught(self) -> Lesson:
        if self.base is not None:
            return NOTHING
        if self.lesson is not None:
            return self.lesson
        return ACCEPTED if self.verdict.accept and self.verdict.reason is not _FLOOR else REJECTED

    @property
    def stands_for(self) -> int:
        """The serial under which the account knows this task."""
        return self.arrival if self.lesson is NOTHING else self.serial

    @property
    def time_s(self) -> float:
        """How long it was expected to really take."""
        return self.offer.duration_s if self.verdict.time_s is None else self.verdict.time_s

    @property
    def may_be_a_copy(self) -> bool:
        """Equal bookings, as for the blocks of a day, are no sign of a card that was read again."""
        return not (self.wait_given or self.in_set or self.base) and self.offer.starts_at is None

    @property
    def is_untimed(self) -> bool:
        """With waits given and no `at`, calls may come in a batch, so their times mean nothing."""
        return self.wait_given and self.on_server_clock

    def bonus_for(self, report: Report) -> float:
        """What the bonuses pay that this task completes."""
        if not self.offer.bonuses or report.ending != "completed":
            return 0.0
        done = [self.offer.platform, *([self.base.platform] if self.base else [])]
        took_s = (
            report.at - self.start if report.at is not None else report.duration_s or self.time_s
        )
        return sum(
            bonus.reward
            for bonus in self.offer.bonuses
            if bonus.platform in (None, self.offer.platform)
            and bonus.tasks_left == (done.count(bonus.platform) if bonus.platform else len(done))
            and took_s <= bonus.within_s + 1
        )

    def ended_in(self, report: Report) -> Place | None:
        if report.place is not None:
            return report.place
        return self.offer.destination if report.ending == "completed" else self.offer.place

    @property
    def least_quote(self) -> float | None:
        """An offer that is advised by exception, as for a floor, has reached it all the same."""
        least, quote = self.verdict.least_quote, self.offer.quote
        return (
            least
            if least is None or quote is None or not self.verdict.accept
            else min(least, quote)
        )

    @property
    def surplus(self) -> float | None:
        expected = self.verdict.expected_reward
        return None if expected is None else expected - self.verdict.break_even


def busy_s(task: Task, report: Report) -> float:
    """The time that a reported task took."""
    if report.duration_s is not None:
        return report.duration_s
    if report.took_s is not None:
        return report.took_s
    return task.offer.duration_s if report.ending == "completed" else 0.0
