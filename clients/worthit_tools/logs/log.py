"""A log as it was read: its tasks, and an account of how the file was understood."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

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
    """If they were worked out from timestamps: a longer gap was a break, but in a slow place."""


@dataclass(frozen=True)
class Labels:
    """A name for each task, as its index in `names`, or -1 where there is none."""

    codes: Ints
    names: list[str]

    def take(self, rows: Ints) -> Self:
        """A row of -1 gives no name."""
        return replace(self, codes=np.where(rows < 0, -1, self.codes[rows]))

    def __getitem__(self, row: int) -> str | None:
        return self.names[self.codes[row]] if self.codes[row] >= 0 else None


@dataclass(frozen=True)
class Points:
    """A latitude and a longitude for each task, NaN where there are none."""

    degrees: Floats

    def take(self, rows: Ints) -> Self:
        """A row of -1 gives no point."""
        return replace(self, degrees=np.where(rows[:, None] < 0, np.nan, self.degrees[rows]))

    def __getitem__(self, row: int) -> tuple[float, float] | None:
        lat, lon = self.degrees[row].tolist()
        return None if math.isnan(lat) else (lat, lon)


Places = Labels | Points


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
    starts_at: Floats | None = None
    """In a log of work that is booked ahead. `at` is then the time of the booking."""
    unshared_s: Floats | None = None
    """If tasks overlap: each one's duration, with the minutes that it shares split evenly."""
    has_approach: bool = False
    """Whether the durations hold the drive to the pickup."""
    wild: Mask | None = None
    """The tasks with a value so far from the rest that it may be a slip."""
    time_of_day_s: Floats | None = None
    """When each task began, on the local clock, or in UTC if `clock_is_utc`."""
    clock_is_utc: bool = False
    zone_is_unknown: bool = False
    """Whether `at` holds times of day from a zone that nothing names."""
    agent: Labels | None = None
    place: Places | None = None
    destination: Places | None = None
    waited_at: Places | None = None
    """Where the wait for each task began: the destination of its agent's task before."""
    cost: Floats | None = None
    """What each task cost beside its distance, still to be taken off `reward`. A blank is zero."""
    has_fuel: bool = False
    """Whether the file has each task's fuel, in `cost` or off the pay already."""
    cost_per_distance: Floats | None = None
    platform: Labels | None = None
    """The app that made each offer."""
    shop: Labels | None = None

    @property
    def busy_s(self) -> Floats:
        """The agent's time that each task used up. No minute counts twice."""
        return self.duration_s if self.unshared_s is None else self.unshared_s

    @property
    def agents(self) -> int:
        return 1 if self.agent is None else len(np.unique(self.agent.codes))

    def __len__(self) -> int:
        return len(self.line)


def cite_lines(lines: list[int] | Ints) -> str:
    shown = ", ".join(map(str, np.sort(lines)[:LINES_SHOWN]))
    more = len(lines) - LINES_SHOWN
    return f"line{'s' * (len(lines) > 1)} {shown}" + (f" and {more:,} more" if more > 0 else "")
