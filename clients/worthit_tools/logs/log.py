"""A log as it was read: its tasks, and an account of how the file was understood."""

from dataclasses import dataclass, field

import numpy as np

from worthit_tools.logs.table import Ints, Mask
from worthit_tools.play import Floats

LINES_SHOWN = 5

Features = dict[str, float | str]


@dataclass
class Account:
    """Everything that the reader chose, left out or doubts."""

    form: str
    columns: dict[str, str] = field(default_factory=dict)
    """For each role, the column and how it was read."""
    skipped: dict[str, list[int]] = field(default_factory=dict)
    """For each reason, the lines of the tasks that were left out."""
    notes: list[str] = field(default_factory=list)

    def skip(self, reason: str, lines: Ints) -> None:
        if len(lines):
            self.skipped[reason] = sorted([*self.skipped.get(reason, []), *lines.tolist()])


@dataclass(frozen=True)
class Waits:
    """The idle time before each task, NaN where it is not known."""

    seconds: Floats
    break_s: float | None = None
    """If they were worked out from timestamps: a longer gap than this was a break."""


@dataclass(frozen=True, kw_only=True)
class Log:
    """The tasks in the order they came, an array for each field. NaN is a value that is unknown."""

    line: Ints
    duration_s: Floats
    reward: Floats
    at: Floats | None
    """Unix seconds. A time with no zone is read as if it were UTC."""
    expected_duration_s: Floats | None
    quote: Floats | None
    distance: Floats | None
    features: list[Features | None] | None
    taken: Mask | None
    """None for a log of only the tasks that were taken."""
    waits: Waits | str
    """The waits, or else why the file cannot tell them."""
    currency: str
    account: Account
    date_order_is_open: bool = False
    """Whether `at` is None because the dates can be read in several orders."""

    def __len__(self) -> int:
        return len(self.line)


def cite_lines(lines: list[int] | Ints) -> str:
    shown = ", ".join(map(str, np.sort(lines)[:LINES_SHOWN]))
    more = len(lines) - LINES_SHOWN
    return f"line{'s' * (len(lines) > 1)} {shown}" + (f" and {more:,} more" if more > 0 else "")
