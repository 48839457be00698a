"""From histories to a table, step by step."""

import statistics
from collections.abc import Sequence

import numpy as np

from worthit.learners.auto.opportunity.outlook.arrays import Floats, sum_by
from worthit.learners.auto.opportunity.outlook.assembly import assemble
from worthit.learners.auto.opportunity.outlook.constants import CONSTANTS, Constants
from worthit.learners.auto.opportunity.outlook.history import (
    MEMBERS_WANTED,
    History,
    offers_wanted,
)
from worthit.learners.auto.opportunity.outlook.market import (
    Market,
    fresh_starts,
    own_shares,
    sample_offers,
)
from worthit.learners.auto.opportunity.outlook.members import screen
from worthit.learners.auto.opportunity.outlook.records import Offers, Waits, tabulate
from worthit.learners.auto.opportunity.outlook.rhythm import Rhythm, fit_rhythm
from worthit.learners.auto.opportunity.outlook.states import choose_states
from worthit.learners.auto.opportunity.outlook.table import Table
from worthit.learners.auto.opportunity.outlook.values import Steady, solve_steady


def solve(
    histories: Sequence[History], timezone: str, *, shared: bool, constants: Constants = CONSTANTS
) -> Table | None:
    """The table for one agent, or a `shared` one for a group. None if there is too little to go on.

    The same histories always give the same table. Time and size are bounded, whatever they hold.
    """
    histories = _wanted(histories)
    if sum(len(history.offers) for history in histories) < constants.fewest_offers:
        return None
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            return _solve(histories, timezone, shared, constants)
    except (ArithmeticError, np.linalg.LinAlgError):
        # Such as waits of 10⁻³⁰⁰ seconds. No table is a safe answer, and a wrong one is not.
        return None


def _solve(
    histories: list[History], timezone: str, shared: bool, constants: Constants
) -> Table | None:
    quorum = min(constants.quorum, (len(histories) + 1) // 2)
    most = constants.most_places if shared else constants.most_places_alone
    states = choose_states(histories, most, quorum, constants)
    offers, waits = screen(*tabulate(histories, states, timezone), quorum, constants)
    if not _enough(offers, waits, constants):
        return None
    rhythm = fit_rhythm(offers, waits, states, constants)
    cost = statistics.median(history.cost_per_distance for history in histories)
    market, steady = _fit_market(rhythm, cost, constants)
    if not steady.earnings_per_s > 0:
        return None
    stored = assemble(histories, states, rhythm, market, steady, cost, timezone, shared, constants)
    return None if stored is None else Table(stored)


def _wanted(histories: Sequence[History]) -> list[History]:
    members = [history for history in histories if history.offers]
    count, latest = min(len(members), MEMBERS_WANTED), offers_wanted(len(members))
    chosen = (members[index * len(members) // count] for index in range(count))
    return [History(each.offers[-latest:], each.cost_per_distance) for each in chosen]


def _enough(offers: Offers, waits: Waits, constants: Constants) -> bool:
    sure_s = waits.length_s[~waits.doubtful]
    fewest = constants.fewest_offers / 2
    return min(len(offers), int(np.count_nonzero(sure_s))) >= fewest and bool(offers.time_s.any())


def _fit_market(rhythm: Rhythm, cost: float, constants: Constants) -> tuple[Market, Steady]:
    """What an offer is worth depends on V, so offers are sampled twice: roughly, then by worth."""
    offers, (hours, states) = rhythm.offers, rhythm.offers_per_s.shape
    moves = fresh_starts(offers, states, constants)
    worked = sum_by(offers.hour_of(hours), offers.weight, hours)
    count = max(constants.samples // states, constants.fewest_samples)

    def solved(worth: Floats, own_share: Floats) -> tuple[Market, Steady]:
        samples = sample_offers(offers, cost, worth, own_share, count)
        market = Market(rhythm.offers_per_s, rhythm.pay_factor, moves, samples)
        return market, solve_steady(market.averaged(worked))

    net = offers.pay * np.average(rhythm.pay_factor, weights=worked) - cost * offers.distance
    _, rough = solved(net - offers.time_s * net.sum() / offers.time_s.sum(), np.zeros(states))
    worth = net - rough.earnings_per_s * offers.time_s + rough.values[offers.destination]
    gain = np.maximum(worth - np.average(rough.values[offers.state], weights=offers.weight), 0)
    return solved(worth, own_shares(offers, gain, states, constants))
