"""What can be asked of one agent. An action may run again, on a fresher copy, before it counts."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, Literal, Protocol, TypeVar

from msgspec import Struct

from worthit.agent.agent import Agent
from worthit.agent.drafting import Limits
from worthit.agent.errors import ForbiddenError, NotFoundError
from worthit.agent.idle import Guidance, Question
from worthit.agent.retries import check_repeated_offer, check_repeated_set
from worthit.agent.settings import Settings
from worthit.agent.task import Report, Task
from worthit.learners.base import Offer
from worthit.store.draft import Draft
from worthit.store.groups import Group

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)

ReportStatus = Literal["recorded", "duplicate", "amended"]
OWN_SETTINGS = ("cost_per_distance", "limits", "overtime_per_hour")


class Action(Protocol[T_co]):
    @property
    def task_ids(self) -> Sequence[str]:
        """The tasks whose records it needs."""

    def group_needed(self, draft: Draft) -> str | None:
        """The group whose record it needs."""

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> T_co:
        """Change the draft and return the result, or change nothing and raise a refusal."""


class Propose(Struct, gc=False):
    task_id: str
    offer: Offer
    at: float | None = None
    group: str | None = None
    dry_run: bool = False
    amend: bool = False
    busy: bool | None = None

    @property
    def task_ids(self) -> Sequence[str]:
        adds_to = self.offer.adds_to
        return (self.task_id,) if adds_to is None else (self.task_id, adds_to)

    def group_needed(self, draft: Draft) -> str | None:
        return self.group if draft.agent is None else None

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> Task:
        agent = draft.agent or _new_agent(Settings(group=self.group), group)
        offer, at, busy = self.offer, self.at, self.busy
        if (known := draft.task(self.task_id)) is None:
            task = agent.answer(
                self.task_id,
                offer,
                now=now,
                at=at,
                busy=busy,
                limits=limits,
                agent_id=draft.agent_id,
                running=_running(draft, offer),
            )
        elif not (self.amend or (offer.taken and known.report is None)):
            check_repeated_offer(known, offer)
            return known
        else:
            if not self.amend:
                check_repeated_offer(known, offer)
            task = agent.amend(known, offer, now=now, at=at, busy=busy, limits=limits) or known
            if task is known:
                return known
        if self.dry_run:
            return agent.explained(task)
        if draft.agent is None:
            draft.put(agent)
        draft.apply(task)
        return task


class Choose(Struct, gc=False):
    offers: list[tuple[str, Offer]]
    at: float | None = None
    group: str | None = None
    dry_run: bool = False
    busy: bool | None = None

    @property
    def task_ids(self) -> Sequence[str]:
        adds_to = self.offers[0][1].adds_to
        return [task_id for task_id, _ in self.offers] + ([] if adds_to is None else [adds_to])

    def group_needed(self, draft: Draft) -> str | None:
        return self.group if draft.agent is None else None

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> list[Task]:
        """The set's records, best first."""
        if known := [task for task_id, _ in self.offers if (task := draft.task(task_id))]:
            check_repeated_set(known, self.offers)
            return sorted(known, key=lambda task: task.serial)
        agent = draft.agent or _new_agent(Settings(group=self.group), group)
        tasks = agent.choose(
            self.offers,
            now=now,
            at=self.at,
            busy=self.busy,
            limits=limits,
            agent_id=draft.agent_id,
            running=_running(draft, self.offers[0][1]),
        )
        if self.dry_run:
            return [agent.explained(task) for task in tasks]
        if draft.agent is None:
            draft.put(agent)
        for task in tasks:
            draft.apply(task)
        return tasks


class Complete(Struct, gc=False):
    task_id: str
    report: Report
    amend: bool = False

    @property
    def task_ids(self) -> Sequence[str]:
        return (self.task_id,)

    def group_needed(self, draft: Draft) -> None:
        return None

    def run(
        self, draft: Draft, group: Group, now: float, limits: Limits
    ) -> tuple[ReportStatus, float]:
        """What became of the report, and the threshold after it."""
        agent, task = _existing(draft), draft.task(self.task_id)
        if task is None:
            raise NotFoundError("task_id", "this agent has no such task, or it has expired")
        settled = agent.settle(task, self.report, now=now, amend=self.amend)
        if settled is None:
            return "duplicate", agent.learner.threshold_per_hour
        draft.apply(settled)
        status: ReportStatus = "recorded" if settled.replaced is None else "amended"
        return status, agent.learner.threshold_per_hour


class Idle(Struct, gc=False):
    asked: Question
    group: str | None = None
    dry_run: bool = False
    task_ids = ()

    def group_needed(self, draft: Draft) -> str | None:
        return self.group if draft.agent is None else None

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> Guidance:
        agent = draft.agent or _new_agent(Settings(group=self.group), group)
        guidance = agent.guide(self.asked, now=now, agent_id=draft.agent_id)
        if guidance.sighting is not None and not self.dry_run:
            if draft.agent is None:
                draft.put(agent)
            draft.see(guidance.sighting)
        return guidance


class Inspect(Struct, Generic[T]):
    describe: Callable[[Agent, float], T]
    task_ids = ()

    def group_needed(self, draft: Draft) -> None:
        return None

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> T:
        return self.describe(_existing(draft), now)


class Configure(Struct, Generic[T]):
    settings: Settings
    reset: bool
    describe: Callable[[Agent, float], T]
    task_ids = ()

    def group_needed(self, draft: Draft) -> str | None:
        return self.settings.group

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> T:
        settings, agent = self.settings.over(group.settings), draft.agent
        if agent is None:
            draft.put(agent := _new_agent(settings, group))
        elif self.reset or settings.as_json != agent.settings.as_json:
            agent.configure(settings, reset=self.reset, experience=group.experience_for(settings))
            draft.put(agent)
        return self.describe(agent, now)


class Adjust(Struct, Generic[T]):
    """An agent's own change of its costs and limits. All else stays as it is."""

    given: Settings
    group: str | None
    describe: Callable[[Agent, float], T]
    task_ids = ()

    def group_needed(self, draft: Draft) -> str | None:
        return self.group if draft.agent is None else draft.agent.settings.group

    def run(self, draft: Draft, group: Group, now: float, limits: Limits) -> T:
        agent = draft.agent
        current = agent.settings if agent else Settings(group=self.group).over(group.settings)
        fields = {name: getattr(current, name) for name in Settings.model_fields}
        for name in sorted(self.given.model_fields_set):
            value = getattr(self.given, name)
            if name not in OWN_SETTINGS and value != fields[name]:
                raise ForbiddenError(name, f"a token may change only {', '.join(OWN_SETTINGS)}")
            fields[name] = value
        return Configure(Settings(**fields), False, self.describe).run(draft, group, now, limits)


AnyAction = Action[Any]


def no_such_agent() -> NotFoundError:
    return NotFoundError("agent_id", "there is no such agent")


def _running(draft: Draft, offer: Offer) -> Task | None:
    return None if offer.adds_to is None else draft.task(offer.adds_to)


def _existing(draft: Draft) -> Agent:
    if draft.agent is None:
        raise no_such_agent()
    return draft.agent


def _new_agent(given: Settings, group: Group) -> Agent:
    settings = given.over(group.settings)
    agent = Agent.new(settings, group.experience_for(settings))
    group.lend(agent)
    return agent
