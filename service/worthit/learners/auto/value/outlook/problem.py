"""The market as the solver sees it: when offers come, where, and what they are."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.arrays import Flags, Floats, Ints, ratio, sum_by
from worthit.learners.auto.value.outlook.records import Offers
from worthit.learners.auto.value.outlook.shrinkage import believed_shares
from worthit.learners.auto.value.outlook.ways import Ways

_POOL_SAMPLES = 1024
_NEWTON_STEPS = 5


@dataclass(frozen=True)
class Samples:
    """Offers by state and sample."""

    chance: Floats
    """By sample."""
    time_s: Floats
    pay: Floats
    cost: Floats
    destination: Ints


@dataclass(frozen=True)
class Moves:
    """The few empty drives that are weighed in each state. One that is padding costs infinity."""

    to: Ints
    time_s: Floats
    distance: Floats
    cost: Floats


@dataclass(frozen=True)
class Problem:
    offers_per_s: Floats
    """λ by hour and state."""
    pay_factor: Floats
    """By hour."""
    fresh_starts: Floats
    """The chance that a wait ends in each state, wherever it began. Else it ends where it did."""
    samples: Samples
    moves: Moves | None = None
    """None for agents that wait wherever a task leaves them."""

    def averaged(self, hour_weights: Floats) -> "Problem":
        """The same market with no hours."""
        return replace(
            self,
            offers_per_s=np.average(self.offers_per_s, 0, hour_weights)[None],
            pay_factor=np.average(self.pay_factor, 0, hour_weights)[None],
        )

    def pooled_threshold_per_s(self, shares: Floats, pay_by_state: Floats, wait_s: float) -> float:
        """The paper's threshold in the first hour, over all states' offers at the usual pay."""
        offers, threshold = self.samples, 0.0
        profit = offers.pay * self.pay_factor[0] / pay_by_state[:, None] - offers.cost
        for _ in range(_NEWTON_STEPS):
            above = shares[:, None] * offers.chance * (profit > threshold * offers.time_s)
            threshold = float((profit * above).sum() / (wait_s + (offers.time_s * above).sum()))
        return threshold


def fresh_starts(offers: Offers, states: int, tuning: Tuning) -> Floats:
    """An agent mostly stays where it waits, and now and then starts anywhere."""
    chance = 0.0 if "fresh start" in tuning.without else tuning.fresh_start
    return chance * sum_by(offers.state, offers.weight / offers.weight.sum(), states)


def choose_moves(
    ways: Ways, leads_to: Flags, worth: Floats, cost_per_distance: float, count: int
) -> Moves:
    """From each state, the nearest places, and those that are `worth` most after the drive."""
    is_open = (
        leads_to & np.isfinite(ways.time_s) & (ways.time_s > 0) & ~np.eye(len(worth), dtype=bool)
    )
    keys = np.where(is_open, ways.time_s, np.inf), np.where(is_open, -worth, np.inf)
    rank = np.minimum(*(key.argsort(axis=1, kind="stable").argsort(axis=1) for key in keys))
    to = rank.argsort(axis=1, kind="stable")[:, : min(count, max(int(leads_to.sum()), 1))]
    picked = np.arange(len(to))[:, None], to
    cost = np.where(is_open, cost_per_distance * ways.distance, np.inf)[picked]
    return Moves(to, np.where(is_open, ways.time_s, 0.0)[picked], ways.distance[picked], cost)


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
    # The more a place stands on its own, as an airport does, the less it speaks for the others.
    typical = offers.weight * np.maximum(1 - own_share, 0.01)[offers.state]
    picked, pool_worth = _quantiles(worth[order], typical[order], max(_POOL_SAMPLES, count))
    pool, pool_chance = order[picked], np.diff(_edges(len(picked)))
    by_state = order[np.argsort(offers.state[order], kind="stable")]
    bounds = np.searchsorted(offers.state[by_state], np.arange(len(own_share) + 1))

    picked, means = _quantiles(pool_worth, pool_chance, count)
    rows, worths = np.tile(pool[picked], (len(own_share), 1)), np.tile(means, (len(own_share), 1))
    for state in np.flatnonzero(own_share):
        own, share = by_state[bounds[state] : bounds[state + 1]], own_share[state]
        own_weight = offers.weight[own] * share / offers.weight[own].sum()
        weight = np.r_[own_weight, (1 - share) * pool_chance]
        mixed = np.r_[worth[own], pool_worth]
        order = np.argsort(mixed, kind="stable")
        picked, worths[state] = _quantiles(mixed[order], weight[order], count)
        rows[state] = np.r_[own, pool][order[picked]]
    return Samples(
        np.diff(_edges(count)),
        offers.time_s[rows],
        offers.pay[rows] + worths - worth[rows],
        cost_per_distance * offers.distance[rows],
        offers.destination[rows],
    )


def own_shares(offers: Offers, gain: Floats, states: int, tuning: Tuning) -> Floats:
    """How far each state's own offers are believed, by how their mean gain stands out."""
    scale = float(gain.std())
    if not scale > 1e-9 * np.abs(offers.pay).mean() or "own offers" in tuning.without:
        return np.zeros(states)
    gain, count = gain / scale, sum_by(offers.state, offers.weight, states)
    mean = ratio(sum_by(offers.state, offers.weight * gain, states), count)
    squares = sum_by(offers.state, offers.weight * (gain - mean[offers.state]) ** 2, states)
    # One lucky offer raises a place's own variance as much as its mean, and so proves little.
    variance = np.maximum(ratio(squares, count), max(squares.sum() / count.sum(), 1e-6))
    seen, shares = count >= tuning.fewest_mentions, np.zeros(states)
    if seen.any():
        noise = variance[seen] / count[seen]
        shares[seen] = believed_shares(mean[seen], noise, tuning.least_log_evidence)
    return np.minimum(shares, count / (count + tuning.offers_prior))


def _quantiles(rising: Floats, weight: Floats, count: int) -> tuple[Ints, Floats]:
    """Cut into slices. Returns each one's middle row and its mean value."""
    mass, total = np.r_[0, np.cumsum(weight)], np.r_[0, np.cumsum(weight * rising)]
    edges = mass[-1] * _edges(count)
    middles = np.searchsorted(mass, (edges[:-1] + edges[1:]) / 2) - 1
    return middles, np.diff(np.interp(edges, mass, total)) / np.diff(edges)


@cache
def _edges(count: int) -> Floats:
    """Slices thin out toward the top, so that a rare prize keeps its own small chance."""
    edges: Floats = 1 - np.linspace(1, 0, count + 1) ** 2
    return edges
