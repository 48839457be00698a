"""From histories to a table, step by step."""

import statistics
from collections.abc import Sequence

import numpy as np

from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit.learners.auto.value.outlook.arrays import Floats, sum_by
from worthit.learners.auto.value.outlook.assembly import assemble
from worthit.learners.auto.value.outlook.history import (
    MEMBERS_WANTED,
    History,
    offers_wanted,
)
from worthit.learners.auto.value.outlook.members import screen
from worthit.learners.auto.value.outlook.problem import (
    Problem,
    fresh_starts,
    own_shares,
    sample_offers,
)
from worthit.learners.auto.value.outlook.records import Offers, Waits, tabulate
from worthit.learners.auto.value.outlook.rhythm import Rhythm, fit_rhythm
from worthit.learners.auto.value.outlook.states import choose_states
from worthit.learners.auto.value.outlook.table import Table
from worthit.learners.auto.value.outlook.values import Steady, solve_steady


def solve(
    histories: Sequence[History], timezone: str, *, shared: bool, tuning: Tuning = USUAL_TUNING
) -> Table | None:
    """The table for one agent, or a `shared` one for a group. None if there is too little to go on.

    The same histories always give the same table. Time and size are bounded, whatever they hold.
    """
    histories = _wanted(histories)
    if sum(len(history.offers) for history in histories) < tuning.fewest_offers:
        return None
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return _solve(histories, timezone, shared, tuning)
    except (ArithmeticError, np.linalg.LinAlgError):
        # Such as waits of 10⁻³⁰⁰ seconds. No table is a safe answer, and a wrong one is not.
        return None


def _solve(histories: list[History], timezone: str, shared: bool, tuning: Tuning) -> Table | None:
    quorum = min(tuning.quorum, (len(histories) + 1) // 2)
    most = tuning.most_places if shared else tuning.most_places_alone
    states = choose_states(histories, most, quorum, tuning)
    offers, waits = screen(*tabulate(histories, states, timezone), quorum, tuning)
    if not _enough(offers, waits, tuning):
        return None
    rhythm = fit_rhythm(offers, waits, states, tuning)
    cost = statistics.median(history.cost_per_distance for history in histories)
    problem, steady = _pose(rhythm, cost, histories[0].slots, tuning)
    if not steady.earnings_per_s > 0:
        return None
    stored = assemble(histories, states, rhythm, problem, steady, timezone, shared, tuning)
    return None if stored is None else Table(stored)


def _wanted(histories: Sequence[History]) -> list[History]:
    members = [history for history in histories if history.offers]
    count, latest = min(len(members), MEMBERS_WANTED), offers_wanted(len(members))
    chosen = (members[index * len(members) // count] for index in range(count))
    return [History(each.offers[-latest:], each.cost_per_distance, each.slots) for each in chosen]


def _enough(offers: Offers, waits: Waits, tuning: Tuning) -> bool:
    sure_s = waits.length_s[~waits.doubtful]
    fewest = tuning.fewest_offers / 2
    return min(len(offers), int(np.count_nonzero(sure_s))) >= fewest and bool(offers.time_s.any())


def _pose(rhythm: Rhythm, cost: float, slots: int, tuning: Tuning) -> tuple[Problem, Steady]:
    """What an offer is worth depends on V, so offers are sampled twice: roughly, then by worth.

    Each of several slots is taken to get its share of the offers.
    """
    offers, (hours, states) = rhythm.offers, rhythm.offers_per_s.shape
    moves = fresh_starts(offers, states, tuning)
    worked = sum_by(offers.hour_of(hours), offers.weight, hours)
    count = max(tuning.samples // states, tuning.fewest_samples)

    def solved(worth: Floats, own_share: Floats) -> tuple[Problem, Steady]:
        samples = sample_offers(offers, cost, worth, own_share, count)
        problem = Problem(rhythm.offers_per_s / slots, rhythm.pay_factor, moves, samples)
        return problem, solve_steady(problem.averaged(worked))

    net = offers.pay * np.average(rhythm.pay_factor, weights=worked) - cost * offers.distance
    _, rough = solved(net - offers.time_s * net.sum() / offers.time_s.sum(), np.zeros(states))
    worth = net - rough.earnings_per_s * offers.time_s + rough.values[offers.destination]
    gain = np.maximum(worth - np.average(rough.values[offers.state], weights=offers.weight), 0)
    return solved(worth, own_shares(offers, gain, states, tuning))
