"""What every policy is given, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import IntEnum, StrEnum
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

from msgspec import Struct

from worthit.learners.idle import Move, Option, Stay
from worthit.learners.offer import Offer as Offer
from worthit.learners.offer import Outcome as Outcome
from worthit.learners.offer import Place as Place
from worthit.learners.offer import Usual
from worthit.learners.quantities import Checked
from worthit.learners.situation import Situation


class Reason(StrEnum):
    """Why an offer got its answer."""

    ABOVE_THRESHOLD = "above_threshold"
    BELOW_THRESHOLD = "below_threshold"
    EXPLORING = "exploring"
    RULED_OUT = "ruled_out"
    ACCEPT_ALL = "accept_all"
    MIN_ACCEPT_RATE = "min_accept_rate"
    LIMIT = "limit"
    PAST_SHIFT_END = "past_shift_end"
    NO_FREE_SLOT = "no_free_slot"
    BETTER_OFFER = "better_offer"
    OUT_OF_RANGE = "out_of_range"
    TAKEN = "taken"


class Verdict(Struct, array_like=True, omit_defaults=True, gc=False):
    """An answer with its grounds. `expected_reward` and `break_even` are pay before costs."""

    accept: bool
    reason: Reason
    threshold_per_hour: float
    expected_reward: float | None
    break_even: float
    time_s: float | None = None
    """How long the task is expected to really take, if that is not the offer's own estimate."""
    destination_value: float | None = None
    """What ending up at the destination is worth. It is already taken off `break_even`."""
    level_per_hour: float | None = None
    """The agent's usual price of time, whatever this offer's. None before format 3."""
    least_quote: float | None = None
    """The lowest quote at which the offer would be advised, if there is one."""
    parts: dict[str, float] | None = None
    """`break_even` by term. This and the next are not stored."""
    limit: str | None = None


class Lesson(IntEnum):
    """What an offer teaches. The agent's own rules may overrule the policy's answer."""

    REJECTED = 0
    ACCEPTED = 1
    FORGONE = 2
    """It could not be had, as under a limit. So it was an arrival, but no opportunity."""
    NOTHING = 3
    """It is a repeat, or a lesser offer of a set. No learner is told of it."""


# Looking a member up on an enum is slow enough to show in every request.
REJECTED, ACCEPTED, FORGONE, NOTHING = Lesson


class Results(Struct, gc=False):
    """What came of the advice, since the learner was last told."""

    uptake: float = 1.0
    """Tasks done for each one advised to a free agent: fewer if others win some, more if queued."""
    pay: float = 0.0
    """After costs. A task that was known to fall short is taken to have paid its way."""
    duty_s: float = 0.0
    """Time on duty. An hour that was priced at twice the level counts twice."""
    unreported: int = 0
    """How many more tasks are believed to be done or under way, but have no report."""


class Terms(Struct, frozen=True):
    """The agent's settings that hold under every policy."""

    offers_per_hour: float | None = None
    cost_per_distance: float = 0.0
    slots: int = 1
    timezone: str = "UTC"
    overtime_per_hour: float | None = None


class PayBand(Struct):
    """What tasks of about one duration are thought to pay, with an interval."""

    duration_s: float
    expected_reward: float
    low: float
    high: float


class Portrait(Struct):
    """What a learner shows of itself, as finite JSON values."""

    offers_per_hour: float | None
    """λ, or None while no wait is known."""
    pay_curve: list[PayBand]
    """By rising duration."""
    details: dict[str, Any]


Receipt = bytes | tuple[float, ...]
"""A learner's own encoded record of how to take one report back. It is kept with the task.

Format 1 stored a tuple.
"""


class Outlook(Protocol):
    """What time is worth by place and hour. It is solved apart from any request."""

    def usual(self, situation: Situation, stays: Sequence[Stay] = ()) -> Usual | None:
        """None where the outlook knows no difference. `stays` made up the wait, if it moved."""

    def distance(self, start: Place, end: Place) -> float | None:
        """Of the drive between two places."""


class UnplaceableOfferError(ValueError):
    """The policy cannot judge this offer. The message names the setting that is the cause."""

    def __init__(self, field: str, message: str) -> None:
        super().__init__(message)
        self.field = field


class Policy(Checked):
    """A policy's name and constants, as they stand in an agent's settings."""

    name: str


PolicyT = TypeVar("PolicyT", bound=Policy)


class Learner(ABC, Generic[PolicyT]):
    """One agent's use of one policy.

    `decide` and `options` change nothing. The verbs after them take facts. The same facts in
    the same order give the same state, with or without a `dump` and `load` between them.
    """

    policy_type: ClassVar[type[Policy]]
    learns: ClassVar[bool] = True
    """Whether anything is lost when this learner is replaced."""
    needs_quote: ClassVar[bool] = False
    """Whether an offer without a quote is refused."""
    tracks_market: ClassVar[bool] = False
    """Whether the threshold estimates c*, so that a move in it is drift and not a closing bound."""
    prices_slots: ClassVar[bool] = False
    """Whether it can advise an agent that does several tasks at once."""
    prices_situation: ClassVar[bool] = False
    """Whether it prices overtime, and tells the least quote, by itself."""
    uses_outlook: ClassVar[bool] = False
    """Whether it prices places and hours, so that an outlook is worth solving for it."""

    outlook: Outlook | None = None
    """Lent by whoever runs the learner. Only `decide` reads it, and it is not stored."""

    def __init__(self, policy: PolicyT, terms: Terms) -> None:
        self.policy = policy
        self.terms = terms

    @property
    @abstractmethod
    def threshold_per_hour(self) -> float:
        """The usual pay per hour, after costs, that a task must reach. Read after every event."""

    @property
    def shifts(self) -> int:
        """How many changes of the market this learner has detected."""
        return 0

    @abstractmethod
    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        """Answer an offer, or raise `UnplaceableOfferError`. By default, the agent is idle."""

    def options(self, now: Situation, moves: Sequence[Move] | None, taste: int) -> list[Option]:
        """Where an idle agent could wait: here, and then the best few other places.

        `moves` are those on the app's own map. Agents that differ in `taste` spread out.
        """
        return [Option(None, 0.0, None)]

    @abstractmethod
    def observe(self, offer: Offer, lesson: Lesson) -> None:
        """Take in that this offer came."""

    @abstractmethod
    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        """Take back `observe`, about so many offers later. The wait stands if it is left out."""

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        """Take in what an observed offer paid: at any later time, and whatever its answer was."""
        return ()

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        """Take back `learn`."""

    def realize(self, results: Results) -> None:
        """Take in what the agent really did and earned. It comes every few offers."""

    @abstractmethod
    def portrait(self) -> Portrait: ...

    @abstractmethod
    def dump(self) -> bytes:
        """Everything learned, with floats exact. The policy and the terms are stored elsewhere."""

    @abstractmethod
    def load(self, data: bytes) -> None:
        """Fill a new learner from a `dump`."""

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        """Go on under new settings, if what was learned still holds under them."""
        if policy != self.policy or terms.cost_per_distance != self.terms.cost_per_distance:
            return False
        self.terms = terms
        return True

    @classmethod
    def pool(cls, members: Sequence[Self]) -> bytes | None:
        """What a newcomer can `inherit` from these learners, if the policy shares experience."""
        return None

    def inherit(self, experience: bytes) -> None:
        """Start a new learner from a `pool`."""
