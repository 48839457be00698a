"""What `auto` costs in processor time and in stored bytes."""

import time
import timeit
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from loadtest.auto.markets import Source, Stretch
from loadtest.auto.trials import new_agent, taken_by
from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit_tools.advisers.local import LocalAdviser

LOADS = 200


class Cost(NamedTuple):
    offer_us: float
    """Through the agent, over its whole life, with a report for every task that it takes."""
    accept_all_us: float
    """The same for an agent that learns nothing."""
    load_us: float
    state_bytes: float


def cost(source: Source, seeds: range, offers: int) -> Cost:
    """Medians over the seeds."""
    baseline = Settings.model_validate({"policy": {"name": "accept_all"}})
    costs = []
    for seed in seeds:
        agent, stretch = new_agent(), source.stretch(seed, offers)
        offer_us, baseline_us = _offer_us(agent, stretch), _offer_us(Agent.new(baseline), stretch)
        state = agent.learner.dump()
        load = partial(agent.learner.load, state)
        load_s = timeit.timeit(load, timer=time.process_time, number=LOADS) / LOADS
        costs.append((offer_us, baseline_us, 1e6 * load_s, len(state)))
    return Cost(*np.median(costs, axis=0))


def _offer_us(agent: Agent, stretch: Stretch) -> float:
    started = time.process_time()
    taken_by(agent, stretch)
    return 1e6 * (time.process_time() - started) / len(stretch.offers)


def largest_state(stretch: Stretch) -> int:
    """The most bytes at any age, with the quote and the distance each missing half of the time.

    That is the worst case without features, as it takes all four pay models.
    """
    offers, generator = stretch.offers, np.random.default_rng(0)
    quote, distance = (
        None if column is None else np.where(generator.random(len(offers)) < 0.5, column, np.nan)
        for column in (offers.quote, offers.distance)
    )
    adviser, largest = LocalAdviser(new_agent()), 0
    for offer, report in replace(offers, quote=quote, distance=distance):
        if (advice := adviser.propose(offer)).accept:
            adviser.complete(advice, report)
        largest = max(largest, len(adviser.agents[0].learner.dump()))
    return largest
