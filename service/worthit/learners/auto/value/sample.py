"""The latest offers one by one, for the terms that ask how other prices would fare."""

import struct
import zlib

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer, Terms

RECORD = struct.Struct("<4f")
"""Pay after costs, seconds, distance or NaN, and the platform's tag."""


UNTAGGED = -1
"""For an offer from before the sample, whose platform was not kept."""


def tag_of(platform: str | None) -> int:
    return 0 if platform is None else 1 + zlib.crc32(platform.encode()) % 2**16


def is_needed(offer: Offer, terms: Terms) -> bool:
    has_goal = offer.distance_left is not None or terms.overtime_per_hour is not None
    return bool(offer.bonuses) or (has_goal and offer.shift_ends_at is not None)


class Sample(Struct, array_like=True, gc=False):
    """Kept from the first offer that needs it. New offers join in batches."""

    records: bytes = b""
    wait_s: float = 0.0
    """The mean wait as it was when the last batch joined."""
    pending: bytearray = bytearray()

    def add(self, pay: float, time_s: float, distance: float | None, tag: int) -> None:
        if abs(pay) + time_s + (distance or 0.0) < 1e30:
            far = float("nan") if distance is None else distance
            self.pending += RECORD.pack(pay, time_s, far, tag)

    def settle(self, wait_s: float, tuning: Tuning) -> None:
        if len(self.pending) >= tuning.sample_growth * len(self.records):
            self.records = (self.records + self.pending)[-tuning.sampled_offers * RECORD.size :]
            self.wait_s, self.pending = wait_s, bytearray()
