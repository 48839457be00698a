"""What the service's own agent earns and loses on a source of offers, over several seeds."""

import statistics
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from loadtest.auto.markets import Source, Stretch
from worthit.agent.agent import Agent
from worthit.agent.floor import WINDOW
from worthit.agent.settings import Settings
from worthit.learners.auto import Auto
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.play import play

Mask = NDArray[np.bool_]
Rule = Callable[[Stretch], Mask]

# Keeps the offers before and after a shift, and those of a group's members, off each other's seeds.
OTHER_SEEDS = 1_000_000


def new_agent(experience: bytes | None = None, min_accept_rate: float = 0.0) -> Agent:
    """An agent that is told nothing, not even the offer rate."""
    settings = {"policy": {"name": "auto"}, "min_accept_rate": min_accept_rate}
    return Agent.new(Settings.model_validate(settings), experience)


def taken_by(agent: Agent, stretch: Stretch) -> Mask:
    return play(LocalAdviser(agent), stretch.offers).accepted


def regret(stretch: Stretch, taken: Mask) -> float:
    surplus = stretch.surplus
    return float(np.abs(surplus[taken != (surplus >= 0)]).sum())


def earnings_per_hour(stretches: list[Stretch], rule: Rule) -> float:
    """Over all the stretches together, with each task at its mean reward."""
    reward = spent_s = 0.0
    for stretch in stretches:
        taken, offers = rule(stretch), stretch.offers
        reward += stretch.mean_reward[taken].sum()
        spent_s += offers.waited_s.sum() + offers.duration_s[taken].sum()
    return reward / spent_s * HOUR_S


class Earnings(NamedTuple):
    """Per hour, on the same offers."""

    accept_all: float
    auto: float
    oracle: float

    @classmethod
    def on(cls, source: Source, seeds: range, offers: int) -> "Earnings":
        stretches = [source.stretch(seed, offers) for seed in seeds]
        return cls(
            earnings_per_hour(stretches, lambda stretch: np.ones(offers, dtype=bool)),
            earnings_per_hour(stretches, lambda stretch: taken_by(new_agent(), stretch)),
            earnings_per_hour(stretches, lambda stretch: stretch.surplus >= 0),
        )

    @property
    def share_of_gap(self) -> float:
        return (self.auto - self.accept_all) / (self.oracle - self.accept_all)

    @property
    def gain(self) -> float:
        return self.auto / self.accept_all - 1


def threshold_error(agent: Agent, stretch: Stretch) -> float:
    """How far off c* the threshold is after these offers, as a share."""
    taken_by(agent, stretch)
    return abs(agent.learner.threshold_per_hour / stretch.best_threshold_per_hour - 1)


def error_after_shift(source: Source, seeds: range, *, pay: float, rate: float) -> float:
    """The median error of the threshold 200 offers after a shift, which follows 1,000 offers."""
    errors = []
    for seed in seeds:
        agent = new_agent()
        taken_by(agent, source.stretch(seed, 1000))
        after = source.stretch(OTHER_SEEDS + seed, 200, pay=pay, rate=rate)
        errors.append(threshold_error(agent, after))
    return statistics.median(errors)


def group_experience(source: Source, members: int, offers: int) -> bytes | None:
    agents = [new_agent() for _ in range(members)]
    for member, agent in enumerate(agents):
        taken_by(agent, source.stretch(2 * OTHER_SEEDS + member, offers))
    return Auto.pool([agent.learner for agent in agents if isinstance(agent.learner, Auto)])


def early_regret(source: Source, seeds: range, experience: bytes | None) -> float:
    """The mean regret of a new agent's first 50 offers."""
    stretches = [source.stretch(seed, 50) for seed in seeds]
    return statistics.fmean(regret(s, taken_by(new_agent(experience), s)) for s in stretches)


def plain_floor(stretch: Stretch, min_accept_rate: float) -> Mask:
    """The rule that knows c*, and takes whichever offer comes when the floor is hit."""
    taken: list[bool] = []
    for worth_it in (stretch.surplus >= 0).tolist():
        staying = taken[1 - WINDOW :]
        taken.append(worth_it or sum(staying) / (len(staying) + 1) < min_accept_rate)
    return np.array(taken)


def least_share_taken(taken: Mask) -> float:
    """Of any 100 offers in a row, or of all the offers so far while there are fewer."""
    in_window = np.convolve(taken, np.ones(WINDOW))[: len(taken)]
    return float((in_window / np.minimum(np.arange(1, len(taken) + 1), WINDOW)).min())
