"""Several policies on the same seeds, and what each comes to on average."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from worthit_tools.errors import UserError
from worthit_tools.simulator.briefing import settings_for
from worthit_tools.simulator.oracle import FINITE_HORIZON_RULE, ORACLES
from worthit_tools.simulator.run import Run, Score, Trace
from worthit_tools.simulator.scenarios import Scenario
from worthit_tools.simulator.value import ValueFunction, solve_value
from worthit_tools.simulator.workers import score_all

# A run holds its offers in memory, at about 200 bytes each.
MAX_OFFERS = 5_000_000
LONGEST_HORIZON_H = 1e8


class Estimate(NamedTuple):
    mean: float
    standard_error: float | None
    """None after a single run."""

    @classmethod
    def of(cls, samples: ArrayLike) -> "Estimate":
        values = np.asarray(samples)
        error = float(values.std(ddof=1)) / math.sqrt(len(values)) if len(values) > 1 else None
        return cls(float(values.mean()), error)

    def __str__(self) -> str:
        digits = 2 if abs(self.mean) < 10 else 1
        error = "" if self.standard_error is None else f" ± {self.standard_error:,.{digits}f}"
        return f"{self.mean:,.{digits}f}{error}"


@dataclass(frozen=True)
class Result:
    """One policy's runs, by rising seed."""

    scores: Sequence[Score]

    @property
    def regret(self) -> Estimate:
        return Estimate.of([score.regret for score in self.scores])

    @property
    def regret_so_far(self) -> list[Estimate]:
        by_time = np.transpose([score.regret_so_far for score in self.scores])
        return [Estimate.of(regrets) for regrets in by_time]

    @property
    def paper_regret(self) -> Estimate:
        return Estimate.of([score.paper_regret for score in self.scores])

    @property
    def offers(self) -> int:
        return sum(score.offers for score in self.scores)

    @property
    def accept_rate(self) -> float:
        return sum(score.accepted for score in self.scores) / max(self.offers, 1)

    @property
    def offers_per_second(self) -> int:
        """For one agent, so the number of cores does not show in it."""
        return round(self.offers / sum(score.elapsed_s for score in self.scores))

    @property
    def trace(self) -> Trace:
        assert self.scores[0].trace is not None, "plan_runs traces the first run"
        return self.scores[0].trace

    def as_json(self) -> dict[str, Any]:
        return {
            "regret": self.regret.mean,
            "regret_se": self.regret.standard_error,
            "paper_regret": self.paper_regret.mean,
            "paper_regret_se": self.paper_regret.standard_error,
            "accept_rate": self.accept_rate,
            "offers": self.offers,
            "offers_per_second": self.offers_per_second,
        }


def compare(
    scenario: Scenario,
    policies: Sequence[str],
    horizon_h: float,
    seeds: range,
    url: str | None = None,
) -> dict[str, Result]:
    """Each policy's result. For one seed, all of them get the same offers."""
    plans = {policy: plan_runs(scenario, policy, horizon_h, seeds, url) for policy in policies}
    return dict(zip(plans, carry_out(list(plans.values()), "Simulating"), strict=True))


def plan_runs(
    scenario: Scenario, policy: str, horizon_h: float, seeds: range, url: str | None = None
) -> list[Run]:
    """A run for each seed. Mistakes show here, before any time is spent."""
    busiest = max(market.offers_per_hour for market in scenario.markets)
    longest_h = min(MAX_OFFERS / busiest, LONGEST_HORIZON_H)
    if not 0 < horizon_h <= longest_h:
        raise UserError(f"--horizon must be above 0 and, here, at most {longest_h:,.0f} hours")
    if policy not in ORACLES:
        settings_for(scenario, policy, horizon_h)
    value = _value_of(scenario) if policy == FINITE_HORIZON_RULE else None
    return [
        Run(scenario, policy, horizon_h, seed, url, traced=seed == seeds[0], value=value)
        for seed in seeds
    ]


def carry_out(plans: Sequence[Sequence[Run]], description: str) -> list[Result]:
    """The result of each plan. All of their runs share the cores."""
    scores = iter(score_all([run for plan in plans for run in plan], description))
    return [Result([next(scores) for _ in plan]) for plan in plans]


def _value_of(scenario: Scenario) -> ValueFunction:
    if len(scenario.markets) > 1:
        raise UserError(f"{FINITE_HORIZON_RULE} needs a market that does not shift; use oracle")
    return solve_value(scenario.markets[0])
