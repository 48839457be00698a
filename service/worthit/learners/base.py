"""What every policy is given, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

from msgspec import Struct, msgpack

from worthit.learners.pace import Pace
from worthit.learners.quantities import HOUR_S, Checked

Place = str | int
"""A label, or the H3 cell of a point."""


class Offer(Struct, array_like=True, gc=False):
    """A task as it is offered, then its context. None means unknown, never zero."""

    duration_s: float
    quote: float | None = None
    distance: float | None = None
    features: dict[str, float | str] | None = None
    waited_s: float | None = None
    at: float | None = None
    """When it came, in Unix seconds."""
    place: Place | None = None
    destination: Place | None = None
    shift_ends_at: float | None = None
    free_slots: int | None = None
    """How many slots are free, if the agent has several."""


class Outcome(Struct, array_like=True, gc=False):
    """What a finished task paid before costs, and how long it took if that was reported."""

    reward: float
    duration_s: float | None = None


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
    parts: dict[str, float] | None = None
    """`break_even` by term. This and the next are only for an answer that is to be explained."""
    limit: str | None = None


class Terms(Struct, frozen=True):
    """The agent's settings that hold under every policy."""

    offers_per_hour: float | None = None
    cost_per_distance: float = 0.0
    slots: int = 1
    timezone: str = "UTC"


class PayBand(Struct):
    """What tasks of about one duration are thought to pay, with an interval."""

    duration_s: float
    expected_reward: float
    low: float
    high: float


Receipt = bytes | tuple[float, ...]
"""A learner's own encoded record of how to take one report back. It is kept with the task.

Format 1 stored a tuple.
"""


class Outlook(Protocol):
    """What time is worth by place and hour. It is solved apart from any request."""

    def opportunity(
        self, offer: Offer, time_s: float, threshold_per_s: float
    ) -> tuple[float, float | None] | None:
        """What the agent gives up for a task of this length, and its destination's value.

        None leaves the offer to the agent's plain threshold, which is given.
        """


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

    `decide` changes nothing. `observe`, `learn` and `unlearn` take facts and never decide. The same
    facts in the same order give the same state, with or without a `dump` and `load` between them.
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
    uses_outlook: ClassVar[bool] = False
    """Whether it prices places and hours, so that an outlook is worth solving for it."""

    outlook: Outlook | None = None
    """Lent by whoever runs the learner. Only `decide` reads it, and it is not stored."""

    def __init__(self, policy: PolicyT, terms: Terms) -> None:
        self.policy = policy
        self.terms = terms
        self.pace = Pace()

    @property
    @abstractmethod
    def threshold_per_hour(self) -> float:
        """The pay per hour, after costs, that a task must now reach. Read after every event."""

    @abstractmethod
    def decide(self, offer: Offer) -> Verdict:
        """Answer an offer, or raise `UnplaceableOfferError`."""

    def observe(self, offer: Offer, accepted: bool) -> None:
        """Take in that this offer came, and that the policy gave it this answer."""
        self.pace.observe(offer.waited_s)

    def forgo(self, offer: Offer) -> None:
        """Take in that this offer came, but could not be had: only its wait counts."""
        self.pace.observe(offer.waited_s)

    def retract(self, offer: Offer, verdict: Verdict, offers_since: int) -> None:
        """Take back what `observe` learned of a task that was a mistake. Its wait stands.

        `offers_since` is about how many offers were observed after it.
        """

    def retract_wait(self, waited_s: float, offers_since: int) -> None:
        """Take back the wait before an offer that was voided."""
        self.pace.retract(waited_s)

    def realize(self, uptake: float) -> None:
        """Take in how many tasks the agent really does, for each one advised while it is free.

        Offers that are lost to others make it less than 1, and trips that are queued more.
        """

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        """Take in what an observed offer paid: at any later time, and whatever its answer was."""
        return ()

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        """Take back a report, because it was amended."""

    def dump(self) -> bytes:
        """Everything learned, with floats exact. The policy and the terms are stored elsewhere."""
        return msgpack.encode(self.pace)

    def load(self, data: bytes) -> None:
        """Fill a new learner from a `dump`."""
        self.pace = msgpack.decode(data, type=Pace)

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

    @property
    def shifts(self) -> int:
        """How many changes of the market this learner has detected."""
        return 0

    def view(self) -> dict[str, Any]:
        """The learner's own account of its state, as finite JSON values."""
        return {}

    def pay_curve(self) -> list[PayBand]:
        """What has been learned about pay, by rising duration."""
        return []

    @property
    def offers_per_hour(self) -> float | None:
        """λ, or None while no wait is known."""
        return self.terms.offers_per_hour or HOUR_S / self.pace.mean_wait_s() or None

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        """1/λ in seconds, counting the wait before an offer that is not yet observed."""
        rate = self.terms.offers_per_hour
        return HOUR_S / rate if rate else self.pace.mean_wait_s(next_wait_s)

    def cost(self, offer: Offer) -> float:
        """What it costs to cover the task's distance."""
        if not self.terms.cost_per_distance:
            return 0.0
        if offer.distance is None:
            raise UnplaceableOfferError(
                "distance", f"policy {self.policy.name} needs it when cost_per_distance is set"
            )
        return self.terms.cost_per_distance * offer.distance

    def required_quote(self, offer: Offer) -> float:
        """The quote, for a policy that cannot do without one."""
        if offer.quote is None:
            raise UnplaceableOfferError("quote", f"policy {self.policy.name} needs a quote")
        return offer.quote
