"""One agent: it answers offers, checks reports, and advances by applying task records."""

import math
from typing import Any

from msgspec import Struct, field, structs

from worthit.agent.errors import ConflictError, NotFoundError, TooManyOpenTasksError
from worthit.agent.floor import Floor
from worthit.agent.level import Level
from worthit.agent.settings import Settings
from worthit.agent.tally import Tally
from worthit.agent.task import Report, Task
from worthit.agent.waits import Waits
from worthit.learners.base import Learner, Offer, Reason
from worthit.learners.registry import new_learner

# Expiry times are rounded up to one of this many steps a report window: hours, for a week.
EXPIRY_STEPS = 168


class Limits(Struct, frozen=True):
    report_window_s: float = 7 * 86_400.0
    """How long after a task's expected end its report is still taken."""
    max_open_tasks: int = 10_000

    def expiry(self, task_end: float) -> float:
        step_s = self.report_window_s / EXPIRY_STEPS
        return math.ceil((task_end + self.report_window_s) / step_s) * step_s


DEFAULT_LIMITS = Limits()


class Life(Struct, array_like=True):
    """All that an agent remembers beside its settings and its learner."""

    serial: int = 0
    counted_after: int = 0
    """Tasks up to this serial came before a reset, so the tally does not hold them."""
    learned_after: int = 0
    """Tasks up to this serial were answered by an earlier learner, so they teach nothing."""
    tally: Tally = field(default_factory=Tally)
    waits: Waits = field(default_factory=Waits)
    floor: Floor = field(default_factory=Floor)
    level: Level = field(default_factory=Level)


class Agent:
    """`answer` and `settle` only make a task's record. Nothing changes until it is applied.

    >>> agent = Agent.new(Settings(policy={"name": "fixed", "threshold_per_hour": 30}))
    >>> task = agent.answer("ride-1", Offer(duration_s=900, quote=9.5), now=0)
    >>> task.verdict.accept, task.verdict.break_even
    (True, 7.5)
    >>> agent.apply(task)
    >>> agent.apply(agent.settle(task, Report(reward=11), now=900))
    >>> agent.life.tally.total_reward
    11.0
    """

    __slots__ = ("learner", "life", "settings")

    def __init__(self, settings: Settings, learner: Learner[Any], life: Life) -> None:
        self.settings = settings
        self.learner = learner
        self.life = life

    @classmethod
    def new(cls, settings: Settings, experience: bytes | None = None) -> "Agent":
        return cls(settings, _start_learner(settings, experience), Life())

    def answer(
        self,
        task_id: str,
        offer: Offer,
        *,
        now: float,
        at: float | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> Task:
        """Decide on an offer that came at `at`, or else `now`."""
        life, tally = self.life, self.life.tally
        came_at = now if at is None else at
        if offer.waited_s is None:
            offer = structs.replace(offer, waited_s=life.waits.before(came_at, offer.duration_s))
        verdict = self.learner.decide(offer)
        if self.settings.min_accept_rate and not verdict.accept:
            verdict = life.floor.review(verdict, self.settings.min_accept_rate)
        most = limits.max_open_tasks
        if tally.open_tasks >= most and tally.open_tasks - tally.overdue(now) >= most:
            raise TooManyOpenTasksError(
                "agent_id", f"{most} accepted tasks wait for a report; complete or skip some"
            )
        return Task(
            id=task_id,
            serial=life.serial + 1,
            offer=offer,
            verdict=verdict,
            policy=self.settings.policy.name,
            offers_seen=tally.offers_seen + 1,
            at=came_at,
            on_server_clock=at is None,
            changed_at=now,
            expires_at=limits.expiry(now + offer.duration_s),
        )

    def settle(self, task: Task, report: Report, *, now: float, amend: bool = False) -> Task | None:
        """The task with this report on it, or None if it is the same report again."""
        first = task.report
        if first is not None:
            if report.duration_s is None and report.ending == first.ending:
                report = structs.replace(report, duration_s=first.duration_s)
            differing = _first_difference(first, report)
            if differing is None:
                return None
            if not amend:
                raise ConflictError(
                    differing, "the task was reported with another value; send amend: true"
                )
        if now > task.expires_at:
            raise NotFoundError("task_id", "the time for reporting this task has passed")
        return structs.replace(task, report=report, replaced=first, changed_at=now)

    def apply(self, task: Task) -> None:
        """Take in a record from `answer` or `settle`. This is also how stored events replay."""
        if task.report is None:
            self._offered(task)
        else:
            self._reported(task, task.report)
        self.life.tally.expire(task.changed_at)

    def configure(self, settings: Settings, *, reset: bool, experience: bytes | None) -> None:
        """Change the settings. Discarding what was learned takes a `reset`."""
        life = self.life
        if reset:
            self.life = life = Life(serial=life.serial, counted_after=life.serial)
        has_seen_offers = not reset and life.serial > life.learned_after
        if has_seen_offers and self.learner.adopt(settings.policy, settings.terms):
            self.settings = settings
            return
        if has_seen_offers and self.learner.learns:
            raise ConflictError(
                "policy" if settings.policy != self.settings.policy else "cost_per_distance",
                "this change discards what the agent has learned; repeat it with ?reset=true",
            )
        self.settings, self.learner = settings, _start_learner(settings, experience)
        life.learned_after, life.level = life.serial, Level()

    def _offered(self, task: Task) -> None:
        life, verdict = self.life, task.verdict
        life.serial = task.serial
        life.tally.offered(task)
        life.waits.offered(task)
        life.floor.observe(verdict, self.settings.min_accept_rate)
        if self.learner.tracks_market:
            life.level.observe(verdict.threshold_per_hour, task.at)
        by_the_policy = verdict.accept and verdict.reason is not Reason.MIN_ACCEPT_RATE
        self.learner.observe(task.offer, by_the_policy)

    def _reported(self, task: Task, report: Report) -> None:
        life, replaced = self.life, task.replaced
        if task.serial > life.counted_after:
            life.tally.reported(task, report)
            life.waits.reported(task, report)
            life.floor.correct(life.serial - task.serial, task.taken)
        if task.serial > life.learned_after:
            if replaced is not None and replaced.ending == "completed":
                self.learner.unlearn(task.offer, replaced.outcome, replaced.receipt)
            if report.ending == "completed":
                report.receipt = self.learner.learn(task.offer, report.outcome)


def check_repeated_offer(task: Task, offer: Offer) -> None:
    """A task id may come again only with the offer that it first stood for."""
    for name in ("duration_s", "quote"):
        first = getattr(task.offer, name)
        if getattr(offer, name) != first:
            was = f"no {name}" if first is None else f"{name} {first}"
            raise ConflictError(name, f"this task_id was first proposed with {was}")


def _first_difference(first: Report, second: Report) -> str | None:
    if first.ending != second.ending:
        return "outcome"
    if first.reward != second.reward:
        return "reward"
    return "duration_s" if first.duration_s != second.duration_s else None


def _start_learner(settings: Settings, experience: bytes | None) -> Learner[Any]:
    learner = new_learner(settings.policy, settings.terms)
    if experience is not None:
        learner.inherit(experience)
    return learner
