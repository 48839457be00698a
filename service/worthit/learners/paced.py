"""The base of the policies that take the offer rate to be steady: λ in the paper."""

import math
from collections.abc import Sequence
from typing import Any

from msgspec import Struct, msgpack

from worthit.learners.base import (
    Learner,
    Lesson,
    Offer,
    PayBand,
    PolicyT,
    Portrait,
    Terms,
    UnplaceableOfferError,
    Verdict,
)
from worthit.learners.idle import Move, Option
from worthit.learners.quantities import HOUR_S, SHORTEST_MEAN_WAIT_S
from worthit.learners.situation import Situation


class Pace(Struct, array_like=True, gc=False):
    """The plain mean of the waits seen so far."""

    waits: int = 0
    idle_s: float = 0.0

    def observe(self, waited_s: float | None) -> None:
        if waited_s is not None:
            self.waits += 1
            self.idle_s += waited_s

    def retract(self, waited_s: float | None) -> None:
        if self.waits and waited_s is not None:
            self.waits -= 1
            self.idle_s = max(self.idle_s - waited_s, 0.0) if self.waits else 0.0

    def mean_wait_s(self, next_wait_s: float | None = None) -> float:
        """The mean, with one more wait if given. Infinite while no wait is known."""
        if next_wait_s is not None:
            return max((self.idle_s + next_wait_s) / (self.waits + 1), SHORTEST_MEAN_WAIT_S)
        return max(self.idle_s / self.waits, SHORTEST_MEAN_WAIT_S) if self.waits else math.inf


class Paced(Learner[PolicyT]):
    """Learns the mean wait. A subclass needs only `threshold_per_hour` and `decide`."""

    def __init__(self, policy: PolicyT, terms: Terms) -> None:
        super().__init__(policy, terms)
        self.pace = Pace()

    def options(self, now: Situation, moves: Sequence[Move] | None, taste: int) -> list[Option]:
        wait_s = self.mean_wait_s()
        return [Option(None, 0.0, wait_s if wait_s < math.inf else None)]

    def observe(self, offer: Offer, lesson: Lesson) -> None:
        self.pace.observe(offer.waited_s)

    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        self.pace.retract(offer.waited_s)

    def portrait(self) -> Portrait:
        return Portrait(self.offers_per_hour, self.pay_curve(), self.view())

    def dump(self) -> bytes:
        return msgpack.encode(self.pace)

    def load(self, data: bytes) -> None:
        self.pace = msgpack.decode(data, type=Pace)

    def view(self) -> dict[str, Any]:
        return {}

    def pay_curve(self) -> list[PayBand]:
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
        """What the task costs, with its distance."""
        if not self.terms.cost_per_distance:
            return offer.cost or 0.0
        if offer.distance is None:
            raise UnplaceableOfferError(
                "distance", f"policy {self.policy.name} needs it when cost_per_distance is set"
            )
        return self.terms.cost_per_distance * offer.distance + (offer.cost or 0.0)

    def required_quote(self, offer: Offer) -> float:
        """The quote, for a policy that cannot do without one."""
        if offer.quote is None:
            raise UnplaceableOfferError("quote", f"policy {self.policy.name} needs a quote")
        return offer.quote
