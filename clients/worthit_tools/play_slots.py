"""Puts a stream of offers to an agent that does several tasks at once."""

import heapq
from array import array
from collections.abc import Callable

import numpy as np

from worthit.agent.task import Report
from worthit_tools.advisers import EPOCH, Advice, Adviser
from worthit_tools.play import PROGRESS_STEP, Offers, Playthrough


def play_slots(
    adviser: Adviser, offers: Offers, *, slots: int, advance: Callable[[int], None] | None = None
) -> Playthrough:
    """Offers keep coming while tasks run, so `waited_s` is the time since the offer before.

    An offer that finds no free slot is still shown to the adviser, and is lost.
    """
    accepted: list[bool] = []
    thresholds = array("d")
    running: list[tuple[float, int, Advice, Report]] = []
    offered_at_s = offers.waited_s.cumsum()
    for number, ((offer, outcome), clock_s) in enumerate(
        zip(offers, map(float, offered_at_s), strict=True)
    ):
        while running and running[0][0] <= clock_s:
            _, _, ended, report = heapq.heappop(running)
            adviser.complete(ended, report)
        offer.free_slots = slots - len(running)
        offer.at = EPOCH + clock_s
        advice = adviser.propose(offer)
        accepted.append(advice.accept and len(running) < slots)
        thresholds.append(advice.threshold_per_hour)
        if accepted[-1]:
            time_s = offer.duration_s if outcome.duration_s is None else outcome.duration_s
            report = Report(outcome.reward, time_s)
            heapq.heappush(running, (clock_s + time_s, number, advice, report))
        if advance and len(accepted) % PROGRESS_STEP == 0:
            advance(PROGRESS_STEP)
    if advance:
        advance(len(accepted) % PROGRESS_STEP)
    return Playthrough(np.array(accepted, dtype=bool), np.array(thresholds), offered_at_s)
