"""The driver, or the depot: it takes what it is advised to, if it can, and earns."""

import heapq
from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from worthit.learners.quantities import HOUR_S
from worthit_tools.play import PROGRESS_STEP
from worthit_tools.simulator.apps.scenario import AppScenario, Arrival, Job


class Pick(Protocol):
    @property
    def job(self) -> Job: ...


PickT = TypeVar("PickT", bound=Pick)


class Guide(Protocol[PickT]):
    """Whatever tells the driver what to take: an app that asks for advice, or a rule."""

    def ask(self, jobs: Sequence[Job], at_s: float, free_slots: int) -> list[PickT]: ...

    def skip(self, task: PickT) -> None: ...

    def finish(self, task: PickT, at_s: float) -> None: ...


def pay_per_hour(
    scenario: AppScenario,
    arrivals: Sequence[Arrival],
    guide: Guide[PickT],
    advance: Callable[[int], None] | None = None,
) -> float:
    """What a run earns an hour. Work that runs past the end of a shift adds to its hours."""
    habits = scenario.habits
    sees_every_offer = scenario.slots > 1 or habits.offers_while_busy
    running: list[tuple[float, int, PickT]] = []
    taken, pay, overtime_s = 0, 0.0, 0.0
    for number, (now_s, jobs) in enumerate(arrivals, 1):
        while running and running[0][0] <= now_s:
            end_s, _, task = heapq.heappop(running)
            guide.finish(task, end_s)
        for shown in [[job] for job in jobs] if habits.one_by_one else [jobs]:
            free_slots = max(scenario.slots - len(running), 0)
            queues = len(running) == 1 and running[0][0] - now_s <= habits.queue_s
            room = free_slots or int(queues)
            if not room and not sees_every_offer:
                break
            for task in guide.ask(shown, now_s, free_slots)[:room]:
                if task.job.lost:
                    guide.skip(task)
                elif not task.job.timed_out:
                    start_s = now_s if free_slots else running[0][0]
                    heapq.heappush(running, (start_s + task.job.time_s, taken, task))
                    taken, pay = taken + 1, pay + task.job.pay
                    overtime_s += _off_duty_s(scenario, start_s, task.job.time_s)
        if advance and number % PROGRESS_STEP == 0:
            advance(PROGRESS_STEP * scenario.set_size)
    return pay / (scenario.horizon_h + overtime_s / scenario.slots / HOUR_S)


def _off_duty_s(scenario: AppScenario, start_s: float, time_s: float) -> float:
    return time_s - (scenario.on_duty_s(start_s + time_s) - scenario.on_duty_s(start_s))
