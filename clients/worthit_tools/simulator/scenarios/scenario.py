"""A scenario: the markets that an agent meets in turn, and what its policy is told of them."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from worthit.learners.quantities import HOUR_S, Checked, NonNegative
from worthit_tools.play import Floats, Offers
from worthit_tools.simulator.scenarios.market import Market


@dataclass(frozen=True)
class Draw:
    """One seed's offers, with the truth about each that no learner sees."""

    offers: Offers
    mean_reward: Floats
    best_threshold_per_hour: Floats
    shifts: list[int]
    """The place of the first offer of each market but the first."""
    horizon_s: float

    @property
    def quoted_offers(self) -> Offers:
        """The same offers, each showing r(x) as its quote."""
        return replace(self.offers, quote=self.mean_reward)

    @property
    def surplus(self) -> Floats:
        """r(x) − c*·x. The best rule takes the offers for which this is not negative."""
        return self.mean_reward - self.best_threshold_per_hour * self.offers.duration_s / HOUR_S


class Scenario(Checked):
    description: str = ""
    show_quote: bool = False
    """Whether every policy sees r(x) with the offer, and not only those that need to."""
    noise_variance: NonNegative | None = None
    """The σ² that the paper's policies are given. By default, the true variance."""
    markets: Annotated[list[Market], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        starts = [market.starts_at for market in self.markets]
        if starts[0] != 0 or any(first >= second for first, second in pairwise(starts)):
            raise ValueError("the starts_at of markets must start at 0 and rise")
        return self

    @property
    def best_threshold_per_hour(self) -> float:
        """c*. Where the market shifts, that of the last one."""
        return self.markets[-1].best_threshold_per_hour

    def expected_offers(self, horizon_h: float) -> list[float]:
        """How many offers the best rule sees in each market."""
        edges = pairwise([market.starts_at for market in self.markets] + [1.0])
        return [
            (stop - start) * horizon_h / market.hours_per_offer
            for market, (start, stop) in zip(self.markets, edges, strict=True)
        ]

    def draw(self, horizon_h: float, seed: int) -> Draw:
        """Offers enough to outlast the horizon, even for a policy that rejects them all.

        Every policy must get the same offers, but each has its own clock. So a market ends after
        a number of offers: as many as the best rule expects to see in its share of the horizon.
        """
        arrivals = self.markets[-1].offers_per_hour * horizon_h
        counts = [round(count) for count in self.expected_offers(horizon_h)[:-1]]
        counts.append(math.ceil(arrivals + 8 * math.sqrt(arrivals) + 32))
        parts = [
            _draw_market(market, count, np.random.SeedSequence([seed, place]))
            for place, (market, count) in enumerate(zip(self.markets, counts, strict=True))
        ]
        waited_s, duration_s, mean_reward, noise, best = np.concatenate(parts, axis=1)
        offers = Offers(waited_s, duration_s, reward=mean_reward + noise)
        return Draw(offers, mean_reward, best, list(accumulate(counts[:-1])), horizon_h * HOUR_S)


def _draw_market(market: Market, count: int, seed: np.random.SeedSequence) -> NDArray[np.float64]:
    # With a stream for each column, a longer horizon only adds offers to those of a shorter one.
    waits, durations, noise = map(np.random.default_rng, seed.spawn(3))
    duration_s = market.durations.draw_s(durations, count)
    return np.stack(
        [
            waits.exponential(HOUR_S / market.offers_per_hour, count),
            duration_s,
            market.mean_reward(duration_s),
            market.noise.draw(noise, count),
            np.full(count, market.best_threshold_per_hour),
        ]
    )
