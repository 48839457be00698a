"""What advice earns where the model of one steady market is wrong: `python -m loadtest.value`.

The fleets and drivers are made up. Times are in hours.
"""

import heapq
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Annotated

import typer
from msgspec import structs

from worthit.agent.agent import Agent
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.auto import Auto, AutoPolicy
from worthit.learners.auto.tuning import USUAL_TUNING
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import Advice, Adviser
from worthit_tools.advisers.local import LocalAdviser

SWITCHES = {"the audit": {"audit_z": 1e9}, "the shift's end": {"unused_tasks": 0.0}}
RULES = range(5, 40, 5)


@dataclass(frozen=True)
class Case:
    slots: int = 1
    load: float = 4.0
    """The work that is offered for each slot's hour."""
    task_h: float = 0.5
    days: int = 12
    shift_h: float = 24
    regions: int = 1
    """A unit serves only the region that it is in, and its task leaves it in any."""
    counts: str = "none"
    """What the app sends as `free_slots`: `all` free units or 0, those `near`, or `none`."""
    cancelled: float = 0.0
    stated_rate: float | None = None


TRUCKS = partial(Case, slots=30, load=2.2, task_h=16, days=25, regions=12)
CASES = {
    "Trucks in 12 regions; 0 is sent if none is near": TRUCKS(counts="all"),
    "The same; the trucks that are near are sent": TRUCKS(counts="near"),
    "The same; nothing is sent, and what none is near is skipped": TRUCKS(),
    "70 such trucks, for three days": TRUCKS(slots=70, days=3, counts="all"),
    "Four vans in shifts of five hours": Case(4, 2.5, 1, 25, shift_h=5, counts="all"),
    "A courier in shifts of three hours": Case(load=5, days=30, shift_h=3),
    "A courier whose `offers_per_hour` is 25 times too high": Case(shift_h=8, stated_rate=200),
    "A courier half of whose tasks are cancelled at the door": Case(shift_h=8, cancelled=0.5),
}


@dataclass(frozen=True)
class HandRule(Adviser):
    per_hour: float

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        return Advice(offer.quote * HOUR_S >= self.per_hour * offer.duration_s, self.per_hour)


def offers_of(case: Case, chance: Random) -> Iterator[tuple[float, float, float]]:
    """When each comes, how long it takes and what it pays."""
    now = 0.0
    while (now := now + chance.expovariate(case.load * case.slots / case.task_h)) < 24 * case.days:
        if now % 24 < case.shift_h:
            hours = case.task_h * chance.gammavariate(3, 1 / 3)
            yield now, hours, 20 * hours * chance.lognormvariate(0, 0.5)


def pay(case: Case, adviser: Adviser, seed: int) -> float:
    chance, earned, running = Random(seed), 0.0, []
    busy = [chance.lognormvariate(0, 0.7) for _ in range(case.regions)]
    free = chance.choices(range(case.regions), busy, k=case.slots)
    for now, hours, quote in offers_of(case, chance):
        origin, destination = chance.choices(range(case.regions), busy, k=2)
        is_cancelled = chance.random() < case.cancelled
        while running and running[0][0] <= now:
            _, region, advice, report = heapq.heappop(running)
            free.append(region)
            adviser.complete(advice, report)
        if case.slots == 1 and not free:
            continue
        near, end = free.count(origin), now - now % 24 + case.shift_h
        offer = Offer(hours * HOUR_S, quote, at=now * HOUR_S)
        offer.free_slots = {"all": near and len(free), "near": near}.get(case.counts)
        offer.shift_ends_at = end * HOUR_S if case.shift_h < 24 else None
        advice = adviser.propose(offer)
        if advice.accept and near and (offer.shift_ends_at is None or now + hours <= end):
            ending = "cancelled" if is_cancelled else "completed"
            report = Report(quote * (not is_cancelled), ending=ending, at=(now + hours) * HOUR_S)
            heapq.heappush(running, (now + hours, destination, advice, report))
            free.remove(origin)
            earned += report.reward
        elif advice.accept:
            adviser.complete(advice, Report(0.0, ending="skipped"))
    return earned


def auto(case: Case, **constants: float) -> Adviser:
    settings = Settings(slots=case.slots, offers_per_hour=case.stated_rate)
    tuning = structs.replace(USUAL_TUNING, **constants)
    learner = Auto(AutoPolicy(name="auto"), settings.terms, tuning)
    return LocalAdviser(Agent(settings, learner, Life()))


def total(case: Case, new_adviser: Callable[[], Adviser], seeds: int) -> float:
    runs = seeds * (4 if case.slots == 1 else 1)
    return sum(pay(case, new_adviser(), seed) for seed in range(runs))


def main(seeds: Annotated[int, typer.Option(min=1, max=100)] = 6) -> None:
    without = " | ".join(f"Without {name}" for name in SWITCHES)
    print(f"| Case | On the best rule | On taking everything | {without} |\n|---|--:|--:|--:|--:|")
    for name, case in CASES.items():
        everything = total(case, partial(HandRule, 0), seeds)
        best = max(everything, *(total(case, partial(HandRule, rule), seeds) for rule in RULES))
        ours, *less = (
            total(case, partial(auto, case, **constants), seeds)
            for constants in ({}, *SWITCHES.values())
        )
        gains = (ours / best, ours / everything, *(each / everything for each in less))
        print(f"| {name} | {' | '.join(f'{gain - 1:+.1%}' for gain in gains)} |", flush=True)


if __name__ == "__main__":
    typer.run(main)
