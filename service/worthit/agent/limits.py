"""The offers that an agent never takes, whatever they are worth."""

from functools import cached_property
from typing import Annotated

from msgspec import structs
from pydantic import Field

from worthit.learners.base import Offer
from worthit.learners.quantities import (
    MAX_FEATURES,
    Checked,
    FeatureName,
    Label,
    Money,
    NonNegative,
    Seconds,
    as_label,
)

MAX_AVOIDED_LABELS = 200
# 0.1 · 3 is more than 0.3 in binary, and a quote that just meets its limit must pass.
ROUNDING = 1e-12

Labels = Annotated[list[Label | bool], Field(max_length=MAX_AVOIDED_LABELS)]


class OfferLimits(Checked):
    """Hard limits. One that needs a field which an offer lacks lets that offer pass."""

    min_reward: Money | None = None
    """The least quote to take."""
    min_reward_per_distance: NonNegative | None = None
    """The least quote for each unit of distance."""
    max_duration_s: Seconds | None = None
    max_distance: NonNegative | None = None
    avoid: Annotated[dict[FeatureName, Labels], Field(max_length=MAX_FEATURES + 1)] | None = None
    """Labels never to take, by the name of their feature, or under `destination`."""

    def broken_by(self, offer: Offer) -> str | None:
        """The name of a limit that rules this offer out."""
        for name, value, most in (
            ("max_duration_s", offer.duration_s, self.max_duration_s),
            ("max_distance", offer.distance, self.max_distance),
            ("min_reward", self.min_reward, offer.quote),
            ("min_reward_per_distance", self._least_for_distance(offer.distance), offer.quote),
        ):
            if value is not None and most is not None and value > most:
                return name
        labels = (("destination", offer.destination), *(offer.features or {}).items())
        return next((f"avoid.{label[0]}" for label in labels if label in self._avoided), None)

    def least_quote(self, offer: Offer, to_break_even: float) -> float | None:
        """The lowest quote that also meets the limits. None if no quote would."""
        if self.broken_by(structs.replace(offer, quote=None)):
            return None
        floors = (to_break_even, self.min_reward, self._least_for_distance(offer.distance))
        return max(least for least in floors if least is not None)

    @cached_property
    def _avoided(self) -> frozenset[tuple[str, str]]:
        by_name = (self.avoid or {}).items()
        return frozenset((name, as_label(label)) for name, labels in by_name for label in labels)

    def _least_for_distance(self, distance: float | None) -> float | None:
        if distance is None or self.min_reward_per_distance is None:
            return None
        return self.min_reward_per_distance * distance * (1 - ROUNDING)
