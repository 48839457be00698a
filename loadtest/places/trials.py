"""One fleet in one city, scored once it has had time to learn."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from worthit.agent.agent import Agent
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.learners.auto.learner import Auto
from worthit.learners.auto.tuning import Tuning
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.phones import Phones
from worthit_tools.simulator.cities.play import Season, Threshold, best_threshold, total
from worthit_tools.simulator.cities.scenario import Sends
from worthit_tools.simulator.cities.shift import Books

NEVER_SOLVED = Tuning(fewest_offers=10**9)


def tuned_agent(settings: Settings, tuning: Tuning) -> Agent:
    return Agent(settings, Auto(settings.policy, settings.terms, tuning), Life())


@dataclass(frozen=True)
class Trial:
    """A group of 30 is scored on days 4 to 10, and 12 lone drivers on days 21 to 40."""

    oracle: Oracle
    group: bool
    seed: int
    days: int | None = None
    drivers: int | None = None
    first_scored: int = 0

    @cached_property
    def season(self) -> Season:
        drivers, days = (30, 10) if self.group else (12, 40)
        drivers, days = self.drivers or drivers, self.days or days
        return Season(self.oracle, drivers, range(days), self.seed, self.first_scored)

    @cached_property
    def take_everything(self) -> Books:
        return self.scored(self.season.play(Threshold(None)))

    @cached_property
    def rule(self) -> Threshold:
        return best_threshold([self.season])

    @cached_property
    def best_rule(self) -> Books:
        return self.scored(self.season.play(self.rule))

    def play(self, sends: Sends, tuning: Tuning, **app: Any) -> list[Books]:
        """`app` holds further fields of `Phones`."""
        city = self.oracle.city
        settings = Settings(cost_per_distance=city.cost_per_km)
        agents = [tuned_agent(settings, tuning) for _ in range(self.season.drivers)]
        adviser = LocalAdviser(*agents, outlooks=Outlooks(group=self.group, tuning=tuning))
        return self.season.play(Phones(adviser, city, sends, **app))

    def scored(self, days: list[Books]) -> Books:
        return total(days[3 if self.group else 20 :])

    def share(self, books: Books) -> float:
        """Of the regret of taking everything, how much is won back."""
        return 1 - books.regret / self.take_everything.regret
