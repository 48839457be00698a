"""Which hours, days and places may be alike. The data choose among each function's kernels."""

from functools import cache

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Floats, ratio, sum_by
from worthit.learners.auto.value.outlook.records import Offers
from worthit.learners.auto.value.outlook.states import States

BLOCK_HOURS = 3
"""Effects that have little data each, such as a weekday's, hold for this many hours."""
BLOCKS_A_DAY = 24 // BLOCK_HOURS
DAYS = 15
"""The days that have a level of their own: the last fourteen, and tomorrow."""


@cache
def hours() -> list[Floats]:
    """Sharp rushes, or a slow swell."""
    return [_around(24, width) + 0.02 * np.eye(24) for width in (1.3, 3.0)]


@cache
def hours_of_a_place() -> list[Floats]:
    """Offices, homes and night life each have a part of the day."""
    return [_around(BLOCKS_A_DAY, width) + 0.05 * np.eye(BLOCKS_A_DAY) for width in (0.6, 1.3)]


@cache
def weekdays() -> list[Floats]:
    """The weekend differs, or every day does."""
    weekend = np.arange(7) >= 5
    within_a_day = (1 + _around(BLOCKS_A_DAY, 0.7)) / 2
    return [np.kron(days, within_a_day) for days in (weekend[:, None] == weekend, np.eye(7))]


@cache
def days() -> list[Floats]:
    """Changes that last, or days that are lucky and say little of the next."""
    walk = np.minimum.outer(np.arange(DAYS), np.arange(DAYS)) / DAYS
    return [walk, 0.1 * walk + np.eye(DAYS)]


def places(states: States, offers: Offers, *, traits: bool, neighbours: bool) -> list[Floats]:
    """Places are alike if tasks to them are alike, or if they are near each other."""
    own = np.eye(len(states))
    alike = _alike_as_destinations(states, offers) if traits else 0 * own
    kernels = [own + 0.2 * alike, 0.2 * own + alike] if traits else [own]
    cells = states.atlas.cell_states
    if neighbours and len(cells) > 2:
        apart_km = states.atlas.distances_km()
        kernels = kernels[:1]
        for reach_km in np.median(apart_km) * np.array([0.25, 1.0]):
            near = own.copy()
            near[np.ix_(cells, cells)] = np.exp(-apart_km / reach_km)
            kernels.append(near + 0.02 * own + 0.3 * alike)
    return kernels


def _alike_as_destinations(states: States, offers: Offers) -> Floats:
    """Every offer tells how popular its destination is and how far, even if the agent never goes.

    Whether popular places are busy, and far ones quiet, is left to the data.
    """
    arrivals = sum_by(offers.destination, offers.weight, len(states))
    log_time = np.log(offers.time_s + 0.1 * offers.time_s.mean())
    log_time -= np.average(log_time, weights=offers.weight)
    far = sum_by(offers.destination, offers.weight * log_time, len(states)) / (arrivals + 1)
    named = slice(1, len(states.atlas.places) + 1)
    traits = np.zeros((len(states), 2))
    if states.atlas.places:
        known = np.c_[np.log1p(arrivals), far][named]
        traits[named] = ratio(known - known.mean(axis=0), known.std(axis=0) - 1e-9)
    return traits @ traits.T / 2


def _around(size: int, width: float) -> Floats:
    """A bell around a circle."""
    angle = 2 * np.pi * np.arange(size) / size
    bell: Floats = np.exp((np.cos(angle[:, None] - angle) - 1) * (size / (2 * np.pi * width)) ** 2)
    return bell
