"""Policies and rules on the same shifts of a city."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

from worthit.agent.errors import RefusalError
from worthit.agent.settings import Settings
from worthit.learners.base import UnplaceableOfferError
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.errors import UserError
from worthit_tools.simulator.briefing import settings_of
from worthit_tools.simulator.cities.habit import STAY_PUT, Habit
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season, Threshold, best_threshold, total
from worthit_tools.simulator.cities.scenario import CityScenario
from worthit_tools.simulator.cities.shift import Books
from worthit_tools.simulator.workers import score_all

# The rules' threshold is chosen on at most this many runs, which is plenty to place it.
RUNS_TO_CHOOSE_A_RULE = 3

Days = list[Books]


@dataclass(frozen=True)
class Run:
    """One policy on one seed's shifts."""

    scenario: CityScenario
    season: Season
    settings: Settings
    url: str | None
    habit: Habit | None = None
    """What the drivers keep to, in place of asking where to wait."""

    @property
    def expected_offers(self) -> int:
        return self.season.drivers * len(self.season.days) * self._offers_a_shift

    @property
    def _offers_a_shift(self) -> int:
        """Roughly: it only paces the progress bar."""
        return round(5 * self.scenario.shifts[0].hours)

    def score(self, advance: Callable[[int], None]) -> Days:
        scenario, outlooks = self.scenario, Outlooks(group=self.scenario.group)
        with open_adviser(
            self.settings, self.url, agents=scenario.drivers, outlooks=outlooks
        ) as adviser:
            phones = Phones(
                adviser,
                self.season.oracle.city,
                scenario.sends,
                scenario.show_quote,
                callers=0 if self.habit else None,
                habit=self.habit or STAY_PUT,
                lists_moves=scenario.lists_moves,
            )
            try:
                return self.season.play(
                    phones, lambda shifts: advance(shifts * self._offers_a_shift)
                )
            except (UnplaceableOfferError, RefusalError) as error:
                name = self.settings.policy.name
                raise UserError(f"--policy {name}: {error.field}: {error}") from None


@dataclass(frozen=True)
class Comparison:
    """Books by run and day."""

    policies: dict[str, list[Days]]
    take_everything: list[Days]
    best_rule: list[Days]
    rule: Threshold


def compare(
    scenario: CityScenario, policies: Sequence[str], seeds: range, url: str | None = None
) -> Comparison:
    """For one seed, every policy and rule works the same shifts."""
    settings = [settings_of(each, cost_per_distance=scenario.cost_per_km) for each in policies]
    oracle = Oracle(scenario.build())
    seasons = [Season(oracle, scenario.drivers, range(scenario.days), seed) for seed in seeds]
    # Playing once solves every shift, so that no other process has to.
    if not total(seasons[0].play(Threshold(None))).best > 0:
        raise UserError("no trip in this city both fits in a shift and covers its cost")
    rule = best_threshold(seasons[:RUNS_TO_CHOOSE_A_RULE])
    habits: dict[str, Habit | None] = {"": None}
    if scenario.moves:
        habits |= {", with the habit": rule.habit, ", staying put": STAY_PUT}
    runs = [
        Run(scenario, season, each, url, habit)
        for each, habit, season in product(settings, habits.values(), seasons)
    ]
    scores = iter(score_all(runs, "Simulating"))
    return Comparison(
        {name + how: [next(scores) for _ in seasons] for name, how in product(policies, habits)},
        take_everything=[season.play(Threshold(None)) for season in seasons],
        best_rule=[season.play(rule) for season in seasons],
        rule=rule,
    )
