"""Offers and reports, and the answers to them."""

from typing import Annotated, Literal, NotRequired, Self

from pydantic import ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from worthit.agent.sets import MAX_SET_SIZE
from worthit.agent.settings import MAX_SLOTS, Id, Platform
from worthit.agent.task import Ending, Task
from worthit.api.schemas.fields import FailedItem, Features, Items, Place, UnixTime, Warnings
from worthit.learners.base import Reason
from worthit.learners.offer import Bonus as KnownBonus
from worthit.learners.quantities import Checked, Money, NonNegative, Seconds
from worthit.store.actions import ReportStatus

MAX_BONUSES = 8

AN_OFFER = {"agent_id": "driver-7", "task_id": "ride-1", "duration_s": 900, "quote": 9.5}
A_REPORT = {"agent_id": "driver-7", "task_id": "ride-1", "reward": 11.0}
A_SET = {
    "agent_id": "driver-7",
    "offers": [
        {"task_id": "ride-2", "duration_s": 900, "quote": 9.5},
        {"task_id": "ride-3", "duration_s": 1500, "quote": 21.0},
    ],
}


class OfferedTask(Checked):
    """A task's own fields. Leave out what is not known: absent is not zero."""

    duration_s: Seconds
    """The whole time that the task is expected to take."""
    task_id: Id | None = None
    """Makes retries safe: the same id gets the first answer. Generated when absent."""
    quote: Money | None = None
    """The pay shown with the offer."""
    distance: NonNegative | None = None
    """In any unit, always the same."""
    features: Features | None = None
    """Whatever else is known, as numbers, labels and booleans."""
    destination: Place | None = None
    """Where the task would leave the agent."""
    cost: NonNegative | None = None
    """What the task costs beside its distance, such as a toll."""
    platform: Platform | None = None
    """The app that made the offer."""
    adds_to: Id | None = None
    """The running task that this one is stacked on. Duration, distance and quote are the extra."""
    starts_at: UnixTime | None = None
    """The time that the task is booked for, up to 731 days after the offer."""

    @model_validator(mode="after")
    def _check_adds_to(self) -> Self:
        if self.adds_to is not None and self.starts_at is not None:
            message = "an add-on starts when the running task ends"
            raise PydanticCustomError("starts_at", message, {"field": "starts_at"})
        if self.adds_to is not None and self.adds_to == self.task_id:
            raise PydanticCustomError(
                "adds_to", "a task cannot add to itself", {"field": "adds_to"}
            )
        return self


class Bonus(Checked):
    """What is paid for so many more tasks. Tiers are several of these."""

    tasks_left: Annotated[int, Field(ge=1, le=10_000)]
    """How many more must be completed, any that is running included."""
    reward: NonNegative
    within_s: Seconds
    """The working time that is left to earn it."""
    platform: Platform | None = None
    """Whose tasks count. When absent, all do."""


class Standing(Checked):
    """Who is asked, when and where."""

    agent_id: Id
    """An unknown agent is created, with its group's settings or the defaults."""
    at: UnixTime | None = None
    """When the offer or the question came."""
    place: Place | None = None
    """Where the agent is."""
    shift_ends_at: UnixTime | None = None
    """When the agent must be free."""
    home: Place | None = None
    """Where it must be then."""
    bonuses: Annotated[list[Bonus], Field(max_length=MAX_BONUSES)] | None = None
    distance_left: NonNegative | None = None
    """How far it can still drive in this shift, once any running task is done."""
    group: Id | None = None
    """The zone or fleet that a new agent starts from. An existing agent keeps its own."""
    dry_run: bool = False
    """Answer, but store and learn nothing."""

    @property
    def known_bonuses(self) -> tuple[KnownBonus, ...] | None:
        if not self.bonuses:
            return None
        return tuple(
            KnownBonus(b.tasks_left, b.reward, b.within_s, b.platform) for b in self.bonuses
        )


class Situation(Standing):
    """What else is known of the agent at an offer."""

    waited_s: Seconds | None = None
    """The idle time before this offer. When absent, it is derived from `at` or the clock."""
    busy: bool | None = None
    """Whether the agent is on a task now. When absent, that is worked out from its reports."""
    free_slots: Annotated[int, Field(ge=0, le=MAX_SLOTS)] | None = None
    """How many slots are free now, or at `starts_at`. When absent, that is worked out too."""


class Offer(OfferedTask, Situation):
    """A task on offer. Leave out what is not known: absent is not zero."""

    model_config = ConfigDict(json_schema_extra={"examples": [AN_OFFER]})  # type: ignore[list-item]

    amend: bool = False
    """Replace the offer that this `task_id` stood for, as when its pay is raised."""
    taken: bool = False
    """The agent has made this booking, whatever the advice was. It holds its time from now on."""

    @model_validator(mode="after")
    def _check_amend(self) -> Self:
        if self.taken and self.starts_at is None:
            raise PydanticCustomError("starts_at", "required with taken", {"field": "starts_at"})
        if self.amend and self.task_id is None:
            raise PydanticCustomError("task_id", "required with amend", {"field": "task_id"})
        return self


class OfferSet(Situation):
    """Offers that came together."""

    model_config = ConfigDict(json_schema_extra={"examples": [A_SET]})  # type: ignore[list-item]

    offers: Annotated[list[OfferedTask], Field(min_length=1, max_length=MAX_SET_SIZE)]

    @model_validator(mode="after")
    def _check_ids(self) -> Self:
        ids = [offer.task_id for offer in self.offers if offer.task_id is not None]
        if len(set(ids)) < len(ids):
            raise PydanticCustomError("offers", "two have the same task_id", {"field": "offers"})
        if len({offer.adds_to for offer in self.offers}) > 1 or self.offers[0].adds_to in ids:
            message = "all must add to the same running task, or none"
            raise PydanticCustomError("offers", message, {"field": "offers"})
        return self


class Report(Checked):
    """How a task ended."""

    model_config = ConfigDict(json_schema_extra={"examples": [A_REPORT]})  # type: ignore[list-item]

    agent_id: Id
    task_id: Id
    reward: Money | None = None
    """What the task paid, before costs and without any bonus. Required if it was completed."""
    duration_s: Seconds | None = None
    """How long it really took."""
    at: UnixTime | None = None
    """When it ended."""
    outcome: Ending = "completed"
    """A skipped or cancelled task frees the agent, and is no sample of what such tasks pay.

    `void` says that the offer was a mistake, and takes back all that it taught and counted.
    """
    place: Place | None = None
    """Where it really ended."""
    cost: NonNegative | None = None
    """What it really cost beside its distance. When absent, the offer's figure stands."""
    amend: bool = False
    """Replace an earlier report, as for a late tip."""

    @model_validator(mode="after")
    def _check_reward(self) -> Self:
        if self.reward is None and self.outcome == "completed":
            raise PydanticCustomError(
                "reward", "required for a completed task", {"field": "reward"}
            )
        return self


class Advice(TypedDict):
    task_id: str
    decision: Literal["accept", "reject"]
    reason: Reason
    threshold_per_hour: Annotated[float, Field(description="The one that this decision used.")]
    expected_reward: Annotated[float | None, Field(description="Null if there is no estimate.")]
    break_even: Annotated[float, Field(description="The least pay that makes this task worth it.")]
    least_quote: Annotated[
        float | None, Field(description="The lowest quote at which this offer would be advised.")
    ]
    offers_seen: int
    policy: str
    surplus: Annotated[float | None, Field(description="`expected_reward` less `break_even`.")]
    destination_value: Annotated[
        float | None,
        Field(description="What ending up there is worth. It is already taken off `break_even`."),
    ]
    warnings: Warnings
    shadow: Annotated[bool, Field(description="Today is a shadow day: do not show this advice.")]


class Answer(Advice):
    """The advice on an offer, with its grounds."""

    parts: NotRequired[
        Annotated[dict[str, float], Field(description="On a dry run: `break_even` by its causes.")]
    ]
    limit: NotRequired[
        Annotated[str | None, Field(description="On a dry run: the limit that rules it out.")]
    ]


class Choice(TypedDict):
    """The advice on a set of offers."""

    chosen: Annotated[
        list[str], Field(description="Task ids, best first, at most one for each free slot.")
    ]
    answers: Annotated[list[Answer], Field(description="In the order of the offers.")]


class Receipt(TypedDict):
    """What became of a report."""

    task_id: str
    status: ReportStatus
    threshold_per_hour: float


class Offers(Checked):
    items: Annotated[Items[Offer], Field(examples=[[AN_OFFER]])]


class Reports(Checked):
    items: Annotated[Items[Report], Field(examples=[[A_REPORT]])]


class Answers(TypedDict):
    items: list[Answer | FailedItem]


class Receipts(TypedDict):
    items: list[Receipt | FailedItem]


def answer_to(task: Task) -> Answer:
    verdict = task.verdict
    answer: Answer = {
        "task_id": task.id,
        "decision": "accept" if verdict.accept else "reject",
        "reason": verdict.reason,
        "threshold_per_hour": verdict.threshold_per_hour,
        "expected_reward": verdict.expected_reward,
        "break_even": verdict.break_even,
        "least_quote": task.least_quote,
        "offers_seen": task.offers_seen,
        "policy": task.policy,
        "surplus": task.surplus,
        "destination_value": verdict.destination_value,
        "warnings": task.warnings,
        "shadow": task.shadow,
    }
    if verdict.parts is not None:
        answer["parts"], answer["limit"] = verdict.parts, verdict.limit
    return answer
