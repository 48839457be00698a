"""Policies and hand-set rules on the same shifts of a courier."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from worthit.agent.errors import RefusalError
from worthit.agent.settings import Settings
from worthit.learners.base import UnplaceableOfferError
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.errors import UserError
from worthit_tools.simulator.briefing import settings_of
from worthit_tools.simulator.couriers.orders import Orders
from worthit_tools.simulator.couriers.phone import FIELDS, Phone
from worthit_tools.simulator.couriers.rules import UNITS, Rule, best_rule
from worthit_tools.simulator.couriers.scenario import CourierScenario
from worthit_tools.simulator.couriers.shift import Books, play
from worthit_tools.simulator.workers import score_all

MAY_BE_LEFT_OUT = (*FIELDS, "overtime_per_hour")
# No run has a negative seed.
SEEDS_TO_CHOOSE_A_RULE = range(-12, 0)
ROUGH_OFFERS_A_DAY = 40


@dataclass(frozen=True)
class Run:
    """One policy on one seed's shifts."""

    orders: Orders
    settings: Settings
    without: str | None
    seed: int
    url: str | None

    @property
    def expected_offers(self) -> int:
        return ROUGH_OFFERS_A_DAY * self.orders.scenario.days

    def score(self, advance: Callable[[int], None]) -> Books:
        with open_adviser(self.settings, self.url, outlooks=Outlooks(group=False)) as adviser:
            try:
                books = play(self.orders, Phone(adviser, self.without), self.seed)
            except (UnplaceableOfferError, RefusalError) as error:
                name = self.settings.policy.name
                raise UserError(f"--policy {name}: {error.field}: {error}") from None
        advance(self.expected_offers)
        return books


@dataclass(frozen=True)
class Comparison:
    """Books by run."""

    policies: dict[tuple[str, str | None], list[Books]]
    """By policy, and the field that is left out."""
    rules: dict[Rule, list[Books]]


def compare(
    scenario: CourierScenario,
    policies: Sequence[str],
    seeds: range,
    url: str | None = None,
    without: Sequence[str] = (),
) -> Comparison:
    for name in without:
        if name not in MAY_BE_LEFT_OUT:
            names = ", ".join(MAY_BE_LEFT_OUT)
            raise UserError(f"--without: no field {name!r}; choose from {names}")
    orders = Orders(scenario)
    settings = {
        (policy, name): settings_for(scenario, policy, name)
        for policy in policies
        for name in (None, *without)
    }
    runs = [Run(orders, s, name, seed, url) for (_, name), s in settings.items() for seed in seeds]
    scores = iter(score_all(runs, "Simulating"))
    rules = [best_rule(orders, unit, SEEDS_TO_CHOOSE_A_RULE) for unit in UNITS]
    return Comparison(
        {contender: [next(scores) for _ in seeds] for contender in settings},
        {rule: [play(orders, rule, seed) for seed in seeds] for rule in rules},
    )


def settings_for(scenario: CourierScenario, policy: str, without: str | None = None) -> Settings:
    return settings_of(
        policy,
        cost_per_distance=scenario.cost_per_km,
        overtime_per_hour=None if without == "overtime_per_hour" else scenario.overtime_per_hour,
        min_accept_rate_by_platform={app.name: app.min_accept_rate for app in scenario.apps},
    )
