"""When each task began, and how long it was from its start to its end."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.columns.moments import When, is_utc
from worthit_tools.logs.hints import DateOrder, Hints
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.parse.values.moments import Moments, possible_orders, read_moments
from worthit_tools.logs.parse.values.numbers import Marks, read_numbers
from worthit_tools.logs.table import Mask, mostly
from worthit_tools.logs.tasks import zones
from worthit_tools.play import Floats

# An end a little before its start is a slip, not a task of nearly a day.
LONGEST_OVERNIGHT_S = 20 * 3600
# Even times that are rounded to the hour put a smaller share of the tasks at midnight.
MOST_AT_MIDNIGHT = 0.1


@dataclass(frozen=True)
class Timeline:
    """The rows' times under one order of day and month. NaN is a time that is not known."""

    at: Floats | None = None
    has_clock: bool = False
    span_s: Floats | None = None
    zone_matters: Mask | None = None
    """The spans that would differ in some zone whose clocks changed just then."""
    how: str = ""
    lead_s: Floats | None = None
    """From the layout's earlier time to the start."""
    time_of_day_s: Floats | None = None
    clock_is_utc: bool = False
    zone_is_unknown: bool = False
    booking: tuple[Floats, Floats] | None = None
    """When each task was booked, and for when."""


class Clocks:
    """The start and end columns, parsed once, for a `Timeline` under each order of dates."""

    def __init__(self, layout: Layout, marks: Marks, hints: Hints) -> None:
        self._start = _Point.of(layout.start, marks, hints) if layout.start else None
        self._end = _Point.of(layout.end, marks, hints) if layout.end else None
        self._booked = _Point.of(When(layout.booked), marks, hints) if layout.booked else None
        self._zone = zones.zone_named(hints.timezone) if hints.timezone else None
        self._order = hints.date_order
        self._earlier = read_moments(layout.earlier) if layout.earlier else None
        self._local_start = layout.local_start

    @cached_property
    def orders(self) -> list[DateOrder]:
        dates = [point.date for point in (self._start, self._end, self._booked) if point]
        return [self._order] if self._order else possible_orders(dates)

    def timeline(self, order: DateOrder) -> Timeline:
        timeline = self._of_the_work(order)
        if self._booked is None or self._start is None:
            return timeline
        booking = self._as_written(self._booked, order), self._as_written(self._start, order)
        return replace(timeline, booking=booking)

    def _as_written(self, point: "_Point", order: DateOrder) -> Floats:
        local_s = np.where(point.when.column.filled, point.local_s(order), np.nan)
        return local_s - self._offset_s(point, local_s)

    def _of_the_work(self, order: DateOrder) -> Timeline:
        first = self._start or self._end
        if first is None:
            return Timeline()
        local_s = first.local_s(order)
        at = local_s - self._offset_s(first, local_s) if first.has_dates else None
        has_clock = first.has_clock and first is self._start
        if at is not None and has_clock and self._end is None:
            # With no end to bear a start out, a time that too many rows share is only a date's.
            if _is_one_time_a_day(local_s):
                has_clock = False
            elif (at_midnight := local_s % DAY_S == 0).sum() > max(1, MOST_AT_MIDNIGHT * len(at)):
                local_s, at = np.where(at_midnight, np.nan, [local_s, at])
        timeline = Timeline(at, has_clock)
        if timeline.has_clock:
            time_of_day_s, in_utc = self._time_of_day_s(first, local_s)
            lead_s = self._lead_s(first, local_s, order)
            has_zone = self._zone or first.is_in_utc or mostly(~np.isnan(first.clock.offset_s))
            timeline = replace(
                timeline,
                lead_s=lead_s,
                time_of_day_s=time_of_day_s,
                clock_is_utc=in_utc,
                zone_is_unknown=at is not None and not has_zone,
            )
        if self._start is None or self._end is None:
            return timeline
        if _is_on_a_twelve_hour_clock(self._start.clock, self._end.clock):
            span_s = (self._end.clock.clock_s - self._start.clock.clock_s) % (DAY_S / 2)
            return Timeline(span_s=span_s, how=", on a 12-hour clock")
        span_s, zone_matters = self._spans(self._start, self._end, local_s, order)
        return replace(timeline, span_s=span_s, zone_matters=zone_matters)

    def _lead_s(self, start: "_Point", start_s: Floats, order: DateOrder) -> Floats | None:
        if (earlier := self._earlier) is None:
            return None
        lead_s = start_s - earlier.clock_s - np.nan_to_num(start.clock.offset_s - earlier.offset_s)
        if start.has_dates and earlier.dated.any():
            return np.round(lead_s - earlier.day_s(order), 4)
        return np.round(lead_s % DAY_S, 4)

    def _time_of_day_s(self, start: "_Point", start_s: Floats) -> tuple[Floats | None, bool]:
        """And whether it is in UTC, as nothing tells the local time."""
        if start.when.is_counter:
            return None, False
        if self._local_start:
            return read_moments(self._local_start).clock_s, False
        if start.is_in_utc and self._zone and start.has_dates:
            return (start_s + zones.offsets_s(self._zone, start_s, fold=0)) % DAY_S, False
        return start_s % DAY_S, start.is_in_utc

    def _spans(
        self, start: "_Point", end: "_Point", start_s: Floats, order: DateOrder
    ) -> tuple[Floats, Mask]:
        start_offset_s, end_offset_s = start.clock.offset_s, end.clock.offset_s
        if start.has_dates and end.has_dates:
            end_s = end.local_s(order)
        else:
            gap_s = (end.clock.clock_s - start_s) % DAY_S
            overnight = end.clock.clock_s < start_s % DAY_S
            end_s = start_s + gap_s - DAY_S * (overnight & (gap_s > LONGEST_OVERNIGHT_S))
            end_offset_s = np.where(np.isnan(end_offset_s), start_offset_s, end_offset_s)
        span_s = (
            end_s
            - self._offset_s(end, end_s, end_offset_s)
            - start_s
            + self._offset_s(start, start_s)
        )
        local = np.isnan(start_offset_s) & np.isnan(end_offset_s) & start.has_dates
        local &= not is_utc(start.when.column)
        zone_matters = np.zeros(len(span_s), dtype=bool)
        if self._zone:
            span_s[local] = zones.span_s(self._zone, start_s[local], end_s[local])
            return np.round(span_s, 4), zone_matters
        if (
            mixed := (np.isnan(start_offset_s) != np.isnan(end_offset_s)) & ~np.isnan(span_s)
        ).any():
            raise UserError(
                f"of {start.when.column.cite(mixed)}, and its end, only one has a time zone; "
                "name the other's with --timezone"
            )
        zone_matters[local] = zones.may_cross_a_change(start_s[local], end_s[local])
        return np.round(span_s, 4), zone_matters

    def _offset_s(self, point: "_Point", local_s: Floats, stated_s: Floats | None = None) -> Floats:
        stated_s = point.clock.offset_s if stated_s is None else stated_s
        zone = None if is_utc(point.when.column) else self._zone
        unstated_s = zones.offsets_s(zone, local_s, fold=0) if zone else 0.0
        return np.where(np.isnan(stated_s), unstated_s, stated_s)


def _is_one_time_a_day(local_s: Floats) -> bool:
    """Whether most tasks share their day, and all that do share their time."""
    steps_s = np.diff(np.sort(local_s[~np.isnan(local_s)]))
    return mostly(steps_s == 0) and not ((steps_s > 0) & (steps_s < DAY_S / 2)).any()


def _is_on_a_twelve_hour_clock(start: Moments, end: Moments) -> bool:
    """As when a task runs from 12:50 to 1:10, and no time is past 12:59."""
    hours = np.concatenate([start.clock_s, end.clock_s]) / 3600
    if ((hours < 1) | (hours >= 13)).any() or end.dated.any():
        return False
    return bool((start.clock_s - end.clock_s > DAY_S / 4).any())


@dataclass(frozen=True)
class _Point:
    when: When
    clock: Moments
    date: Moments

    @classmethod
    def of(cls, when: When, marks: Marks, hints: Hints) -> "_Point":
        if when.is_counter and hints.duration_unit:
            seconds = read_numbers(when.column, marks).values * hints.duration_unit.seconds
            counted = Moments(seconds - seconds % DAY_S, seconds % DAY_S, np.zeros(len(seconds)))
            return cls(when, counted, counted)
        clock = read_moments(when.column)
        filled = when.column.filled
        if not mostly((readable := clock.timed | clock.dated)[filled]):
            raise UserError(
                f"cannot read {when.column.cite(filled & ~readable)}, as a date or a time of day; "
                "write it like 2025-03-14 17:02"
            )
        return cls(when, clock, read_moments(when.date) if when.date else clock)

    @cached_property
    def has_dates(self) -> bool:
        return bool(self.date.dated.any())

    @cached_property
    def has_clock(self) -> bool:
        return mostly(self.clock.timed[self.when.column.filled])

    @cached_property
    def is_in_utc(self) -> bool:
        return mostly(self.clock.offset_s == 0) or is_utc(self.when.column)

    def local_s(self, order: DateOrder) -> Floats:
        if not self.has_dates:
            return self.clock.clock_s
        day_s = self.date.day_s(order)
        if self.when.date or not self.has_clock:
            # People write a date once, or merge its cells, for all of that day's tasks.
            written = (self.when.date or self.when.column).filled
            day_s = day_s[np.maximum.accumulate(np.where(written, np.arange(len(day_s)), 0))]
        if self.when.date:
            return day_s + self.clock.clock_s
        # A spreadsheet drops the time from a moment at midnight.
        bare_date = ~self.when.column.matches(":") if self.has_clock else True
        return day_s + np.where(~self.clock.timed & bare_date, 0.0, self.clock.clock_s)
