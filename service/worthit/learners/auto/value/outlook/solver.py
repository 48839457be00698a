"""From histories to a table, step by step."""

import statistics
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from msgspec import structs

from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit.learners.auto.value.outlook.arrays import Flags, Floats
from worthit.learners.auto.value.outlook.assembly import assemble
from worthit.learners.auto.value.outlook.atlas import ELSEWHERE
from worthit.learners.auto.value.outlook.history import (
    MEMBERS_WANTED,
    History,
    offers_wanted,
)
from worthit.learners.auto.value.outlook.members import screen
from worthit.learners.auto.value.outlook.problem import (
    Problem,
    choose_moves,
    fresh_starts,
    own_shares,
    sample_offers,
)
from worthit.learners.auto.value.outlook.records import NO_OFFER, Offers, Waits, tabulate
from worthit.learners.auto.value.outlook.rhythm import Rhythm, fit_rhythm
from worthit.learners.auto.value.outlook.states import States, choose_states
from worthit.learners.auto.value.outlook.stored import Stored
from worthit.learners.auto.value.outlook.table import Table
from worthit.learners.auto.value.outlook.values import Steady, solve_steady
from worthit.learners.auto.value.outlook.ways import fit_ways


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
    """Agents that ask where to wait get a table of their own, with moves, from their own waits."""
    quorum = min(tuning.quorum, (len(histories) + 1) // 2)
    most = tuning.most_places if shared else tuning.most_places_alone
    states = choose_states(histories, most, quorum, tuning)
    offers, waits = screen(*tabulate(histories, states, timezone), quorum, tuning)
    cost = statistics.median(history.cost_per_distance for history in histories)

    all_roam = all(history.offers[-1].stays is not None for history in histories)
    if waits.watched.any() and not all_roam:
        tuning = structs.replace(tuning, ending_steps=tuning.ending_steps // 2)

    def solved(its_waits: Waits, *, roams: bool) -> Stored | None:
        if not _enough(offers, its_waits, tuning):
            return None
        rhythm, ways = fit_rhythm(offers, its_waits, states, tuning), None
        problem, steady = _pose(rhythm, cost, histories[0].slots, tuning)
        if not steady.earnings_per_s > 0:
            return None
        if roams and states.atlas.places:
            ways = fit_ways(offers, histories, states, tuning)
            worth = steady.values - steady.earnings_per_s * ways.time_s - cost * ways.distance
            leads_to = _may_be_advised(rhythm, states, shared, tuning)
            moves = choose_moves(ways, leads_to, worth, cost, tuning.moves_weighed)
            problem = replace(problem, moves=moves)
            steady = solve_steady(problem.averaged(rhythm.worked))
        stored = assemble(histories, states, rhythm, problem, steady, timezone, shared, tuning)
        if stored and stored.drives and ways:
            stored.drives.s_per_km = ways.s_per_km
        return stored

    roaming = solved(waits.take(waits.watched), roams=True)
    if roaming and all_roam:
        return Table(roaming)
    if (stored := solved(waits, roams=False)) is None:
        return None
    stored.roaming = roaming
    return Table(stored)


def _may_be_advised(rhythm: Rhythm, states: States, shared: bool, tuning: Tuning) -> Flags:
    """Places that the outlook may show, and in which waits were seen to end in offers."""
    waits, size = rhythm.waits, len(states)
    ended = np.bincount(waits.state[waits.offer_state != NO_OFFER], minlength=size)
    is_named = (np.arange(size) > ELSEWHERE) & (np.arange(size) <= len(states.atlas.places))
    is_shown = rhythm.visitors >= (tuning.quorum if shared else 1)
    may_be: Flags = is_named & is_shown & (ended >= tuning.fewest_mentions)
    return may_be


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
    offers, states = rhythm.offers, rhythm.offers_per_s.shape[1]
    fresh, worked = fresh_starts(offers, states, tuning), rhythm.worked
    count = max(tuning.samples // states, tuning.fewest_samples)

    def solved(worth: Floats, own_share: Floats) -> tuple[Problem, Steady]:
        samples = sample_offers(offers, cost, worth, own_share, count)
        problem = Problem(rhythm.offers_per_s / slots, rhythm.pay_factor, fresh, samples)
        return problem, solve_steady(problem.averaged(worked))

    net = offers.pay * np.average(rhythm.pay_factor, weights=worked) - cost * offers.distance
    _, rough = solved(net - offers.time_s * net.sum() / offers.time_s.sum(), np.zeros(states))
    worth = net - rough.earnings_per_s * offers.time_s + rough.values[offers.destination]
    gain = np.maximum(worth - np.average(rough.values[offers.state], weights=offers.weight), 0)
    return solved(worth, own_shares(offers, gain, states, tuning))
