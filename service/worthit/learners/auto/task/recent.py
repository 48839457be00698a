"""The latest offers as they came: the source of units, and of a threshold worked out afresh."""

import math
import struct
from typing import NamedTuple

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer

_RECORD = struct.Struct("<7f")
_SHOWN = struct.Struct("<3f")


class Judged(NamedTuple):
    """An offer without its features, and what it was thought to pay and take. NaN is unknown."""

    offer: Offer
    net_pay: float
    time_s: float
    feature_pay: float
    feature_s: float


class Recent(Struct, array_like=True, gc=False):
    records: bytearray = bytearray()

    def __len__(self) -> int:
        return len(self.records) // _RECORD.size

    def add(
        self,
        offer: Offer,
        net_pay: float,
        time_s: float,
        feature_pay: float,
        feature_s: float,
        tuning: Tuning,
    ) -> None:
        quote = math.nan if offer.quote is None else offer.quote
        distance = math.nan if offer.distance is None else offer.distance
        try:
            self.records += _RECORD.pack(
                offer.duration_s, quote, distance, net_pay, time_s, feature_pay, feature_s
            )
        except OverflowError:
            return
        del self.records[: -tuning.recent_offers * _RECORD.size]

    def remove(self, offer: Offer) -> None:
        """Drop the latest offer that showed the same, if it is still here."""
        shown = (offer.duration_s, offer.quote, offer.distance)
        start = self.records.rfind(_SHOWN.pack(*(math.nan if v is None else v for v in shown)))
        if start >= 0 and start % _RECORD.size == 0:
            del self.records[start : start + _RECORD.size]

    def keep_latest(self, offers: int) -> None:
        del self.records[: -offers * _RECORD.size]

    def count_as_long_as(self, duration_s: float) -> int:
        return sum(record[0] >= duration_s for record in _RECORD.iter_unpack(self.records))

    def offers(self) -> list[Offer]:
        return [
            Offer(
                duration_s, None if math.isnan(quote) else quote, None if math.isnan(far) else far
            )
            for duration_s, quote, far, _, _, _, _ in _RECORD.iter_unpack(self.records)
        ]

    def judged(self) -> list[Judged]:
        records = zip(self.offers(), _RECORD.iter_unpack(self.records), strict=True)
        return [Judged(offer, *record[3:]) for offer, record in records]
