"""Markets made up at random, of any scale. No constant of `auto` was chosen on these."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.scenarios import Market, Scenario
from worthit_tools.simulator.scenarios.noise import UNIT_VARIANCE

LEAST_GAIN = 1.05
"""In a market where choosing gains less than this, a share of the gain is mostly noise."""


def unseen_scenarios() -> Iterator[Scenario]:
    for seed in count():
        market = _market(np.random.default_rng([3, seed]))
        everything = market.between(0, np.inf)
        accepting_all = everything.reward / (1 / market.offers_per_hour + everything.hours)
        if 0 < LEAST_GAIN * accepting_all < market.best_threshold_per_hour:
            yield Scenario(markets=[market])


def _market(generator: np.random.Generator) -> Market:
    hours, money = 10 ** generator.uniform(-2, 2), 10 ** generator.uniform(-2, 3)
    kind = str(generator.choice(list(UNIT_VARIANCE)))
    scatter = money * generator.uniform(0.05, 0.5)
    return Market.model_validate(
        {
            "offers_per_hour": generator.uniform(1, 10) / hours,
            "durations": _durations(generator, hours * HOUR_S),
            "pay": _pay(generator, hours, money),
            "noise": {"kind": kind, "scale": scatter / UNIT_VARIANCE[kind] ** 0.5},
        }
    )


def _durations(generator: np.random.Generator, typical_s: float) -> dict[str, Any]:
    sigma, shortest = generator.uniform(0.3, 1), generator.uniform(0, 0.5)
    laws: list[dict[str, Any]] = [
        {"kind": "uniform", "min_s": shortest * typical_s, "max_s": 2 * typical_s},
        {"kind": "lognormal", "median_s": typical_s, "sigma": sigma, "max_s": 6 * typical_s},
        {"kind": "choice", "values_s": (generator.uniform(0.1, 2.5, 8) * typical_s).tolist()},
    ]
    return laws[generator.integers(len(laws))]


def _pay(generator: np.random.Generator, hours: float, money: float) -> list[dict[str, Any]]:
    """One to three pieces, each a gently bent line, with jumps between them."""
    starts = [0.0, *sorted(generator.uniform(0.4, 1.8, generator.integers(3)).tolist())]
    pieces = []
    for start in starts:
        shape = generator.uniform([-0.3, 0.2, -0.1], [0.8, 1.2, 0.1])
        coefficients = money * shape / hours ** np.arange(3)
        pieces.append({"from_s": start * hours * HOUR_S, "coefficients": coefficients.tolist()})
    return pieces
