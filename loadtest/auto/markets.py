"""Sources of offers whose best threshold is known: scenarios, and logs of real trips."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.play import Floats, Offers
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.simulator.scenarios import Market, Scenario


class Stretch(NamedTuple):
    """Some offers, with the truth about them that no learner sees."""

    offers: Offers
    mean_reward: Floats
    best_threshold_per_hour: float

    @property
    def surplus(self) -> Floats:
        return self.mean_reward - self.best_threshold_per_hour * self.offers.duration_s / HOUR_S


class Source(Protocol):
    def stretch(self, seed: int, count: int, *, pay: float = 1, rate: float = 1) -> Stretch:
        """So many offers, with all pay and the offer rate multiplied by these factors."""


@dataclass(frozen=True)
class Simulated:
    scenario: Scenario

    def stretch(self, seed: int, count: int, *, pay: float = 1, rate: float = 1) -> Stretch:
        fields = self.scenario.markets[0].model_dump()
        fields["offers_per_hour"] *= rate
        market = Market.model_validate(fields)
        draw = Scenario(markets=[market]).draw(count / market.offers_per_hour, seed)
        drawn, mean_reward = draw.offers, pay * draw.mean_reward[:count]
        offers = Offers(
            drawn.waited_s[:count], drawn.duration_s[:count], pay * drawn.reward[:count]
        )
        if self.scenario.show_quote:
            offers = replace(offers, quote=mean_reward)
        return Stretch(offers, mean_reward, pay * market.best_threshold_per_hour)


@dataclass(frozen=True)
class Trips:
    """A log's trips in random order, after random waits. The oracle sees every fare."""

    log: Log
    offers_per_hour: float
    show_quote: bool = False
    show_distance: bool = False

    def stretch(self, seed: int, count: int, *, pay: float = 1, rate: float = 1) -> Stretch:
        log, generator = self.log, np.random.default_rng(seed)
        rounds = -(-count // len(log))
        trips = np.concatenate([generator.permutation(len(log)) for _ in range(rounds)])[:count]
        mean_wait_s, fares = HOUR_S / (rate * self.offers_per_hour), pay * log.reward[trips]
        distance = log.distance[trips] if self.show_distance and log.distance is not None else None
        offers = Offers(
            waited_s=generator.exponential(mean_wait_s, count),
            duration_s=log.duration_s[trips],
            reward=fares,
            quote=fares if self.show_quote else None,
            distance=distance,
        )
        best = best_threshold(pay * log.reward, log.duration_s, mean_wait_s * len(log))
        return Stretch(offers, fares, best)
