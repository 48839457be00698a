"""Policies and rules on the same shifts of a city."""

import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from worthit.agent.errors import RefusalError
from worthit.agent.settings import Settings
from worthit.learners.base import UnplaceableOfferError
from worthit_client import WorthitError
from worthit_tools.errors import UserError
from worthit_tools.service import connect
from worthit_tools.simulator.briefing import settings_of
from worthit_tools.simulator.cities.local import LocalFleet
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phone import Phone
from worthit_tools.simulator.cities.play import Fleet, Season, Threshold, best_threshold, total
from worthit_tools.simulator.cities.remote import RemoteFleet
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

    @property
    def expected_offers(self) -> int:
        return self.season.drivers * len(self.season.days) * self._offers_a_shift

    @property
    def _offers_a_shift(self) -> int:
        """Roughly: it only paces the progress bar."""
        return round(5 * self.scenario.shifts[0].hours)

    def score(self, advance: Callable[[int], None]) -> Days:
        with self._open_fleet() as fleet:
            try:
                return self.season.play(
                    fleet, lambda shifts: advance(shifts * self._offers_a_shift)
                )
            except (UnplaceableOfferError, RefusalError) as error:
                name = self.settings.policy.name
                raise UserError(f"--policy {name}: {error.field}: {error}") from None

    @contextmanager
    def _open_fleet(self) -> Iterator[Fleet]:
        scenario = self.scenario
        phone = Phone(self.season.oracle.city, scenario.sends, scenario.show_quote)
        if self.url is None:
            yield LocalFleet(phone, self.settings, scenario.drivers, group=scenario.group)
            return
        name = f"throwaway-{uuid.uuid4().hex}"
        agent_ids = [f"{name}-{number}" for number in range(scenario.drivers)]
        group = name if scenario.group else None
        settings = self.settings.model_dump(mode="json") | {"group": group}
        with connect(self.url) as client:
            try:
                for agent_id in agent_ids:
                    client.configure_agent(agent_id, settings)
                yield RemoteFleet(phone, client, agent_ids, group)
            finally:
                # If the service is gone, the error that says so is the one worth showing.
                with suppress(WorthitError):
                    for agent_id in agent_ids:
                        client.delete_agent(agent_id)


@dataclass(frozen=True)
class Comparison:
    """Books by run and day."""

    policies: dict[str, list[Days]]
    take_everything: list[Days]
    best_rule: list[Days]
    best_threshold_per_hour: float

    @classmethod
    def with_rules(cls, policies: dict[str, list[Days]], seasons: list[Season]) -> "Comparison":
        rule = best_threshold(seasons[:RUNS_TO_CHOOSE_A_RULE])
        return cls(
            policies,
            take_everything=[season.play(Threshold(None)) for season in seasons],
            best_rule=[season.play(rule) for season in seasons],
            best_threshold_per_hour=rule.per_hour or 0.0,
        )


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
    runs = [Run(scenario, season, each, url) for each in settings for season in seasons]
    scores = iter(score_all(runs, "Simulating"))
    by_policy = {policy: [next(scores) for _ in seasons] for policy in policies}
    return Comparison.with_rules(by_policy, seasons)
