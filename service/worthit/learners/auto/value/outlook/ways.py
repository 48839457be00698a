"""How long the empty drive between two places is, by the tasks and the moves that were driven."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.arrays import Flags, Floats, Ints, ratio, sum_by
from worthit.learners.auto.value.outlook.history import History
from worthit.learners.auto.value.outlook.records import Offers
from worthit.learners.auto.value.outlook.states import States
from worthit.learners.roads import LEAST_SHARE_DRIVEN

# A move that took this many times what the tasks suggest has had a stop in it.
_SLOWEST_MOVE = 2.0


@dataclass(frozen=True)
class Ways:
    """By state and state. The time is infinite where no way is known."""

    time_s: Floats
    distance: Floats
    s_per_km: float
    """Along the straight line between cells."""


def fit_ways(offers: Offers, histories: Sequence[History], states: States, tuning: Tuning) -> Ways:
    """A task has a part that an empty drive lacks, such as the pickup. That is taken off."""
    size, cells = len(states), states.atlas.cell_states
    km = np.full((size, size), np.nan)
    if cells:
        km[np.ix_(cells, cells)] = states.atlas.distances_km()
    named = np.arange(1, len(states.atlas.places) + 1)
    tasks = offers.take(np.isin(offers.state, named) & np.isin(offers.destination, named))
    time_s, s_per_km = _by_tasks(tasks, tasks.time_s, km, tuning)
    distance, _ = _by_tasks(tasks, tasks.distance, km, tuning)

    start, end, drive_s = _moves(histories, states)
    drive_s = np.minimum(drive_s, _SLOWEST_MOVE * time_s[start, end])
    moves, total_s = (_both_ways(start, end, each, size) for each in (np.ones(len(end)), drive_s))
    known = np.isfinite(time_s)
    time_s = np.where(
        moves + known, ratio(total_s + np.where(known, time_s, 0), moves + known), np.inf
    )
    return Ways(time_s, np.where(np.isfinite(distance), distance, 0.0), s_per_km)


def _by_tasks(tasks: Offers, lengths: Floats, km: Floats, tuning: Tuning) -> tuple[Floats, float]:
    """Where few tasks were driven, cells go by the straight line, and labels by way of others."""
    start, end, size = tasks.state, tasks.destination, len(km)
    extra, slope = _line(km[start, end], lengths, start == end)
    count = _both_ways(start, end, tasks.weight, size)
    mean = ratio(_both_ways(start, end, tasks.weight * lengths, size), count)
    driven = np.maximum(mean - extra, LEAST_SHARE_DRIVEN * mean)
    if slope:
        guess = np.nan_to_num(slope * km, nan=np.inf)
    else:
        guess = np.where(count > 0, driven, np.inf)
        for via in range(size):
            guess = np.minimum(guess, guess[:, [via]] + guess[via])
    has_guess = np.isfinite(guess)
    prior = tuning.ways_prior * has_guess
    blend = ratio(count * driven + prior * np.where(has_guess, guess, 0), count + prior)
    return np.where(count + prior > 0, blend, np.inf), slope


def _line(km: Floats, lengths: Floats, is_local: Flags) -> tuple[float, float]:
    """What every task has, and what a kilometre adds. Labels show only the first."""
    km, measured = km[np.isfinite(km)], lengths[np.isfinite(km)]
    if len(km) < 2 or not np.ptp(km):
        return (float(lengths[is_local].mean()) if is_local.any() else 0.0), 0.0
    whole = measured.mean() / km.mean()
    slope = float(np.clip(np.polyfit(km, measured, 1)[0], LEAST_SHARE_DRIVEN * whole, whole))
    return float(measured.mean() - slope * km.mean()), slope


def _moves(histories: Sequence[History], states: States) -> tuple[Ints, Ints, Floats]:
    """Those that a call from the far end has timed."""
    rows = [
        (states.of(left.place, None), states.of(reached.place, None), reached.drive_s)
        for history in histories
        for offer in history.offers
        for left, reached in pairwise(offer.stays or ())
        if reached.drive_s and reached.start < offer.at
    ]
    start, end, drive_s = np.array(rows).reshape(-1, 3).T
    return start.astype(np.intp), end.astype(np.intp), drive_s


def _both_ways(start: Ints, end: Ints, values: Floats, size: int) -> Floats:
    sums = sum_by(start * size + end, values, size * size).reshape(size, size)
    return sums + sums.T
