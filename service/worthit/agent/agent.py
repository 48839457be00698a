"""One agent: it answers offers, checks reports, and advances by applying task records."""

import math
from collections.abc import Sequence
from typing import Any

from msgspec import Struct, structs

from worthit.agent import idle, retries, rules, sets, shadow
from worthit.agent.account.repeats import Repeats
from worthit.agent.account.timeline import Timeline
from worthit.agent.errors import ConflictError, NotFoundError, TooManyOpenTasksError
from worthit.agent.events import bookings, lessons, offers, reports
from worthit.agent.idle import Guidance, Question
from worthit.agent.level import Level
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.situation import check_start, situate
from worthit.agent.task import Base, Draw, Report, Sighting, Task
from worthit.learners.base import FORGONE, NOTHING, Learner, Offer
from worthit.learners.registry import new_learner
from worthit.learners.situation import Situation

# Expiry times are rounded up to one of this many steps a report window: hours, for a week.
EXPIRY_STEPS, FAR_EXPIRY_STEPS = 168, 7


class Limits(Struct, frozen=True):
    report_window_s: float = 7 * 86_400.0
    """How long after a task's expected end its report is still taken."""
    max_open_tasks: int = 10_000

    def expiry(self, task_end: float, notice_s: float = 0.0) -> float:
        """Far bookings go by larger steps, so that a year of them has few times to keep."""
        window_s = self.report_window_s
        step_s = window_s / (FAR_EXPIRY_STEPS if notice_s > window_s else EXPIRY_STEPS)
        return math.ceil((task_end + notice_s + window_s) / step_s) * step_s


DEFAULT_LIMITS = Limits()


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
        draw = self._draw(agent_id, offer, now, at) if self.settings.shadow_share else None
        base = None if offer.adds_to is None else _base_of(running)
        if offer.starts_at is not None:
            _check_start(offer, at, now)
        task, _ = self._draft(task_id, offer, self.life.timeline, now, at, busy, limits, draw, base)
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
        timeline = self.life.timeline
        draw = self._draw(agent_id, together[0][1], now, at) if self.settings.shadow_share else None
        base = None if together[0][1].adds_to is None else _base_of(running)
        for _, offer in together:
            _check_start(offer, at, now)
        drafts = [
            self._draft(*named, timeline, now, at, busy, limits, draw, base) for named in together
        ]
        return sets.choose(drafts, self.settings, self.learner, self.life)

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
        _check_in_time(task, now)
        life, settings, busy = self.life, self.settings, task.busy if busy is None else busy
        if at is None:
            at = task.at if offer.at is None else offer.at
        if offer.starts_at != task.offer.starts_at:
            _check_start(offer, at, now)
        timeline = life.timeline.without(task)
        draft, _ = self._draft(
            task.id, offer, timeline, now, at, busy, limits, task.draw, task.base
        )
        amended = retries.superseding(task, draft)
        if settings.floors:
            floor = life.floor.without(life.serial - task.serial)
            rules.hold_floor(amended, floor, settings.floors)
        return amended

    def settle(self, task: Task, report: Report, *, now: float, amend: bool = False) -> Task | None:
        """The task with this report on it, or None if it is the same report again."""
        first = task.report
        if not amend and retries.repeats_undone_skip(task, report):
            return None
        if report.ending == "void":
            report = Report(0.0, ending="void", at=report.at)
        if first is not None and retries.repeats_report(first, report, may_differ=amend):
            return None
        _check_in_time(task, now)
        settled = structs.replace(task)
        report = structs.replace(report) if first is None else retries.filled_in(report, first)
        settled.report, settled.replaced, settled.superseded = report, first, None
        offer, is_done = task.offer, report.ending == "completed"
        settled.changed_at, report.cost = now, report.stated_cost or 0.0
        if is_done and report.stated_cost is None:
            report.cost = offer.cost or 0.0
        if is_done and offer.distance:
            report.cost += self.settings.cost_per_distance * offer.distance
        if offer.bonuses:
            is_amended = (
                first is not None
                and first.ending == report.ending
                and report.duration_s == first.duration_s
            )
            report.bonus = (
                first.bonus if first is not None and is_amended else task.bonus_for(report)
            )
        return settled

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

    def _draw(self, agent_id: str, offer: Offer, now: float, at: float | None) -> Draw | None:
        came_at = next(time for time in (at, offer.at, now) if time is not None)
        return shadow.draw_at(agent_id, came_at, self.settings, self.life.days)

    def _draft(
        self,
        task_id: str,
        given: Offer,
        timeline: Timeline,
        now: float,
        at: float | None,
        busy: bool | None,
        limits: Limits,
        draw: Draw | None,
        base: Base | None,
    ) -> tuple[Task, Situation]:
        """An offer's record, judged by itself: as if it were no repeat, and there were no floor."""
        life, settings, learner, tally = self.life, self.settings, self.learner, self.life.tally
        if at is None:
            at = given.at
        offer = structs.replace(given)
        offer.at = came_at = now if at is None else at
        is_shadow, notice_s = draw is not None and draw.shadow, 0.0
        standing = situate(offer, came_at, busy, base, is_shadow, timeline, life, learner)
        verdict, lesson = rules.judge(
            offer, standing.now, learner, settings.limits, standing.is_full
        )
        if standing.is_out_of_reach:
            lesson = FORGONE
        if offer.starts_at is not None:
            notice_s = max(offer.starts_at - came_at, 0.0)
            if offer.taken:
                verdict, lesson = rules.as_taken(verdict, lesson)
        most = limits.max_open_tasks
        if tally.open_tasks >= most and tally.open_tasks - tally.overdue(now) >= most:
            raise TooManyOpenTasksError(
                "agent_id", f"{most} accepted tasks wait for a report; complete or skip some"
            )
        task = Task(
            id=task_id,
            serial=life.serial + 1,
            offer=offer,
            verdict=verdict,
            policy=settings.policy.name,
            offers_seen=tally.offers_seen + 1,
            at=came_at,
            on_server_clock=at is None,
            changed_at=now,
            expires_at=limits.expiry(now + offer.duration_s, notice_s),
            warnings=life.warnings,
            wait_given=given.waited_s is not None,
            slots_given=given.free_slots is not None,
            busy=standing.busy if settings.slots == 1 else None,
            lesson=lesson,
            draw=draw,
            base=base,
            idled=standing.idled,
        )
        return task, standing.now


def _base_of(running: Task | None) -> Base:
    if running is None:
        raise NotFoundError("adds_to", "this agent has no such task, or it has expired")
    if running.report is not None:
        raise ConflictError(
            "adds_to", f"that task is {running.report.ending}, so nothing can be added to it"
        )
    offer = running.offer
    return running.base or Base(
        running.serial, running.start, running.time_s, offer.destination, offer.platform
    )


def _check_start(offer: Offer, at: float | None, now: float) -> None:
    if offer.starts_at is not None:
        at = offer.at if at is None else at
        check_start(offer.starts_at, now if at is None else at, on_server_clock=at is None)


def _check_in_time(task: Task, now: float) -> None:
    if now > task.expires_at:
        raise NotFoundError("task_id", "the time for reporting this task has passed")


def _start_learner(settings: Settings, experience: bytes | None) -> Learner[Any]:
    learner = new_learner(settings.policy, settings.terms)
    if experience is not None:
        learner.inherit(experience)
    return learner
