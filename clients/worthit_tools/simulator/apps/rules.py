"""What advice is held against: rules that know each task's true pay and its true mean time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.apps.scenario import AppScenario, Job

THRESHOLDS_TRIED = 20


class Ranked(NamedTuple):
    surplus: float
    job: Job


class Rule:
    """Takes the jobs that gain most over a price of time, which may depend on the free slots."""

    def __init__(self, per_hour_by_free_slots: Sequence[float]) -> None:
        """The prices run from one free slot up. The last one holds for any more."""
        self.per_hour = per_hour_by_free_slots[-1]
        self._per_s = [per_hour / HOUR_S for per_hour in per_hour_by_free_slots]

    def ask(self, jobs: Sequence[Job], at_s: float, free_slots: int) -> list[Ranked]:
        per_s = self._per_s[min(max(free_slots, 1), len(self._per_s)) - 1]
        worth_it = [
            Ranked(surplus, job)
            for job in jobs
            if (surplus := job.pay - per_s * job.expected_s) >= 0
        ]
        return sorted(worth_it, reverse=True)

    def skip(self, task: Ranked) -> None:
        """A rule learns nothing."""

    def finish(self, task: Ranked, at_s: float) -> None:
        """A rule learns nothing."""


def thresholds_to_try(scenario: AppScenario, seed: int) -> list[float]:
    """Even steps from 0 up to what a slot would earn if the best jobs filled it without a gap.

    The best threshold is at most what a slot earns under it, so it lies in that range.
    """
    jobs = [job for arrival in scenario.draw(seed) for job in arrival.jobs]
    jobs.sort(key=lambda job: job.expected_s / job.pay if job.pay else np.inf)
    slot_hours = scenario.slots * scenario.horizon_h
    hours = np.cumsum([0.0, *(job.expected_s / HOUR_S for job in jobs)])
    pay = np.cumsum([0.0, *(job.pay for job in jobs)])
    ceiling = np.interp(slot_hours, hours, pay) / slot_hours
    return [ceiling * step / THRESHOLDS_TRIED for step in range(THRESHOLDS_TRIED)]
