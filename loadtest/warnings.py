"""How soon each fault raises its warning, and how often clean use raises any.

`python -m loadtest.warnings` prints both as Markdown. The markets are made up, and each agent
draws its own pace, scatter of pay, tips and error of estimates, and what its app sends.
"""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from statistics import median
from typing import Annotated

import typer

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.agent.warnings import WarningCode
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S

DAY_S = 24 * HOUR_S
BASE_PAY, USUAL_FARE = 2, 10
CLEAN_OFFERS, SETTLED_OFFERS, PROMISED_OFFERS = 1000, 100, 30


@dataclass(frozen=True)
class Fault:
    report_clock_in_tasks: float = 0.0
    quote_factor: float = 1.0
    reward_factor: float = 1.0
    estimate_factor: float = 1.0
    reported_share: float = 1.0
    claimed_pace: float | None = None
    """`offers_per_hour` is set to this many times the truth."""
    fixed_threshold: float | None = None
    """The policy is `fixed`, at this many times what the usual task pays an hour."""
    overlaps: bool = False
    from_birth: bool = True


NO_FAULT = Fault()
FAULTS: dict[str, tuple[WarningCode, Fault]] = {
    "Reports three tasks' time ahead": (WarningCode.WRONG_CLOCK, Fault(report_clock_in_tasks=3)),
    "Reports three tasks' time behind": (WarningCode.WRONG_CLOCK, Fault(report_clock_in_tasks=-3)),
    "Reports go ahead later on": (
        WarningCode.WRONG_CLOCK,
        Fault(report_clock_in_tasks=3, from_birth=False),
    ),
    "Reports fall behind later on": (
        WarningCode.WRONG_CLOCK,
        Fault(report_clock_in_tasks=-3, from_birth=False),
    ),
    "Rewards in cents": (WarningCode.WRONG_UNIT, Fault(reward_factor=100)),
    "Durations in minutes": (WarningCode.WRONG_UNIT, Fault(estimate_factor=1 / 60)),
    "All pay turns to cents later on": (
        WarningCode.WRONG_UNIT,
        Fault(quote_factor=100, reward_factor=100, from_birth=False),
    ),
    "One task in five is reported": (WarningCode.MISSING_REPORTS, Fault(reported_share=0.2)),
    "Reports stop later on": (
        WarningCode.MISSING_REPORTS,
        Fault(reported_share=0, from_birth=False),
    ),
    "`offers_per_hour` is 100 times too high": (WarningCode.LOW_EARNINGS, Fault(claimed_pace=100)),
    "A fixed threshold of 5 times the usual pay": (
        WarningCode.LOW_EARNINGS,
        Fault(fixed_threshold=5),
    ),
    "Tasks overlap": (WarningCode.TOO_FEW_SLOTS, Fault(overlaps=True)),
}


class App:
    """One driver's app, which is tidy but for its fault."""

    def __init__(self, seed: int, fault: Fault = NO_FAULT) -> None:
        self._chance = chance = random.Random(seed)
        self._task_s = chance.choice([60, 900, 1800])
        self._wait_s = self._task_s / chance.choice([1, 2, 4, 8])
        self._scatter = chance.choice([0.2, 0.5, 0.8])
        self._time_scatter = chance.choice([0, 0.15, 0.3])
        self._time_bias = chance.choice([-0.2, 0, 0.2])
        self._tip_share = chance.choice([0, 0.3])
        self._shows_pay = chance.random() < 0.75 or fault is not NO_FAULT
        self._sends_duration = chance.random() < 0.5
        self._fault = fault
        rate = fault.claimed_pace and fault.claimed_pace * HOUR_S / self._wait_s
        settings: dict[str, object] = {"offers_per_hour": rate}
        if fault.fixed_threshold:
            per_hour = fault.fixed_threshold * (BASE_PAY + USUAL_FARE) * HOUR_S / self._task_s
            settings["policy"] = {"name": "fixed", "threshold_per_hour": per_hour}
        self.agent = Agent.new(Settings.model_validate(settings))
        self._at = 0.0

    def warnings(self) -> Iterator[tuple[str, ...]]:
        """The agent's warnings after each offer, from the fault's start."""
        for _ in range(0 if self._fault.from_birth else SETTLED_OFFERS):
            self._offer(NO_FAULT)
        while True:
            self._offer(self._fault)
            yield self.agent.warnings

    def _offer(self, fault: Fault) -> None:
        chance, agent = self._chance, self.agent
        self._at += chance.expovariate(1 / self._wait_s)
        if self._at % DAY_S > DAY_S / 3:
            self._at += DAY_S * 2 / 3
        estimate_s = self._task_s * chance.lognormvariate(0, 0.4)
        pay = BASE_PAY + USUAL_FARE * estimate_s / self._task_s * chance.lognormvariate(
            0, self._scatter
        )
        quote = pay * fault.quote_factor if self._shows_pay else None
        offer = Offer(estimate_s * fault.estimate_factor, quote)
        agent.apply(task := agent.answer("", offer, now=0, at=self._at))
        if not task.verdict.accept:
            return
        took_s = estimate_s * chance.lognormvariate(self._time_bias, self._time_scatter)
        ended_at = self._at + took_s
        if not fault.overlaps:
            self._at = ended_at
        if chance.random() < fault.reported_share:
            report = Report(
                pay * (1 + self._tip_share * chance.expovariate(1)) * fault.reward_factor,
                took_s * fault.estimate_factor if self._sends_duration else None,
                at=ended_at + fault.report_clock_in_tasks * self._task_s,
            )
            settled = agent.settle(task, report, now=0)
            assert settled is not None
            agent.apply(settled)


def offers_until(code: WarningCode, app: App, most: int) -> int:
    """How many offers it takes to raise this warning, or `most` + 1."""
    seen = enumerate(islice(app.warnings(), most), 1)
    return next((offers for offers, warnings in seen if code in warnings), most + 1)


def raised(app: App, offers: int) -> set[str]:
    return set().union(*islice(app.warnings(), offers))


def main(
    agents: Annotated[int, typer.Option(min=1, max=10_000)] = 500,
    first_seed: Annotated[int, typer.Option(min=0)] = 10_000,
) -> None:
    seeds = range(first_seed, first_seed + agents)
    print(f"| Fault | Warning | Median offers | Within {PROMISED_OFFERS} |\n|---|---|--:|--:|")
    for name, (code, fault) in FAULTS.items():
        offers = [offers_until(code, App(seed, fault), 2 * PROMISED_OFFERS) for seed in seeds]
        in_time = sum(count <= PROMISED_OFFERS for count in offers) / agents
        print(f"| {name} | `{code}` | {median(offers):.0f} | {in_time:.0%} |", flush=True)
    alarms = [codes for seed in seeds if (codes := raised(App(seed), CLEAN_OFFERS))]
    by_code = dict(Counter(code for codes in alarms for code in codes))
    print(
        f"\nClean use warned {len(alarms)} of {agents} agents in {CLEAN_OFFERS} offers: {by_code}"
    )


if __name__ == "__main__":
    typer.run(main)
