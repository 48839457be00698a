"""Appendix A.1: Algorithm 2 for a market whose tasks come in a few fixed durations."""

import math
from typing import Annotated, Literal

from msgspec import msgpack
from pydantic import Field, field_validator

from worthit.learners.base import Terms, UnplaceableOfferError
from worthit.learners.paper.assumptions import HiddenPayPolicy
from worthit.learners.paper.bins import MAX_BINS
from worthit.learners.paper.elimination import Elimination, Stored
from worthit.learners.quantities import Seconds


class FinitePolicy(HiddenPayPolicy):
    """Appendix A.1: like `bandit`, but faster where tasks come in a few fixed durations."""

    name: Literal["finite"]
    durations_s: Annotated[list[Seconds], Field(min_length=1, max_length=MAX_BINS)] | None = None
    """Every duration that can come. Null learns them, up to 2,048."""

    @field_validator("durations_s")
    @classmethod
    def _as_a_set(cls, durations_s: list[float] | None) -> list[float] | None:
        """Order and repeats mean nothing, so they must not count as a change of settings."""
        return durations_s and sorted(set(durations_s))


class Finite(Elimination[FinitePolicy]):
    """One bin for each of K durations, with δ = 1/N²."""

    policy_type = FinitePolicy

    def __init__(self, policy: FinitePolicy, terms: Terms) -> None:
        super().__init__(policy, terms)
        self._listed = frozenset(policy.durations_s or ())

    @property
    def support_size(self) -> int:
        """K: the durations listed, or else those seen so far (Remark A.2)."""
        return len(self._listed or self.bins.by_duration)

    def place(self, duration_s: float) -> float:
        if duration_s in self.bins.by_duration or duration_s in self._listed:
            return duration_s
        if self._listed:
            raise UnplaceableOfferError("duration_s", "not among the durations_s of policy finite")
        if self.support_size >= MAX_BINS:
            raise UnplaceableOfferError(
                "duration_s",
                f"policy finite has seen {MAX_BINS} different durations, its limit;"
                " round them and set durations_s, or use another policy",
            )
        return duration_s

    def reward_margin(self, reports: int, offers_per_hour: float) -> float:
        log_confidence = math.log(self.support_size) + 2 * self.policy.log_offers(offers_per_hour)
        return math.sqrt(self.policy.noise_variance * log_confidence / (2 * reports))

    def threshold_margin(self, offers_per_hour: float) -> float:
        policy, n, k = self.policy, self.offers, self.support_size
        sampling = 2 * policy.spread * math.sqrt(2 * policy.log_offers(offers_per_hour) / n)
        noise = math.sqrt(policy.noise_variance * k / (2 * n))
        return offers_per_hour * (sampling + noise + 8 * k * policy.span / n)

    def dump(self) -> bytes:
        return msgpack.encode(self._stored())

    def load(self, data: bytes) -> None:
        self._restore(msgpack.decode(data, type=Stored))
