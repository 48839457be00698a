"""The latest offers as they came: the source of units, and of a threshold worked out afresh."""

import math
import struct

from msgspec import Struct

from worthit.learners.auto.units import typical_size
from worthit.learners.base import Offer

KEPT_OFFERS = 40

_RECORD = struct.Struct("<4d")


class Recent(Struct, array_like=True, gc=False):
    """Features are not kept, only what they were thought to add to the pay."""

    records: bytearray = bytearray()

    def add(self, offer: Offer, feature_pay: float) -> None:
        self.records += _RECORD.pack(
            offer.duration_s,
            math.nan if offer.quote is None else offer.quote,
            math.nan if offer.distance is None else offer.distance,
            feature_pay,
        )
        del self.records[: -KEPT_OFFERS * _RECORD.size]

    def keep_latest(self, offers: int) -> None:
        del self.records[: -offers * _RECORD.size]

    def with_feature_pay(self) -> list[tuple[Offer, float]]:
        return [
            (Offer(duration_s, _known(quote), _known(distance)), feature_pay)
            for duration_s, quote, distance, feature_pay in _RECORD.iter_unpack(self.records)
        ]

    def offers(self) -> list[Offer]:
        return [offer for offer, _ in self.with_feature_pay()]

    def typical_duration_s(self) -> float:
        return typical_size(record[0] for record in _RECORD.iter_unpack(self.records))


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value
