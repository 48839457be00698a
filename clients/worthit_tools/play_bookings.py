"""Puts a stream of requests to an agent whose work is booked ahead."""

import heapq
from collections.abc import Callable

import numpy as np

from worthit.agent.task import Report
from worthit_tools.advisers import Advice, Adviser
from worthit_tools.diary import Diary
from worthit_tools.play import PROGRESS_STEP, Floats, Offers, Playthrough


def play_bookings(
    adviser: Adviser,
    offers: Offers,
    asked_at: Floats,
    diary: Diary,
    advance: Callable[[int], None] | None = None,
) -> Playthrough:
    """The adviser is not told what is free: it keeps its own calendar.

    A booking is reported when it ends. Advice that does not fit the `diary` is skipped.
    """
    accepted: list[bool] = []
    thresholds: list[float] = []
    warnings: set[str] = set()
    booked: list[tuple[float, int, Advice, Report]] = []
    times = zip(asked_at.tolist(), diary.starts_at.tolist(), strict=True)
    for row, ((offer, report), (at, start)) in enumerate(zip(offers, times, strict=True)):
        while booked and booked[0][0] <= at:
            adviser.complete(*heapq.heappop(booked)[2:])
        offer.at, offer.waited_s, offer.starts_at = at, None, start if start > at else None
        advice = adviser.propose(offer)
        accepted.append(advice.accept and diary.book(row))
        thresholds.append(advice.threshold_per_hour)
        warnings.update(advice.warnings)
        if accepted[-1]:
            report.at = start + (report.duration_s or offer.duration_s)
            heapq.heappush(booked, (report.at, row, advice, report))
        elif advice.accept:
            adviser.complete(advice, Report(0.0, ending="skipped"))
        if advance and len(accepted) % PROGRESS_STEP == 0:
            advance(PROGRESS_STEP)
    if advance:
        advance(len(accepted) % PROGRESS_STEP)
    return Playthrough(np.array(accepted, dtype=bool), np.array(thresholds), asked_at, warnings)
