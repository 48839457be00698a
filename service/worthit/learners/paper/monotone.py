"""Algorithm 3: pay per hour only rises, or only falls, with duration, so one cut-off is learned."""

import math
from typing import Any, Literal

import numpy as np
from msgspec import Struct, msgpack

from worthit.learners.base import (
    FORGONE,
    Lesson,
    Offer,
    Outcome,
    PayBand,
    Reason,
    Receipt,
    Terms,
    Verdict,
)
from worthit.learners.paced import Pace, Paced
from worthit.learners.paper.assumptions import BoundedDurationPolicy
from worthit.learners.paper.ladder import RUNGS, Ladder, StoredLadder
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation

TUNED_SCALE = 1 / 60
RUNGS_IN_A_BAND = 32


class MonotonePolicy(BoundedDurationPolicy):
    """Algorithm 3: learn the duration at which tasks start, or stop, being worth their time."""

    name: Literal["monotone"]
    direction: Literal["increasing", "decreasing"] = "increasing"
    """Whether longer tasks pay more per hour, or less."""


class Stored(Struct, array_like=True):
    pace: Pace
    offers: int
    best_per_hour: float
    best_rung: int
    ladder: StoredLadder


class Monotone(Paced[MonotonePolicy]):
    """Accept on one side of a cut-off s, and tighten s as far as the evidence allows.

    Durations stand on a ladder, the most profitable end first, so both directions are one case.
    """

    policy_type = MonotonePolicy

    def __init__(self, policy: MonotonePolicy, terms: Terms) -> None:
        super().__init__(policy, terms)
        self.offers = 0
        self.ladder = Ladder()
        self.best_per_hour = 0.0
        self.best_rung = -1

    @property
    def threshold_per_hour(self) -> float:
        """max pₙ, the estimate of c*. It is the cut-off that decides."""
        return self.best_per_hour

    def decide(self, offer: Offer, situation: Situation | None = None) -> Verdict:
        rung = self._rung(offer)
        break_even = self.best_per_hour * offer.duration_s / HOUR_S + self.cost(offer)
        if rung >= self.ladder.open_rungs:
            return Verdict(False, Reason.RULED_OUT, self.best_per_hour, None, break_even)
        reason = Reason.ABOVE_THRESHOLD if rung <= self.best_rung else Reason.EXPLORING
        return Verdict(True, reason, self.best_per_hour, None, break_even)

    def observe(self, offer: Offer, lesson: Lesson) -> None:
        self.pace.observe(offer.waited_s)
        self.offers += 1
        # In the paper's terms, an offer that cannot be had is one that pays nothing.
        if lesson is not FORGONE:
            self.ladder.count_offer(self._rung(offer))
        if not lesson:
            self._tighten()

    def retract(self, offer: Offer, lesson: Lesson, verdict: Verdict, offers_since: int) -> None:
        self.pace.retract(offer.waited_s)
        self.offers -= 1
        if lesson is not FORGONE:
            self.ladder.count_offer(self._rung(offer), -1)
        self._tighten(move_cut_off=False)

    def learn(self, offer: Offer, outcome: Outcome) -> Receipt:
        self._count_report(offer, outcome, +1)
        self._tighten()
        return ()

    def unlearn(self, offer: Offer, outcome: Outcome, receipt: Receipt) -> None:
        self._count_report(offer, outcome, -1)
        self._tighten(move_cut_off=False)

    def margin(self, n: float, offers_per_hour: float) -> float:
        """ζ (eq. A.3): how far pₙ may lie from p."""
        policy = self.policy
        scale, delta_power = (TUNED_SCALE, 1) if policy.constants == "tuned" else (1.0, 2)
        most_offers = 2 * policy.expected_offers(offers_per_hour) + 1
        log_confidence = math.log(2 * (most_offers + 1))
        log_confidence += delta_power * policy.log_offers(offers_per_hour)
        offers_in_longest_task = offers_per_hour * policy.max_duration_s / HOUR_S
        spread = policy.spread + policy.span * (offers_in_longest_task + 2) / math.sqrt(2)
        sampling = spread * math.sqrt(log_confidence / (n - 1))
        return scale * (sampling + offers_per_hour * policy.span / n)

    def dump(self) -> bytes:
        return msgpack.encode(
            Stored(self.pace, self.offers, self.best_per_hour, self.best_rung, self.ladder.dump())
        )

    def load(self, data: bytes) -> None:
        stored = msgpack.decode(data, type=Stored)
        self.pace, self.offers, self.ladder = stored.pace, stored.offers, Ladder.load(stored.ladder)
        self.best_per_hour, self.best_rung = stored.best_per_hour, stored.best_rung

    def view(self) -> dict[str, Any]:
        best = self._edge_s(self.best_rung + 1) if self.best_rung >= 0 else None
        return {"cut_off_s": self._edge_s(self.ladder.open_rungs), "best_cut_off_s": best}

    def pay_curve(self) -> list[PayBand]:
        """Mean pay over 32 bands of duration, give or take two standard errors."""
        bands = []
        for first in range(0, RUNGS, RUNGS_IN_A_BAND):
            reports, reward, hours = self.ladder.totals(first, first + RUNGS_IN_A_BAND)
            if reports:
                mean, error = reward / reports, 2 * math.sqrt(self.policy.noise_variance / reports)
                bands.append(PayBand(hours / reports * HOUR_S, mean, mean - error, mean + error))
        return sorted(bands, key=lambda band: band.duration_s)

    def _tighten(self, *, move_cut_off: bool = True) -> None:
        """Work out pₙ at every open cut-off (eq. A.2), and keep those that may be best (A.4)."""
        rate = self.offers_per_hour
        # A missing report is no reward of 0: the sample shrinks to the share that was reported.
        n = self.offers * self.ladder.reported_share
        if rate is None or not n:
            self.best_per_hour, self.best_rung = 0.0, -1
            return
        rewards, hours = self.ladder.running_sums()
        hours += n / rate
        per_hour = rewards / hours
        best_rung = int(per_hour.argmax())
        best = per_hour.item(best_rung)
        self.best_per_hour, self.best_rung = (best, best_rung) if best > 0 else (0.0, -1)
        if n <= 1 or not move_cut_off:
            return
        allowed = 2 * self.margin(n, rate) * n
        if (best - per_hour.item(-1)) * hours.item(-1) > allowed:
            may_be_best = np.flatnonzero((best - per_hour) * hours <= allowed)
            self.ladder.close_after(int(may_be_best[-1]))

    def _count_report(self, offer: Offer, outcome: Outcome, times: int) -> None:
        reward = outcome.reward - self.cost(offer)
        self.ladder.count_report(self._rung(offer), reward, offer.duration_s / HOUR_S, times)

    def _rung(self, offer: Offer) -> int:
        step = self.policy.bin_of(offer.duration_s, RUNGS)
        return RUNGS - 1 - step if self.policy.direction == "increasing" else step

    def _edge_s(self, rungs: int) -> float:
        """The duration that parts the first so many rungs from the rest."""
        steps = RUNGS - rungs if self.policy.direction == "increasing" else rungs
        return self.policy.max_duration_s * steps / RUNGS
