"""What `auto` costs in processor time and in stored bytes."""

import time
import timeit
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from loadtest.auto.markets import Source, Stretch
from loadtest.auto.trials import new_agent, taken_by
from worthit_tools.players import LocalPlayer

LOADS = 200


class Cost(NamedTuple):
    offer_us: float
    """Through the agent, over its whole life, with a report for every task that it takes."""
    load_us: float
    state_bytes: int


def cost(source: Source, seeds: range, offers: int) -> Cost:
    spent_s = 0.0
    for seed in seeds:
        agent, stretch = new_agent(), source.stretch(seed, offers)
        started = time.process_time()
        taken_by(agent, stretch)
        spent_s += time.process_time() - started
    learner, state = agent.learner, agent.learner.dump()
    load_s = timeit.timeit(lambda: learner.load(state), timer=time.process_time, number=LOADS)
    return Cost(1e6 * spent_s / (offers * len(seeds)), 1e6 * load_s / LOADS, len(state))


def largest_state(stretch: Stretch) -> int:
    """The most bytes at any age, with the quote and the distance each missing half of the time.

    That is the worst case without features, as it takes all four pay models.
    """
    offers, generator = stretch.offers, np.random.default_rng(0)
    quote, distance = (
        None if column is None else np.where(generator.random(len(offers)) < 0.5, column, np.nan)
        for column in (offers.quote, offers.distance)
    )
    player, largest = LocalPlayer(new_agent()), 0
    for offer, outcome in replace(offers, quote=quote, distance=distance):
        if player.propose(offer)[0]:
            player.complete(outcome)
        largest = max(largest, len(player.agent.learner.dump()))
    return largest
