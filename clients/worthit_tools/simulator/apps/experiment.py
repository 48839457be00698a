"""Policies and rules on the same seeds of an app's scenario."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from worthit.agent.errors import RefusalError
from worthit.agent.settings import Settings
from worthit.learners.base import UnplaceableOfferError
from worthit_tools.advisers import Adviser
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.errors import UserError
from worthit_tools.play import Floats
from worthit_tools.simulator.apps.app import App
from worthit_tools.simulator.apps.driver import pay_per_hour
from worthit_tools.simulator.apps.optimum import Optimum, solve_optimum
from worthit_tools.simulator.apps.requests import Requests
from worthit_tools.simulator.apps.rules import Rule, thresholds_to_try
from worthit_tools.simulator.apps.scenario import AppScenario
from worthit_tools.simulator.briefing import settings_of
from worthit_tools.simulator.workers import score_all

# A run holds its offers in memory, at about 400 bytes each.
MAX_OFFERS = 2_000_000
# The service takes times up to the end of the year 2199.
MAX_DAYS = 50_000


class Score(NamedTuple):
    by_policy: list[float]
    by_rule: list[float]
    warnings: list[set[str]]
    """For each policy."""


@dataclass(frozen=True)
class Run:
    """Every policy and rule on one seed's offers."""

    scenario: AppScenario
    policies: Sequence[Settings]
    rules: Sequence[Rule]
    seed: int
    url: str | None

    @property
    def expected_offers(self) -> int:
        return self.scenario.expected_offers * len(self.policies)

    def score(self, advance: Callable[[int], None] | None = None) -> Score:
        scenario, arrivals = self.scenario, self.scenario.draw(self.seed)
        score = Score([], [pay_per_hour(scenario, arrivals, rule) for rule in self.rules], [])
        for settings in self.policies:
            with self._open(settings) as adviser:
                app = App(adviser, scenario)
                score.by_policy.append(pay_per_hour(scenario, arrivals, app, advance))
            score.warnings.append(app.warnings)
        return score

    @contextmanager
    def _open(self, settings: Settings) -> Iterator[Adviser]:
        with open_adviser(settings, self.url) as adviser:
            try:
                yield adviser
            except (UnplaceableOfferError, RefusalError) as error:
                name = settings.policy.name
                raise UserError(f"--policy {name}: {error.field}: {error}") from None


class BookedRun(Run):
    def score(self, advance: Callable[[int], None] | None = None) -> Score:
        requests = Requests(self.scenario, self.seed)
        score = Score([], [requests.earned_by_threshold(r.per_hour) for r in self.rules], [])
        for settings in self.policies:
            with self._open(settings) as adviser:
                earned, warnings = requests.earned_by_advice(adviser, advance)
            score.by_policy.append(earned)
            score.warnings.append(warnings)
        return score


@dataclass(frozen=True)
class Comparison:
    """Pay per hour, run by run."""

    policies: dict[str, Floats]
    warnings: dict[str, Counter[str]]
    """In how many of a policy's runs each warning came."""
    take_everything: Floats
    best_rule: Floats
    """The one threshold that did best over all the runs together."""
    best_threshold_per_hour: float
    optimum: Optimum | None
    optimal_rule: Floats | None


def compare(
    scenario: AppScenario, policies: Sequence[str], seeds: range, url: str | None = None
) -> Comparison:
    """For one seed, every policy and rule gets the same offers."""
    hours = scenario.horizon_h
    drawn = scenario.bookings.peak if scenario.bookings else scenario.set_size
    longest_h = min(MAX_OFFERS / (scenario.offers_per_hour * drawn), MAX_DAYS * scenario.shift_h)
    if hours > longest_h:
        raise UserError(f"--horizon must be at most {longest_h:,.0f} hours here")
    settings = [settings_of(policy, slots=scenario.slots) for policy in policies]
    if scenario.bookings:
        thresholds, optimum = Requests(scenario, seeds[0]).thresholds_to_try(), None
    else:
        thresholds, optimum = thresholds_to_try(scenario, seeds[0]), solve_optimum(scenario)
    rules = [Rule([threshold]) for threshold in thresholds]
    rules += [Rule(optimum.per_hour_by_free_slots)] if optimum else []
    kind = BookedRun if scenario.bookings else Run
    runs = [kind(scenario, settings, rules, seed, url) for seed in seeds]
    by_policy, by_rule, warnings = zip(*score_all(runs, "Simulating"), strict=True)
    earned = np.transpose(by_rule)
    best = int(earned[: len(thresholds)].sum(axis=1).argmax())
    return Comparison(
        policies=dict(zip(policies, np.transpose(by_policy), strict=True)),
        warnings={
            policy: Counter(code for run in warnings for code in run[place])
            for place, policy in enumerate(policies)
        },
        take_everything=earned[0],
        best_rule=earned[best],
        best_threshold_per_hour=thresholds[best],
        optimum=optimum,
        optimal_rule=earned[-1] if optimum else None,
    )
