"""What offers usually show, to stand in where one of them does not."""

from collections.abc import Sequence

from msgspec import Struct

from worthit.learners.auto.stats.scale import NEGLIGIBLE, typical_size
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer


class Proportion(Struct, array_like=True, gc=False):
    """A value that grows with the duration, or is fixed where all durations are zero."""

    fixed: float
    per_s: float

    @classmethod
    def of(cls, pairs: list[tuple[float, float]], tuning: Tuning) -> "Proportion":
        """From pairs of a duration and a value. Wild pairs are left out."""
        for column in (0, 1):
            limit = tuning.wild_factor * typical_size([pair[column] for pair in pairs])
            pairs = [pair for pair in pairs if abs(pair[column]) <= limit + NEGLIGIBLE]
        total_s, total = map(sum, zip(*pairs, strict=True))
        return cls(0.0, total / total_s) if total_s > NEGLIGIBLE else cls(total / len(pairs), 0.0)

    def at(self, duration_s: float) -> float:
        return self.fixed + self.per_s * duration_s


class Imputer(Struct, array_like=True, gc=False):
    duration_s: float = 0.0
    distance: Proportion | None = None
    quote: Proportion | None = None

    def renew(self, offers: Sequence[Offer], tuning: Tuning) -> None:
        """What none of these offers shows stays as it was."""
        self.duration_s = typical_size([offer.duration_s for offer in offers]) or self.duration_s
        if distances := [(o.duration_s, o.distance) for o in offers if o.distance is not None]:
            self.distance = Proportion.of(distances, tuning)
        if quotes := [(o.duration_s, o.quote) for o in offers if o.quote is not None]:
            self.quote = Proportion.of(quotes, tuning)

    def lacks(self, offer: Offer) -> bool:
        """Whether the offer is the first to show a length, a distance or a quote."""
        return (
            (self.distance is None and offer.distance is not None)
            or (self.quote is None and offer.quote is not None)
            or (not self.duration_s and offer.duration_s > NEGLIGIBLE)
        )

    def distance_of(self, offer: Offer) -> float | None:
        if offer.distance is None and self.distance is not None:
            return self.distance.at(offer.duration_s)
        return offer.distance

    def quote_of(self, offer: Offer) -> float | None:
        if offer.quote is None and self.quote is not None:
            return self.quote.at(offer.duration_s)
        return offer.quote
