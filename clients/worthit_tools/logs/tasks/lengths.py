"""Each task's duration in seconds: as stated, with its unit settled, or else end minus start."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.checks.evidence import agree, holds, ratio
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints, Unit
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.durations import Durations, read_durations
from worthit_tools.logs.parse.values.numbers import Marks
from worthit_tools.logs.table import Column, Mask, mostly
from worthit_tools.logs.tasks.blanks import mended
from worthit_tools.logs.tasks.timeline import Timeline
from worthit_tools.logs.text import as_argument
from worthit_tools.logs.vocabulary import ACTIVE_WORDS, Role, fit, roles_of, unit_of, words_of
from worthit_tools.play import Floats

# Units are at least 24 times apart, so a unit that comes this close to the timestamps is the one.
UNIT_TOLERANCE = 3.0
WORTH_A_NOTE = 1.5
# An hour more or less on some tasks is worth stopping for if it is this share of all the time.
MATERIAL_SHARE = 0.005


@dataclass(frozen=True)
class Lengths:
    seconds: Floats
    blank: Mask
    online: tuple[Floats, str] | None = None
    """A longer time that holds each row's duration and its waiting, and where that is from."""


def read_lengths(
    layout: Layout, timeline: Timeline, marks: Marks, hints: Hints, account: Account
) -> Lengths:
    if layout.duration:
        return _stated(layout, timeline.span_s, marks, hints, account)
    if layout.start is None or layout.end is None or timeline.span_s is None:
        raise AssertionError("a layout with no duration has a start and an end")
    account.columns["duration"] = f"{layout.end} minus {layout.start}{timeline.how}"
    if timeline.zone_matters is not None and timeline.zone_matters.any():
        lines = layout.start.column.lines[timeline.zone_matters]
        doubt = (
            f"a clock change may fall within the task on {cite_lines(lines)}, which would make it "
            "an hour longer or shorter. Name the zone, as in --timezone America/New_York, or give "
            "--timezone UTC if these clocks never change"
        )
        if Unit.HOURS.seconds * len(lines) > MATERIAL_SHARE * np.nansum(np.abs(timeline.span_s)):
            raise UserError(doubt)
        account.notes.append(f"Too small to matter, but {doubt}.")
    return Lengths(timeline.span_s, ~(layout.start.column.filled & layout.end.column.filled))


def read_side_lengths(column: Column, marks: Marks, fallback: Unit | None) -> Floats | None:
    """A wait or a drive in seconds, or None if nothing tells its unit."""
    durations = read_durations(column, marks)
    unit = unit_of(column.name) or fallback
    if unit is None and durations.unitless.any():
        return None
    seconds = durations.in_seconds(unit or Unit.SECONDS)
    return np.where(seconds >= 0, seconds, np.nan)


def read_estimates(column: Column, actual_s: Floats, marks: Marks, hints: Hints) -> Floats | None:
    """What each task was expected to take, in the unit that brings it near what they did take."""
    durations = read_durations(column, marks)
    named = unit_of(column.name)
    for unit in [named] if named else [hints.duration_unit or Unit.MINUTES, *Unit]:
        seconds = durations.in_seconds(unit)
        times = ratio(seconds, actual_s)
        is_plain = bool(named or not durations.unitless.any())
        if is_plain or (times and 1 / UNIT_TOLERANCE < times < UNIT_TOLERANCE):
            return np.where(seconds >= 0, seconds, np.nan)
    return None


def _stated(
    layout: Layout, span_s: Floats | None, marks: Marks, hints: Hints, account: Account
) -> Lengths:
    """In a sum, a blank part is nothing, as the hours of a short task are."""
    columns = layout.duration
    seconds, described = np.zeros(len(columns[0].lines)), []
    for column in columns:
        durations = read_durations(column, marks)
        if not durations.unitless.any():
            clocked = column.sample.matches(":").any()
            unit, how = Unit.SECONDS, "as h:mm:ss" if clocked else "in the units it spells out"
        elif len(columns) > 1 and (named := unit_of(column.name)):
            unit, how = named, f"in {named.name.lower()}"
        else:
            unit, grounds = _unit(column, durations, span_s if len(columns) == 1 else None, hints)
            how = f"in {unit.name.lower()} ({grounds})"
        seconds += np.where(column.filled, durations.in_seconds(unit), 0.0)
        described.append(f"{column}, {how}")
    account.columns["duration"] = ", plus ".join(described)
    blank = ~np.any([column.filled for column in columns], axis=0)
    seconds[blank] = np.nan
    if not (hints.duration or roles_of(columns[0].name) & {Role.DURATION, Role.EXPECTED_DURATION}):
        account.notes.append(f"{columns[0]} is taken for the duration, as no other column fits.")
    if span_s is not None:
        spanned = f"{layout.end} minus {layout.start}"
        # A meter that failed writes a zero.
        stated_s = np.where(seconds == 0, np.nan, seconds)
        mended_s = mended(stated_s, span_s, "duration", spanned, layout, account)
        seconds = np.where(np.isnan(mended_s), seconds, mended_s)
    others = {
        column: read_side_lengths(
            column, marks, unit if durations.unitless.any() else hints.duration_unit
        )
        for column in layout.other_lengths
    }
    online = _time_online(layout, seconds, span_s, others)
    if online is None:
        _note_doubts(columns[0], seconds, span_s, account)
        for other, other_s in others.items():
            if other_s is not None and not hints.duration:
                _note_other(other, other_s, columns, seconds, span_s, account)
    return Lengths(seconds, blank & np.isnan(seconds), online)


def _time_online(
    layout: Layout, seconds: Floats, span_s: Floats | None, others: dict[Column, Floats | None]
) -> tuple[Floats, str] | None:
    """Its own name must say so, or else the duration's, as "Active time" does."""
    is_active = bool(words_of(layout.duration[0].name) & ACTIVE_WORDS)
    longer = {
        str(each): others[each] for each in others if is_active or fit(each.name, Role.ONLINE)
    }
    if is_active:
        longer[f"the time from {layout.start} to {layout.end}"] = span_s
    for source, online_s in longer.items():
        if online_s is not None and holds(online_s, seconds):
            return online_s, source
    return None


def _note_other(
    other: Column,
    other_s: Floats,
    duration: list[Column],
    seconds: Floats,
    span_s: Floats | None,
    account: Account,
) -> None:
    """A flag is offered only where the start and end, or else the sizes, leave room for it."""
    if agree(seconds, span_s) or agree(seconds, other_s):
        return
    is_named_a_part = words_of(other.name) & ACTIVE_WORDS or "total" in words_of(duration[0].name)
    if is_named_a_part and holds(seconds, other_s):
        return
    together = "+".join(column.name for column in (*duration, other))
    if holds(other_s, seconds) and not agree(seconds + other_s, span_s):
        advice = f"If it is the whole of each task, give --duration {as_argument(other.name)}."
    elif span_s is None or not holds(seconds + other_s, span_s):
        advice = f"If it comes on top of each task, give --duration {as_argument(together)}."
    else:
        return
    account.notes.append(f"The time in {other} is not counted. {advice}")


def _note_doubts(column: Column, seconds: Floats, span_s: Floats | None, account: Account) -> None:
    times = ratio(seconds, span_s)
    if times and not 1 / WORTH_A_NOTE < times < WORTH_A_NOTE:
        account.notes.append(
            f"{column} is typically {times:.2g} times the time from start to end. "
            "To use that time instead, name its columns with --time and --end."
        )
    if times is None and mostly(column.sample.matches(r"^(0?[3-9]|[1-5]\d):\d\d:00(\.0+)?$")):
        account.notes.append(
            f"Most of {column} is hours and minutes with no seconds. If minutes and seconds were "
            "meant, a spreadsheet has turned 15:56 into 15:56:00; type such a duration as 0:15:56."
        )


def _unit(
    column: Column, durations: Durations, span_s: Floats | None, hints: Hints
) -> tuple[Unit, str]:
    if hints.duration_unit:
        return hints.duration_unit, "by --duration-unit"
    named = unit_of(column.name)
    fitting = [unit for unit in Unit if _agrees(durations, unit, span_s)]
    if named and (named in fitting or not fitting):
        return named, "by its name"
    if named:
        raise UserError(
            f"the name of {column} says {named.name.lower()}, but the start and end times say "
            f"{fitting[-1].name.lower()}; choose with --duration-unit"
        )
    if fitting:
        # Several units read 15:56 alike; these two are the ones that say how.
        unit = next((unit for unit in (Unit.MINUTES, Unit.HOURS) if unit in fitting), fitting[0])
        return unit, "checked against start and end"
    if (two_parts := durations.two_parts > 0).any():
        if np.isnan(durations.bare).all() and _only_hours_have_three_parts(column, durations):
            return Unit.MINUTES, "m:ss, as the longer ones are h:mm:ss"
        raise UserError(
            f"{column.cite(two_parts)}, may be minutes:seconds or hours:minutes; "
            "say which with --duration-unit min or --duration-unit h"
        )
    raise UserError(
        f"{column.cite(durations.unitless)}, has no unit: it could be minutes or seconds, say, and "
        "no start and end times settle it. Give --duration-unit s, min, h or d"
    )


def _agrees(durations: Durations, unit: Unit, span_s: Floats | None) -> bool:
    times = ratio(np.where(durations.unitless, durations.in_seconds(unit), np.nan), span_s)
    return times is not None and 1 / UNIT_TOLERANCE < times < UNIT_TOLERANCE


def _only_hours_have_three_parts(column: Column, durations: Durations) -> bool:
    three_parts_s = durations.stated_s[column.matches(r":\d+:")]
    under_an_hour = np.nanmax(durations.two_parts) < 60
    return bool(
        under_an_hour and len(three_parts_s) and (three_parts_s >= Unit.HOURS.seconds).all()
    )
