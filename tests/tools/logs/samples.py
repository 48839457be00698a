"""One small log, and the means to save it in other ways."""

from datetime import datetime, timedelta
from pathlib import Path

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
