"""What the user says about a file. Anything left out is found in the file itself."""

import re
from dataclasses import dataclass
from enum import StrEnum

NO_COLUMN = "none"


class Unit(StrEnum):
    MILLISECONDS = "ms"
    SECONDS = "s"
    MINUTES = "min"
    HOURS = "h"
    DAYS = "d"

    @property
    def seconds(self) -> float:
        return {"ms": 0.001, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}[self]


class DateOrder(StrEnum):
    DAY_FIRST = "dmy"
    MONTH_FIRST = "mdy"
    YEAR_FIRST = "ymd"


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


@dataclass(frozen=True, kw_only=True)
class Hints:
    """One field for each flag of `worthit replay` that is about the file."""

    duration: str | None = None
    duration_unit: Unit | None = None
    reward: str | None = None
    quote: str | None = None
    distance: str | None = None
    features: tuple[str, ...] = ()
    time: str | None = None
    end: str | None = None
    booked: str | None = None
    """When the task was booked, or "none"."""
    wait: str | None = None
    agent: str | None = None
    where: tuple[str, ...] = ()
    names: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    drop_wild: bool = False
    reward_per: Unit | None = None
    place: str | None = None
    destination: str | None = None
    stacked: bool = False
    slots: int = 1
    cost: str | None = None
    """Columns to add up, as in "tolls+parking", or "none"."""

    @property
    def columns(self) -> list[str]:
        """Every text that may be the name of a column which the user asks for."""
        joined = (self.duration, self.reward, self.cost, self.place, self.destination)
        named = [self.quote, self.distance, self.time, self.end, self.wait, self.agent, *joined]
        named += [part for text in joined for part in re.split(r"[+*,]", text or "")]
        named += [*self.features, self.booked]
        conditions = (*self.where, self.wait or "")
        named += [condition.partition("=")[0].removesuffix("!") for condition in conditions]
        return [name for name in named if name]
