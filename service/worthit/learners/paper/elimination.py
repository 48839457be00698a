"""The rule of Algorithm 2: take a task while its bin's best case beats the threshold's worst."""

from abc import abstractmethod
from contextlib import suppress
from typing import Any, TypeVar

from msgspec import Struct

from worthit.learners.base import (
    FORGONE,
    Lesson,
    Offer,
    Outcome,
    PayBand,
    Reason,
    Receipt,
    Terms,
    UnplaceableOfferError,
    Verdict,
)
from worthit.learners.paced import Pace, Paced
from worthit.learners.paper.assumptions import HiddenPayPolicy
from worthit.learners.paper.bins import Bin, Bins, StoredBins
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

PolicyT = TypeVar("PolicyT", bound=HiddenPayPolicy)


class Stored(Struct, array_like=True):
    pace: Pace
    offers: int
    bins: StoredBins


class Elimination(Paced[PolicyT]):
    """A subclass says what the bins are, and how wide the margins η and ξ."""

    def __init__(self, policy: PolicyT, terms: Terms) -> None:
        super().__init__(policy, terms)
        self.offers = 0
        self.bins = Bins()

    @abstractmethod
    def place(self, duration_s: float) -> float:
        """x_B, the duration in seconds that stands for a task's bin."""

    @abstractmethod
    def reward_margin(self, reports: int, offers_per_hour: float) -> float:
        """η: how far a bin's true reward may lie above its mean."""

    @abstractmethod
    def threshold_margin(self, offers_per_hour: float) -> float:
        """ξ: how far c* may lie below ĉ."""

    @property
    def threshold_per_hour(self) -> float:
        return self._lower_threshold(self.offers_per_hour)

    @property
    def estimate_per_hour(self) -> float:
        """ĉ."""
        rate = self.offers_per_hour
        return self.bins.root(self.offers / rate) if rate and self.offers else 0.0

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        bin_ = self.bins.by_duration.get(self.place(offer.duration_s))
        cost, rate = self.cost(offer), self.offers_per_hour
        threshold = self._lower_threshold(rate)
        needed = threshold * offer.duration_s / HOUR_S
        mean = bin_.mean_reward if bin_ is not None and bin_.reports else None
        if bin_ is not None and bin_.ruled_out:
            accept, reason = False, Reason.RULED_OUT
        elif bin_ is None or mean is None:
            accept, reason = True, Reason.EXPLORING
        elif mean >= needed:
            accept, reason = True, Reason.ABOVE_THRESHOLD
        else:
            best_case = mean + self.reward_margin(bin_.reports, rate or 0.0)
            accept = best_case >= threshold * bin_.duration_s / HOUR_S
            reason = Reason.EXPLORING if accept else Reason.BELOW_THRESHOLD
        expected = None if mean is None else mean + cost
        return Verdict(accept, reason, threshold, expected, needed + cost)

    def observe(self, offer: Offer, lesson: Lesson) -> None:
        self.pace.observe(offer.waited_s)
        self.offers += 1
        # In the paper's terms, an offer that cannot be had is one that pays nothing.
        if lesson is not FORGONE:
            self.bins.count_offer(self.place(offer.duration_s), rule_out=not lesson)

    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        self.pace.retract(offer.waited_s)
        self.offers -= 1
        if lesson is not FORGONE:
            self.bins.retract_offer(self.place(offer.duration_s))

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        self._count_report(offer, outcome, +1)
        return ()

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        self._count_report(offer, outcome, -1)

    def view(self) -> dict[str, Any]:
        return {
            "estimate_per_hour": self.estimate_per_hour,
            "lower_threshold_per_hour": self.threshold_per_hour,
            "bins": [
                {
                    "duration_s": bin_.duration_s,
                    "offers": bin_.offers,
                    "reports": bin_.reports,
                    "mean_reward": bin_.mean_reward if bin_.reports else None,
                    "upper_reward": self._band(bin_).high if bin_.reports else None,
                    "ruled_out": bin_.ruled_out,
                }
                for bin_ in self._by_rising_duration()
            ],
        }

    def pay_curve(self) -> list[PayBand]:
        return [self._band(bin_) for bin_ in self._by_rising_duration() if bin_.reports]

    def _count_report(self, offer: Offer, outcome: Outcome, times: int) -> None:
        # A lesser offer of a set has opened no bin, and by now there may be no room for one.
        with suppress(UnplaceableOfferError):
            reward = outcome.reward - self.cost(offer)
            self.bins.count_report(self.place(offer.duration_s), reward, times)

    def _lower_threshold(self, rate: float | None) -> float:
        """ĉ⁻ (eq. 4.5)."""
        if rate is None or not self.offers:
            return 0.0
        lower = self.bins.root(self.offers / rate) - self.threshold_margin(rate)
        return lower if lower > 0 else 0.0

    def _band(self, bin_: Bin) -> PayBand:
        mean = bin_.mean_reward
        margin = self.reward_margin(bin_.reports, self.offers_per_hour or 0.0)
        return PayBand(bin_.duration_s, mean, mean - margin, mean + margin)

    def _by_rising_duration(self) -> list[Bin]:
        return [bin_ for _, bin_ in sorted(self.bins.by_duration.items())]

    def _stored(self) -> Stored:
        return Stored(self.pace, self.offers, self.bins.dump())

    def _restore(self, stored: Stored) -> None:
        self.pace, self.offers, self.bins = stored.pace, stored.offers, Bins.load(stored.bins)
