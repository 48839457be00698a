"""One agent: it answers offers, checks reports, and advances by applying task records."""

from collections.abc import Sequence
from typing import Any

from worthit.agent import idle, retries, rules, sets, shadow
from worthit.agent.account.repeats import Repeats
from worthit.agent.account.timeline import Timeline
from worthit.agent.drafting import DEFAULT_LIMITS, Call, Limits, base_of, check_start, draft
from worthit.agent.errors import ConflictError
from worthit.agent.events import bookings, lessons, offers, reports
from worthit.agent.idle import Guidance, Question
from worthit.agent.level import Level
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.settling import check_in_time, settle
from worthit.agent.task import Report, Sighting, Task
from worthit.learners.base import NOTHING, Learner, Offer
from worthit.learners.registry import new_learner


class Agent:
    """`answer`, `amend`, `choose` and `settle` only make records. Applying them makes the change.

    >>> agent = Agent.new(Settings(policy={"name": "fixed", "threshold_per_hour": 30}))
    >>> task = agent.answer("ride-1", Offer(duration_s=900, quote=9.5), now=0)
    >>> task.verdict.accept, task.verdict.break_even
    (True, 7.5)
    >>> agent.apply(task)
    >>> agent.apply(agent.settle(task, Report(reward=11), now=900))
    >>> agent.life.tally.total_reward, agent.earned_per_hour
    (11.0, 44.0)
    """

    __slots__ = ("learner", "life", "settings")

    def __init__(self, settings: Settings, learner: Learner[Any], life: Life) -> None:
        self.settings = settings
        self.learner = learner
        self.life = life

    @classmethod
    def new(cls, settings: Settings, experience: bytes | None = None) -> "Agent":
        return cls(settings, _start_learner(settings, experience), Life())

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.life.warnings

    @property
    def earned_per_hour(self) -> float | None:
        """Reported pay after costs, over time on duty. None before the first report."""
        return self.life.earnings.per_hour

    @property
    def free_slots(self) -> int:
        """As of the latest offer or report."""
        timeline = self.life.timeline
        at, calendar = timeline.heard_at or 0.0, timeline.calendar
        booked = calendar.under_way(at) if calendar else 0
        return max(self.settings.slots - timeline.in_use(at) - booked, 0)

    def answer(
        self,
        task_id: str,
        offer: Offer,
        *,
        now: float,
        at: float | None = None,
        busy: bool | None = None,
        limits: Limits = DEFAULT_LIMITS,
        agent_id: str = "",
        running: Task | None = None,
    ) -> Task:
        """Decide on an offer that came at `at`, or else at its own time, or else `now`.

        `running` is the record of the task that it `adds_to`.
        """
        life, call = self.life, self._call(offer, now, at, busy, limits, agent_id, running)
        if offer.starts_at is not None:
            check_start(offer.starts_at, call)
        task, _ = draft(task_id, offer, call, life.timeline, self.settings, self.learner, life)
        if offer.taken:
            # It was agreed at some other time, so it tells nothing of how requests come.
            task.lesson, task.arrival = NOTHING, task.serial
        elif task.may_be_a_copy and (card := self.life.repeats.first_copy(task)):
            rules.as_repeat(task, card)
        if self.settings.floors:
            rules.hold_floor(task, self.life.floor, self.settings.floors)
        return task

    def choose(
        self,
        together: Sequence[tuple[str, Offer]],
        *,
        now: float,
        at: float | None = None,
        busy: bool | None = None,
        limits: Limits = DEFAULT_LIMITS,
        agent_id: str = "",
        running: Task | None = None,
    ) -> list[Task]:
        """Decide on offers that came together. The records come best first, and apply so."""
        call = self._call(together[0][1], now, at, busy, limits, agent_id, running)
        for _, offer in together:
            check_start(offer.starts_at, call)
        parts = self.settings, self.learner, self.life
        drafts = [draft(name, offer, call, self.life.timeline, *parts) for name, offer in together]
        return sets.choose(drafts, *parts)

    def amend(
        self,
        task: Task,
        offer: Offer,
        *,
        now: float,
        at: float | None = None,
        busy: bool | None = None,
        limits: Limits = DEFAULT_LIMITS,
    ) -> Task | None:
        """The task decided again with these values, or None if it has them already."""
        if not retries.changes_offer(task, offer):
            return None
        if task.report is not None and task.report.ending != "skipped":
            raise ConflictError(
                "amend", f"the task is {task.report.ending}; send the new offer under a new task_id"
            )
        if offer.adds_to != task.offer.adds_to:
            raise ConflictError(
                "adds_to", "this cannot be amended; send the offer under a new task_id"
            )
        check_in_time(task, now)
        life, settings, busy = self.life, self.settings, task.busy if busy is None else busy
        if at is None:
            at = task.at if offer.at is None else offer.at
        call = Call(now, at, False, busy, limits, task.draw, task.base)
        if offer.starts_at != task.offer.starts_at:
            check_start(offer.starts_at, call)
        timeline = life.timeline.without(task)
        anew, _ = draft(task.id, offer, call, timeline, settings, self.learner, life)
        amended = retries.superseding(task, anew)
        if settings.floors:
            floor = life.floor.without(life.serial - task.serial)
            rules.hold_floor(amended, floor, settings.floors)
        return amended

    def settle(self, task: Task, report: Report, *, now: float, amend: bool = False) -> Task | None:
        """The task with this report on it, or None if it is the same report again."""
        return settle(task, report, now, amend, self.settings.cost_per_distance)

    def guide(self, asked: Question, *, now: float, agent_id: str = "") -> Guidance:
        """Tell an idle agent where to wait. If the call brought news, that is to be applied."""
        at = now if asked.at is None else asked.at
        return idle.guide(asked, at, agent_id, self.settings, self.learner, self.life)

    def explained(self, task: Task) -> Task:
        """A record that is not to be applied, with the grounds of its answer."""
        verdict, limits = task.verdict, self.settings.limits
        if verdict.parts is None:
            cost = self.settings.cost_per_distance * (task.offer.distance or 0.0)
            cost += task.offer.cost or 0.0
            verdict.parts = {"cost": cost, "time": verdict.break_even - cost}
        verdict.limit = None if limits is None else limits.broken_by(task.offer)
        return task

    def apply(self, task: Task | Sighting) -> None:
        """Take in a record that was made above. This is also how stored events replay."""
        if isinstance(task, Sighting):
            idle.sighted(self.life, task)
            return
        life, report, settings = self.life, task.report, self.settings
        task.verdict.parts = None
        if life.timeline.calendar is not None or task.offer.starts_at is not None:
            bookings.changed(life.timeline, task)
        if report is not None:
            if task.serial > life.counted_after:
                reports.reported(life, task, report, settings.slots)
            if task.serial > life.learned_after:
                lessons.reported(self.learner, life, task, report)
        elif task.superseded is not None:
            if task.serial > life.counted_after:
                offers.amended(life, task, task.superseded, settings.slots)
            if task.serial > life.learned_after:
                lessons.amended(self.learner, life, task, task.superseded)
        else:
            offers.offered(life, task, settings)
            lessons.offered(self.learner, life, task)
        if task.changed_at > life.tally.next_due:
            life.expire(task.changed_at)

    def configure(self, settings: Settings, *, reset: bool, experience: bytes | None) -> None:
        """Change the settings. Discarding what was learned takes a `reset`."""
        life = self.life
        if reset:
            kept = Timeline(calendar=life.timeline.calendar)
            self.life = life = Life(serial=life.serial, counted_after=life.serial, timeline=kept)
        has_seen_offers = not reset and life.serial > life.learned_after
        if not (has_seen_offers and self.learner.adopt(settings.policy, settings.terms)):
            if has_seen_offers and self.learner.learns:
                raise ConflictError(
                    "policy" if settings.policy != self.settings.policy else "cost_per_distance",
                    "this change discards what the agent has learned; repeat it with ?reset=true",
                )
            self.learner = _start_learner(settings, experience)
            life.learned_after, life.level = life.serial, Level()
        if settings.slots != self.settings.slots:
            life.repeats, life.checkup.overlaps, life.timeline.spare = Repeats(), 0, 0
            life.checkup.misses_adds_to, life.checkup.lengths = False, None
            uptake = life.timeline.uptake
            uptake.open = [a for a in uptake.open if a.end > (life.timeline.heard_at or 0.0)]
        self.settings = settings

    def _call(
        self,
        offer: Offer,
        now: float,
        at: float | None,
        busy: bool | None,
        limits: Limits,
        agent_id: str,
        running: Task | None,
    ) -> Call:
        at = offer.at if at is None else at
        call = Call(now, now if at is None else at, at is None, busy, limits)
        if self.settings.shadow_share:
            call.draw = shadow.draw_at(agent_id, call.at, self.settings, self.life.days)
        if offer.adds_to is not None:
            call.base = base_of(running)
        return call


def _start_learner(settings: Settings, experience: bytes | None) -> Learner[Any]:
    learner = new_learner(settings.policy, settings.terms)
    if experience is not None:
        learner.inherit(experience)
    return learner
