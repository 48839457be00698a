"""When a reported task really began and ended."""

from enum import IntEnum

from msgspec import Struct

from worthit.agent.task import Report, Task
from worthit.learners.base import Place

# Beyond these multiples of its estimate, a report's time tells when it was sent, and no more.
SHORTEST_IN_ESTIMATES = 1 / 50
LONGEST_IN_ESTIMATES = 8
LONGEST_IN_USUAL_TASKS = 30
"""Work that lasts longer is in a wrong unit."""


class Order(IntEnum):
    """How a task lay to the work before it."""

    AFTER = 0
    QUEUED = 1
    """Offered during that work, and begun when it ended."""
    OVERLAPPING = 2


AFTER, QUEUED, OVERLAPPING = Order


class Span(Struct, array_like=True, gc=False):
    """Times are Unix seconds, on the clock of the offers."""

    serial: int
    start: float
    end: float
    sure_until: float
    """The part that stands even if an offer comes before `end`."""
    is_timed: bool
    """Whether `start` to `end` can be the real course of the task."""
    order: Order = AFTER
    place: Place | None = None
    """Where it left the agent."""


def span_of(
    task: Task, report: Report, stated_s: float | None, ended_at: float | None, before: Span | None
) -> Span:
    """`before` is the latest work confirmed so far."""
    # A repeat came with its first copy, and has taken the agent's time since.
    start = task.offer.starts_at or task.offer.at or task.at
    length_s = task.offer.duration_s if stated_s is None else stated_s
    if ended_at is not None and ended_at < start:
        ended_at = None
    order = AFTER
    if before is not None and before.is_timed and before.end > start:
        order = _order(task, length_s, ended_at, before)
        if order is QUEUED:
            start = before.end
    expected_end = start + length_s
    if ended_at is not None:
        end = ended_at if stated_s is None or ended_at < expected_end else expected_end
    elif stated_s is not None or report.ending == "completed":
        end = expected_end
    else:
        end = start
    place = task.ended_in(report)
    if not SHORTEST_IN_ESTIMATES * length_s <= end - start <= LONGEST_IN_ESTIMATES * length_s:
        return Span(task.serial, start, end, start, False, AFTER, place)
    is_guess = ended_at is None and stated_s is None
    sure_until = start if is_guess else end if end < expected_end else expected_end
    return Span(task.serial, start, end, sure_until, True, order, place)


def _order(task: Task, length_s: float, ended_at: float | None, before: Span) -> Order:
    if task.serial <= before.serial:
        end = task.at + length_s if ended_at is None else min(ended_at, task.at + length_s)
        covers_most = end > (before.start + before.end) / 2 and task.serial < before.serial
        return OVERLAPPING if covers_most else AFTER
    lead_s = before.end - task.at
    if ended_at is None:
        return QUEUED if lead_s < length_s / 2 else OVERLAPPING
    # Whichever start makes its length closer to the estimate, as a ratio.
    from_offer_s, from_queue_s = ended_at - task.at, ended_at - before.end
    if from_offer_s * from_queue_s > length_s**2 or (lead_s < length_s / 2 and from_queue_s > 0):
        return QUEUED
    return OVERLAPPING
