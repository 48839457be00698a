"""Made-up markets, and a driver or depot that works in one beside twins who show the truth."""

import heapq
import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from worthit.agent.agent import Agent
from worthit.agent.impact import Account, account_of
from worthit.agent.settings import Settings
from worthit.agent.task import Report, Task
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH

DAY_S = 24 * HOUR_S
OPENS_S = 8 * HOUR_S
COST_PER_KM, KM_PER_HOUR = 0.1, 20


class Job(NamedTuple):
    at: float
    duration_s: float
    quote: float | None
    pay: float
    time_s: float
    whim: float

    def offer(self, free_slots: int | None = None) -> Offer:
        km = KM_PER_HOUR * self.duration_s / HOUR_S
        return Offer(self.duration_s, self.quote, km, at=self.at, free_slots=free_slots)

    @property
    def profit(self) -> float:
        return self.pay - COST_PER_KM * KM_PER_HOUR * self.duration_s / HOUR_S


@dataclass(frozen=True)
class Market:
    """A task pays 3, and 18 an hour times a lognormal factor. Tips add a tenth on average."""

    offers_per_hour: float = 12
    median_s: float = 1260
    scatter: float = 0.5
    base: float = 3
    hidden: bool = False
    """There is no quote, and long tasks pay less an hour."""
    rush: float = 0
    """By what share the offer rate swings in the course of a shift."""
    slots: int = 1
    hours: float = 8

    def jobs(self, chance: random.Random, day: int) -> Iterator[Job]:
        at_s, peak = 0.0, self.offers_per_hour * (1 + self.rush)
        while (at_s := at_s + chance.expovariate(peak / HOUR_S)) < self.hours * HOUR_S:
            swing = self.rush * math.sin(math.tau * at_s / HOUR_S / self.hours)
            if chance.random() * (1 + self.rush) > 1 + swing:
                continue
            length = chance.lognormvariate(0, 0.6 if self.hidden else 0.4)
            paid_h = self.median_s / HOUR_S * (length**0.4 if self.hidden else length)
            factor = chance.lognormvariate(-(self.scatter**2) / 2, self.scatter)
            fare, duration_s = self.base + 18 * paid_h * factor, self.median_s * length
            yield Job(
                EPOCH + day * DAY_S + OPENS_S + at_s,
                duration_s,
                None if self.hidden else fare,
                fare * (1 + 0.1 * chance.expovariate(1)),
                duration_s * chance.uniform(0.9, 1.2),
                chance.random(),
            )


Habit = Callable[[Job], bool]


def own_rule(job: Job) -> bool:
    """Wants a large fare, or without a quote a long task."""
    return job.duration_s > 900 if job.quote is None else job.quote > 8 + job.duration_s / 3600


HABITS: dict[str, Habit] = {
    "takes everything": lambda job: True,
    "own rule": own_rule,
    "at random": lambda job: job.whim < 0.6,
}


@dataclass
class Worker:
    """Time on duty runs from a day's first offer to its last, or to the end of one slot's task."""

    slots: int
    profit: float = 0.0
    duty_s: float = 0.0
    _until: float = -math.inf
    _ends: list[float] = field(default_factory=list)

    def free_slots(self, at: float) -> int:
        self.duty_s += at - self._until if 0 < at - self._until < OPENS_S else 0
        self._until = max(self._until, at)
        while self._ends and self._ends[0] <= at:
            heapq.heappop(self._ends)
        return self.slots - len(self._ends)

    def take(self, job: Job) -> None:
        self.profit += job.profit
        heapq.heappush(self._ends, job.at + job.time_s)
        if self.slots == 1:
            self.duty_s, self._until = self.duty_s + job.time_s, job.at + job.time_s


class App:
    """Keeps an agent's records, as the store would."""

    def __init__(self, name: str, settings: Settings) -> None:
        self.name, self.agent = name, Agent.new(settings)
        self.tasks: list[Task] = []

    def propose(self, offer: Offer) -> Task:
        task = self.agent.answer("", offer, now=0, agent_id=self.name)
        self.agent.apply(task)
        self.tasks.append(task)
        return task

    def report(self, task: Task, report: Report) -> None:
        settled = self.agent.settle(task, report, now=0)
        assert settled is not None
        self.agent.apply(settled)
        self.tasks[task.serial - 1] = settled

    def account(self) -> Account:
        account = account_of(self.tasks, self.agent.settings)
        assert account is not None
        return account


@dataclass(frozen=True)
class Manner:
    """How a driver treats the advice, and what its app sends."""

    habit: Habit
    shadow_share: float = 1.0
    heeds: bool = True
    """Whether it follows the advice that it is shown."""
    reports_skips: bool = False
    sends_when_full: bool = False


class Career:
    """Twins get offers of their own. They ask the agent as it then is, and teach it nothing."""

    def __init__(self, market: Market, manner: Manner, seed: str, twins: int = 0) -> None:
        settings = Settings(
            slots=market.slots, cost_per_distance=COST_PER_KM, shadow_share=manner.shadow_share
        )
        self.app, self._chance = App(seed, settings), random.Random(seed)
        self._market, self._manner, self._worker = market, manner, Worker(market.slots)
        self._running: list[tuple[float, int, Task, Job]] = []
        self._twins = [
            {rule: Worker(market.slots) for rule in ("advice", "everything", "habit")}
            for _ in range(twins)
        ]

    def work(self, days: int, most_offers: float = math.inf) -> "Career":
        for day in range(days):
            whose = range(-1, len(self._twins))
            jobs = [(job, n) for n in whose for job in self._market.jobs(self._chance, day)]
            for job, twin in sorted(jobs):
                self._report_until(job.at)
                if len(self.app.tasks) >= most_offers:
                    return self
                if twin < 0:
                    self._offered(job)
                else:
                    self._offered_to_twins(job, self._twins[twin])
        self._report_until(math.inf)
        return self

    def truth(self, rule: str) -> float:
        workers = [twin[rule] for twin in self._twins]
        return HOUR_S * sum(w.profit for w in workers) / sum(w.duty_s for w in workers)

    def _offered(self, job: Job) -> None:
        manner, free = self._manner, self._worker.free_slots(job.at)
        if not (free or manner.sends_when_full):
            return
        task = self.app.propose(job.offer(free if self._market.slots > 1 else None))
        is_led = manner.heeds and not task.shadow
        if free and (task.verdict.accept if is_led else manner.habit(job)):
            self._worker.take(job)
            heapq.heappush(self._running, (job.at + job.time_s, task.serial, task, job))
        elif manner.reports_skips and task.verdict.accept:
            self.app.report(task, Report(0.0, ending="skipped"))

    def _report_until(self, at: float) -> None:
        while self._running and self._running[0][0] <= at:
            end, _, task, job = heapq.heappop(self._running)
            self.app.report(task, Report(job.pay, at=end))

    def _offered_to_twins(self, job: Job, twins: dict[str, Worker]) -> None:
        for rule, worker in twins.items():
            if not (free := worker.free_slots(job.at)):
                continue
            if rule == "advice":
                offer = job.offer(free if self._market.slots > 1 else None)
                takes = self.app.agent.learner.decide(offer).accept
            else:
                takes = rule == "everything" or self._manner.habit(job)
            if takes:
                worker.take(job)
