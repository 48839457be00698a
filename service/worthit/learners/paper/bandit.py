"""Algorithm 2: pay is seen only after a task, and varies smoothly with its duration."""

import math
from typing import Annotated, Any, Literal

from msgspec import msgpack
from pydantic import Field

from worthit.learners.base import Terms
from worthit.learners.paper.assumptions import BoundedDurationPolicy
from worthit.learners.paper.bins import MAX_BINS
from worthit.learners.paper.elimination import Elimination, Stored
from worthit.learners.quantities import HOUR_S, NonNegative

KAPPA = {"tuned": 0.5, "theory": 150.0}
# The bins are cut before any wait is seen. Their number grows only as about the cube root of λ.
ASSUMED_OFFERS_PER_HOUR = 1.0


class BanditPolicy(BoundedDurationPolicy):
    """Algorithm 2: learn what each duration pays, and rule out for good those that fall short."""

    name: Literal["bandit"]
    holder_constant: NonNegative = 1.0
    """L: the mean pay of tasks d hours apart in duration differs by at most L·d^β."""
    holder_exponent: Annotated[float, Field(gt=0, le=1)] = 1.0
    """β in that bound."""
    bins: Annotated[int, Field(ge=1, le=MAX_BINS)] | None = None
    """How many equal bins the durations fall into. Null follows the paper's Theorem 4.5."""

    def bin_count(self, offers_per_hour: float) -> int:
        """M (Theorem 4.5)."""
        if self.bins is not None:
            return self.bins
        power = 1 / (2 * self.holder_exponent + 1)
        best = (
            (self.max_duration_s / HOUR_S)
            * self.holder_constant ** (2 * power)
            * (self.expected_offers(offers_per_hour) + 1) ** power
        )
        return min(max(math.ceil(best), 1), MAX_BINS)


class Bandit(Elimination[BanditPolicy]):
    """M equal bins, each judged at its left edge, with δ = 1/N²."""

    policy_type = BanditPolicy

    def __init__(self, policy: BanditPolicy, terms: Terms) -> None:
        super().__init__(policy, terms)
        self._cut(policy.bin_count(terms.offers_per_hour or ASSUMED_OFFERS_PER_HOUR))

    def place(self, duration_s: float) -> float:
        return self.policy.bin_of(duration_s, self.bin_count) * self.bin_width_s

    def reward_margin(self, reports: int, offers_per_hour: float) -> float:
        """η (eq. 4.2)."""
        noise = math.sqrt(self.policy.noise_variance + self.bin_bias**2 / 4)
        log_confidence = math.log(self.bin_count) + 2 * self.policy.log_offers(offers_per_hour)
        return noise * math.sqrt(log_confidence / (2 * reports)) + self.bin_bias

    def threshold_margin(self, offers_per_hour: float) -> float:
        """ξ (eq. 4.5)."""
        policy, n, width_h = self.policy, self.offers, self.bin_width_s / HOUR_S
        sampling = 2 * policy.spread * math.sqrt(2 * policy.log_offers(offers_per_hour) / n)
        regression = self.regression_scale * math.sqrt((math.log(n) + 1) / (width_h * n))
        if policy.constants == "tuned":
            return offers_per_hour * (sampling + regression)
        smoothing = math.sqrt(8) * self.bin_bias / math.pow(2, policy.holder_exponent)
        left_edges = offers_per_hour * max(policy.max_reward, 0.0) * width_h
        return offers_per_hour * (sampling + regression + smoothing + left_edges)

    def dump(self) -> bytes:
        # The offer rate in the settings may change, and the bins must not.
        return msgpack.encode((self.bin_count, self._stored()))

    def load(self, data: bytes) -> None:
        bin_count, stored = msgpack.decode(data, type=tuple[int, Stored])
        self._cut(bin_count)
        self._restore(stored)

    def view(self) -> dict[str, Any]:
        return {"bin_width_s": self.bin_width_s, **super().view()}

    def _cut(self, bin_count: int) -> None:
        policy = self.policy
        self.bin_count = bin_count
        self.bin_width_s = policy.max_duration_s / bin_count
        width_h = self.bin_width_s / HOUR_S
        self.bin_bias = policy.holder_constant * math.pow(width_h, policy.holder_exponent)
        scatter = max(math.sqrt(policy.noise_variance), policy.span / 2)
        self.regression_scale = KAPPA[policy.constants] * scatter
