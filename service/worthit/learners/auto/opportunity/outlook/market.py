"""The market as the solver sees it: when offers come, where, and what they are."""

from dataclasses import dataclass, replace

import numpy as np

from worthit.learners.auto.opportunity.outlook.arrays import Floats, Ints, ratio, sum_by
from worthit.learners.auto.opportunity.outlook.constants import Constants
from worthit.learners.auto.opportunity.outlook.records import NO_OFFER, Offers, Waits
from worthit.learners.auto.opportunity.outlook.shrinkage import shrink

_POOL_SAMPLES = 1024


@dataclass(frozen=True)
class Samples:
    """Equally likely offers, by state and sample."""

    time_s: Floats
    pay: Floats
    cost: Floats
    destination: Ints


@dataclass(frozen=True)
class Market:
    offers_per_s: Floats
    """λ by hour and state."""
    pay_factor: Floats
    """By hour."""
    moves: Floats
    """The chance that a wait begun in the row's state ends in the column's."""
    samples: Samples

    def averaged(self, hour_weights: Floats) -> "Market":
        """The same market with no hours."""
        return replace(
            self,
            offers_per_s=np.average(self.offers_per_s, 0, hour_weights)[None],
            pay_factor=np.average(self.pay_factor, 0, hour_weights)[None],
        )


def fit_moves(waits: Waits, states: int, constants: Constants) -> Floats:
    """Each state's own moves, with a few made-up ones that are like the whole city's."""
    waits = waits.take(waits.offer_state != NO_OFFER)
    if "moves" in constants.without:
        return np.eye(states)
    seen = sum_by(waits.state * states + waits.offer_state, waits.weight, states**2)
    seen = seen.reshape(states, states)
    # Every state has one vote, since those that need the prior are not like the busiest.
    votes = seen / (seen.sum(axis=1, keepdims=True) + constants.stay_prior)
    stays = np.trace(votes)
    prior = (stays * np.eye(states) + votes.sum(axis=0) - np.diag(votes)) / votes.sum()
    moves = seen + constants.stay_prior * prior
    return ratio(moves, moves.sum(axis=1, keepdims=True))


def sample_offers(
    offers: Offers,
    cost_per_distance: float,
    worth: Floats,
    own_share: Floats,
    count: int,
) -> Samples:
    """`count` offers for each state: `own_share` of them its own, and the rest the whole city's.

    They are quantiles of `worth`, each with its pay set to give its slice's mean worth. So a few
    dozen stand for thousands, and states that do not differ get no differences by chance.
    """
    order = np.argsort(worth, kind="stable")
    picked, pool_worth = _quantiles(worth[order], offers.weight[order], max(_POOL_SAMPLES, count))
    pool = order[picked]
    by_state = order[np.argsort(offers.state[order], kind="stable")]
    bounds = np.searchsorted(offers.state[by_state], np.arange(len(own_share) + 1))

    picked, means = _quantiles(pool_worth, np.ones(len(pool)), count)
    rows, worths = np.tile(pool[picked], (len(own_share), 1)), np.tile(means, (len(own_share), 1))
    for state in np.flatnonzero(own_share):
        own, share = by_state[bounds[state] : bounds[state + 1]], own_share[state]
        own_weight = offers.weight[own] * share / offers.weight[own].sum()
        weight = np.r_[own_weight, np.full(len(pool), (1 - share) / len(pool))]
        mixed = np.r_[worth[own], pool_worth]
        order = np.argsort(mixed, kind="stable")
        picked, worths[state] = _quantiles(mixed[order], weight[order], count)
        rows[state] = np.r_[own, pool][order[picked]]
    return Samples(
        offers.time_s[rows],
        offers.pay[rows] + worths - worth[rows],
        cost_per_distance * offers.distance[rows],
        offers.destination[rows],
    )


def own_shares(offers: Offers, gain: Floats, states: int, constants: Constants) -> Floats:
    """How far each state's own offers are believed: n / (n + noise / variance between states)."""
    scale = float(gain.std())
    if not scale > 1e-9 * np.abs(offers.pay).mean() or "own offers" in constants.without:
        return np.zeros(states)
    count = sum_by(offers.state, offers.weight, states)
    mean = ratio(sum_by(offers.state, offers.weight * gain / scale, states), count)
    between = shrink(mean, count, [], constants.least_log_evidence).variance
    return count * between / (count * between + 1)


def _quantiles(rising: Floats, weight: Floats, count: int) -> tuple[Ints, Floats]:
    """Cut into slices of equal weight. Returns each one's middle row and its mean value."""
    mass, total = np.r_[0, np.cumsum(weight)], np.r_[0, np.cumsum(weight * rising)]
    edges = np.linspace(0, mass[-1], count + 1)
    middles = np.searchsorted(mass, (edges[:-1] + edges[1:]) / 2) - 1
    return middles, np.diff(np.interp(edges, mass, total)) / edges[1]
