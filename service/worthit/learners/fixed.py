"""A hand-set pay per hour, as driver apps offer."""

from typing import Literal

from worthit.learners.base import Offer, Policy, Reason, Terms, Verdict
from worthit.learners.paced import Paced
from worthit.learners.quantities import HOUR_S, NonNegative
from worthit.learners.situation import Situation


class FixedPolicy(Policy):
    """Take a task if its quote reaches a pay per hour that you set."""

    name: Literal["fixed"]
    threshold_per_hour: NonNegative


class Fixed(Paced[FixedPolicy]):
    policy_type = FixedPolicy
    learns = False
    needs_quote = True
    prices_slots = True

    @property
    def threshold_per_hour(self) -> float:
        return self.policy.threshold_per_hour

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        quote = self.required_quote(offer)
        break_even = self.threshold_per_hour * offer.duration_s / HOUR_S + self.cost(offer)
        accept = quote >= break_even
        reason = Reason.ABOVE_THRESHOLD if accept else Reason.BELOW_THRESHOLD
        return Verdict(accept, reason, self.threshold_per_hour, quote, break_even)

    def adopt(self, policy: Policy, terms: Terms) -> bool:
        if not isinstance(policy, FixedPolicy):
            return False
        self.policy, self.terms = policy, terms
        return True
