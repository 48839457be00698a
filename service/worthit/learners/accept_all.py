"""The baseline: take every task."""

from typing import Literal

from worthit.learners.base import Offer, Policy, Reason, Verdict
from worthit.learners.paced import Paced
from worthit.learners.situation import Situation


class AcceptAllPolicy(Policy):
    """Take every task: the baseline to compare against."""

    name: Literal["accept_all"]


class AcceptAll(Paced[AcceptAllPolicy]):
    policy_type = AcceptAllPolicy
    learns = False
    prices_slots = True

    @property
    def threshold_per_hour(self) -> float:
        return 0.0

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        cost = (offer.cost or 0.0) if offer.distance is None else self.cost(offer)
        return Verdict(True, Reason.ACCEPT_ALL, 0.0, offer.quote, cost)
