"""Algorithm 1: each offer shows its pay, and only the market is unknown."""

import math
from typing import Any, Literal, Self

from msgspec import Struct, msgpack
from pydantic import model_validator

from worthit.learners.base import FORGONE, Lesson, Offer, Policy, Reason, Terms, Verdict
from worthit.learners.paced import Pace, Paced
from worthit.learners.paper.assumptions import reward_span
from worthit.learners.paper.profitability import (
    MAX_ENTRIES,
    ProfitabilityIndex,
    StoredIndex,
    pay_per_hour,
)
from worthit.learners.quantities import HOUR_S, Money
from worthit.learners.situation import Situation

OFFERS_BETWEEN_FOLDS = 1024


class KnownRewardPolicy(Policy):
    """Algorithm 1: learn the best pay per hour from quotes. Every offer needs a `quote`."""

    name: Literal["known_reward"]
    min_reward: Money | None = None
    """The least that a task pays after costs. With `max_reward`, it makes the state smaller."""
    max_reward: Money | None = None
    """The most that a task pays after costs."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        low, high = self.min_reward, self.max_reward
        if low is not None and high is not None and low >= high:
            raise ValueError("min_reward must be less than max_reward")
        return self


class Stored(Struct, array_like=True):
    pace: Pace
    offers: int
    index: StoredIndex


class KnownReward(Paced[KnownRewardPolicy]):
    """Add the offer to the sample, find the root cₙ, and accept if quote ≥ cₙ·x."""

    policy_type = KnownRewardPolicy
    needs_quote = True
    tracks_market = True

    def __init__(self, policy: KnownRewardPolicy, terms: Terms) -> None:
        super().__init__(policy, terms)
        self.offers = 0
        self.index = ProfitabilityIndex()

    @property
    def threshold_per_hour(self) -> float:
        return self.index.root(self._idle_h()) if self.offers else 0.0

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        quote, cost = self.required_quote(offer), self.cost(offer)
        reward, hours = quote - cost, offer.duration_s / HOUR_S
        idle_h = (self.offers + 1) * self.mean_wait_s(offer.waited_s) / HOUR_S
        # An offer under the root leaves it in place. One over it lifts it, but not past itself.
        threshold = self.index.root(idle_h)
        rate = pay_per_hour(reward, hours)
        if rate < threshold:
            break_even = threshold * hours + cost
            return Verdict(False, Reason.BELOW_THRESHOLD, threshold, quote, break_even)
        threshold = min(self.index.root(idle_h, reward, hours), rate)
        break_even = min(threshold * hours + cost, quote)
        return Verdict(True, Reason.ABOVE_THRESHOLD, threshold, quote, break_even)

    def observe(self, offer: Offer, lesson: Lesson) -> None:
        self.pace.observe(offer.waited_s)
        self.offers += 1
        # In the paper's terms, an offer that cannot be had is one that pays nothing.
        if lesson is FORGONE:
            return
        index = self.index
        index.add(self.required_quote(offer) - self.cost(offer), offer.duration_s / HOUR_S)
        index.settle(self._idle_h())
        if self.offers % OFFERS_BETWEEN_FOLDS == 0 and (radius := self.confidence_radius()):
            threshold = self.threshold_per_hour
            index.fold(threshold - radius, threshold + radius)
        if len(index) > MAX_ENTRIES:
            index.thin()

    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        self.pace.retract(offer.waited_s)
        self.offers -= 1
        if lesson is not FORGONE:
            reward = self.required_quote(offer) - self.cost(offer)
            self.index.remove(reward, offer.duration_s / HOUR_S)

    def confidence_radius(self) -> float | None:
        """How far c* may lie from cₙ (Proposition 3.1, δ = 1/n²), if the bounds are given."""
        low, high, rate = self.policy.min_reward, self.policy.max_reward, self.offers_per_hour
        if low is None or high is None or rate is None or self.offers < 2:
            return None
        n = self.offers
        return rate * reward_span(low, high) * math.sqrt(math.log(n**2) / (2 * n))

    def dump(self) -> bytes:
        return msgpack.encode(Stored(self.pace, self.offers, self.index.dump()))

    def load(self, data: bytes) -> None:
        stored = msgpack.decode(data, type=Stored)
        self.pace, self.offers = stored.pace, stored.offers
        self.index = ProfitabilityIndex.load(stored.index)

    def view(self) -> dict[str, Any]:
        return {"index_entries": len(self.index), "margin_per_hour": self.confidence_radius()}

    def _idle_h(self) -> float:
        """n/λ."""
        return self.offers * self.mean_wait_s() / HOUR_S
