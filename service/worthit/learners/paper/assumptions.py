"""What the paper's learners must be told about a market whose pay they cannot see."""

import math
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from worthit.learners.base import Policy, UnplaceableOfferError
from worthit.learners.quantities import HOUR_S, LARGEST, LONGEST_S, Money, NonNegative


def reward_span(min_reward: float, max_reward: float) -> float:
    """D − E. A rejected task pays 0, so the paper's range always holds 0."""
    return max(max_reward, 0.0) - min(min_reward, 0.0)


class HiddenPayPolicy(Policy):
    """T, E, D and σ² in the paper."""

    horizon_s: Annotated[float, Field(gt=0, le=LARGEST)]
    """How long the agent will work in all, waits included."""
    min_reward: Money
    """The least that tasks of any one duration pay on average, after costs."""
    max_reward: Money
    """The most that tasks of any one duration pay on average, after costs."""
    noise_variance: NonNegative
    """The variance of pay among tasks of one duration."""

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.min_reward >= self.max_reward:
            raise ValueError("min_reward must be less than max_reward")
        return self

    @cached_property
    def span(self) -> float:
        """D − E."""
        return reward_span(self.min_reward, self.max_reward)

    @cached_property
    def spread(self) -> float:
        """sqrt(σ² + (D − E)²/4): how widely one offer's pay can scatter."""
        return math.sqrt(self.noise_variance + self.span**2 / 4)

    def expected_offers(self, offers_per_hour: float) -> float:
        """λT."""
        return offers_per_hour * self.horizon_s / HOUR_S

    def log_offers(self, offers_per_hour: float) -> float:
        """ln N, where N = max(λT, 2). The confidence level δ is 1/N or 1/N²."""
        return math.log(max(self.expected_offers(offers_per_hour), 2.0))


class BoundedDurationPolicy(HiddenPayPolicy):
    """Those, and C."""

    max_duration_s: Annotated[float, Field(ge=1e-3, le=LONGEST_S)]
    """The longest task. A longer offer is refused."""
    constants: Literal["tuned", "theory"] = "tuned"
    """The margins of the paper's experiments, or the far wider ones of its proofs."""

    def bin_of(self, duration_s: float, bins: int) -> int:
        """Which of so many equal parts of [0, C] holds a duration. C is in the last."""
        if duration_s > self.max_duration_s:
            raise UnplaceableOfferError(
                "duration_s",
                f"longer than max_duration_s, {self.max_duration_s:.15g}, of policy {self.name}",
            )
        index = int(duration_s * bins / self.max_duration_s)
        return index if index < bins else bins - 1
