"""The drive to the pickup. It is unpaid, but it is the task's time and not time spent waiting."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.numbers import Marks
from worthit_tools.logs.tasks.lengths import read_side_lengths
from worthit_tools.logs.tasks.timeline import Timeline
from worthit_tools.logs.text import as_argument
from worthit_tools.logs.vocabulary import Role, fit, words_of
from worthit_tools.play import Floats

# Less than this is the time to press a button.
SHORTEST_S = 30.0
# Three in four drives take less than this, or than half a usual task. Else tasks are booked ahead.
USUAL_LONGEST_S = 1800.0


@dataclass(frozen=True)
class Approach:
    before_start_s: Floats
    """How much earlier than its logged start each task began."""
    added_s: Floats
    """How much longer it took than its logged duration, which may hold the drive already."""


def read_approach(
    layout: Layout,
    timeline: Timeline,
    duration_s: Floats,
    marks: Marks,
    hints: Hints,
    account: Account,
) -> Approach | None:
    """None if the file does not show the drive, or the flags say what a task's time is."""
    if (found := _drive(layout, timeline, duration_s, marks, hints)) is None:
        return None
    drive_s, source = found
    known_s = drive_s[(drive_s >= 0) & (duration_s > 0)]
    if not len(known_s) or np.median(known_s) < SHORTEST_S:
        return None
    longest_s = max(USUAL_LONGEST_S, float(np.nanmedian(duration_s)) / 2)
    is_queue = layout.earlier is not None and not fit(layout.earlier.name, Role.CLAIMED)
    if hints.time or hints.duration or is_queue or np.percentile(known_s, 75) > longest_s:
        if layout.earlier and not hints.time:
            account.notes.append(
                f"The time from {layout.earlier} to the start is not counted as work. If it is the "
                f"drive to the pickup, give --time {as_argument(layout.earlier.name)} with --end."
            )
        return None
    # One that is far too long was booked ahead, and tells nothing of its drive.
    unknown = ~(np.abs(drive_s) <= 2 * longest_s)
    drive_s = np.where(unknown, 0.0, np.maximum(drive_s, 0))
    nothing = np.zeros(len(drive_s))
    before_start_s = nothing if _starts_at_the_request(layout) else drive_s
    if _holds_the_drive(layout, timeline, duration_s, before_start_s):
        return Approach(before_start_s, nothing)
    account.columns["approach"] = source
    account.notes.append(
        f"The drive to the pickup ({source}) counts as part of each task. To leave it out, name "
        "the task's own time with --duration or --time."
    )
    if len(lines := layout.table.lines[unknown & (duration_s > 0)]):
        account.notes.append(f"That drive is not known on {cite_lines(lines)}, and counts as none.")
    return Approach(before_start_s, drive_s)


def _drive(
    layout: Layout, timeline: Timeline, duration_s: Floats, marks: Marks, hints: Hints
) -> tuple[Floats, str] | None:
    if layout.approach and (layout.earlier is None or fit(layout.earlier.name, Role.CLAIMED)):
        stated_s = read_side_lengths(layout.approach, marks, hints.duration_unit)
        if stated_s is not None:
            return stated_s, str(layout.approach)
    if layout.start and timeline.lead_s is not None:
        return timeline.lead_s, f"from {layout.earlier} to {layout.start.column}"
    if layout.start and layout.end and _starts_at_the_request(layout):
        assert timeline.span_s is not None, "a start and an end have a span"
        rest = f"the rest of the time from {layout.start.column} to {layout.end.column}"
        return timeline.span_s - duration_s, rest
    return None


def _starts_at_the_request(layout: Layout) -> bool:
    return layout.start is not None and fit(layout.start.column.name, Role.CLAIMED) is not None


def _holds_the_drive(
    layout: Layout, timeline: Timeline, duration_s: Floats, lead_s: Floats
) -> bool:
    if not layout.duration:
        return _starts_at_the_request(layout)
    if timeline.span_s is None:
        return "total" in words_of(layout.duration[0].name)
    beyond_s = np.nanmedian(duration_s - timeline.span_s)
    return bool(beyond_s > np.median(lead_s) / 2 - SHORTEST_S * _starts_at_the_request(layout))
