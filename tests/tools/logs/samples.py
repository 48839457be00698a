"""One small log, and the means to save it in other ways."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import pytest

SHARED_DATA = Path(__file__).resolve().parents[4] / "shared" / "data"
needs_shared_data = pytest.mark.skipif(
    not SHARED_DATA.is_dir(), reason="the real trip logs are not in shared/data beside the checkout"
)

STARTS = [
    datetime(2024, 6, 21, 9, 5),
    datetime(2024, 6, 21, 12, 40, 30),
    datetime(2024, 6, 21, 23, 50),
    datetime(2024, 6, 22, 14, 0, 15),
]
SECONDS = [754, 4000, 1260, 305]
PAY = [9.5, 1234.56, 18.0, 4.25]
ENDS = [start + timedelta(seconds=seconds) for start, seconds in zip(STARTS, SECONDS, strict=True)]


def table(columns, separator=","):
    """Text with a column for each name of the mapping."""
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


CLEAN = table({"start": STARTS, "duration_s": SECONDS, "pay": PAY})


def assert_is_the_sample(log):
    assert log.duration_s.tolist() == SECONDS
    assert log.reward.tolist() == PAY


@dataclass(frozen=True)
class Ride:
    """A made-up ride: the wait for it, the drive to its pickup, and the ride itself."""

    number: int
    free: datetime
    asked: datetime
    start: datetime
    end: datetime
    minutes: int
    pay: float
    tip: float

    @property
    def odd_one(self):
        return self.number % 5 == 2


def _rides():
    random, end = Random(1), datetime(2025, 5, 14, 9, 3)
    for number in range(16):
        free, minutes = end, random.randint(8, 35)
        asked = free + timedelta(minutes=random.randint(2, 12))
        start = asked + timedelta(minutes=random.randint(4, 11))
        end = start + timedelta(minutes=minutes)
        pay = round(3 + minutes * random.uniform(0.35, 0.7), 2)
        yield Ride(number, free, asked, start, end, minutes, pay, random.choice([0, 1, 3.5]))


RIDES = list(_rides())


def rides(header, row):
    """Text with the rides in it. `row` gives one ride's line, or lines."""
    return header + "\n" + "".join(f"{row(ride)}\n" for ride in RIDES)


def assert_are_the_rides(log, which=RIDES):
    assert log.duration_s.tolist() == [60 * ride.minutes for ride in which]
    assert log.reward.tolist() == [ride.pay for ride in which]
