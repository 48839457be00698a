"""Learns hours and places on one half of a log, and scores that on the half it has not seen."""

import math
from dataclasses import dataclass

import numpy as np

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers.local import DryRuns, LocalAdviser
from worthit_tools.advisers.outlooks import History, PastOffer, give_outlook
from worthit_tools.logs.log import Log
from worthit_tools.logs.parse.values.dates import DAY_S
from worthit_tools.logs.table import Ints, Mask
from worthit_tools.play import Floats, Offers, play
from worthit_tools.replay.doubts.few_rows import SMALLEST_GAIN
from worthit_tools.replay.foresight import shown_pay, shown_time
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.replay.market import rows_of
from worthit_tools.replay.scores import Estimate, Score
from worthit_tools.replay.when_where.areas import Areas
from worthit_tools.replay.when_where.chain import Chain, Rounds
from worthit_tools.replay.when_where.whereabouts import learners_place, whereabouts

FEWEST_WAITS_A_HALF = 60
# Of a longer log, the latest tasks are used.
MOST_TASKS = 60_000
# The level of pay is learned from far fewer tasks than hours and places need.
TASKS_PLAYED = 2000
# A fleet's log of fewer days is split by agent, since one day is too unlike the next.
FEWEST_DAYS = 6
LONGEST_SHIFT_IN_ROUNDS = 30


@dataclass(frozen=True)
class Holdout:
    split_by: str
    """By "time", the earlier tasks were learned from. By "agent", every other agent's were."""
    learned_from: int
    scored_on: int
    threshold_per_hour: float
    """The best single threshold for the half that was learned from."""
    auto: Score
    threshold: Score
    accept_all: Score
    gain_over_threshold: Estimate

    @property
    def shows_a_gain(self) -> bool:
        gain = self.gain_over_threshold
        return gain.low > 0 and gain.value > SMALLEST_GAIN * abs(self.threshold.per_hour.value)


def hold_out(
    log: Log, offers: Offers, waits_s: Floats, areas: Areas, seed: int, cost_per_distance: float
) -> Holdout | None:
    """None if the log has too few waits with a date and a time of day."""
    if log.at is None or log.time_of_day_s is None:
        return None
    agent = log.agent.codes if log.agent else np.zeros(len(log), dtype=np.int64)
    timed = np.flatnonzero(~np.isnan(log.at + log.time_of_day_s))[-MOST_TASKS:]
    if len(timed) < 2 * FEWEST_WAITS_A_HALF:
        return None
    split_by, *halves = _split(timed, log.at, agent)
    taught, unseen = (rows[np.argsort(agent[rows], kind="stable")] for rows in halves)
    learned, scored = (rows[~np.isnan(waits_s[rows])] for rows in (taught, unseen))
    if min(len(learned), len(scored)) < FEWEST_WAITS_A_HALF:
        return None

    played = learned[:: len(learned) // TASKS_PLAYED + 1]
    members = np.split(taught, np.flatnonzero(np.diff(agent[taught])) + 1)
    histories = [History(_past(log, offers, waits_s, rows), cost_per_distance) for rows in members]
    learner = Agent.new(Settings(cost_per_distance=cost_per_distance))
    by_auto = _decide(learner, histories, rows_of(offers, played), _in_context(log, offers, scored))
    threshold, by_threshold = _by_one_threshold(log, offers, waits_s, learned, scored)

    rounds = Rounds(
        free_at_s=(log.time_of_day_s - waits_s)[scored] % DAY_S,
        waited_at=areas.waited_at[scored],
        waited_s=waits_s[scored],
        pickup=areas.pickup[scored],
        dropoff=areas.dropoff[scored],
        duration_s=log.busy_s[scored],
        reward=log.reward[scored],
    )
    # Each task with no known wait began a shift.
    shifts = max(len(unseen) - len(scored), len(scored) / LONGEST_SHIFT_IN_ROUNDS)
    chain = Chain(rounds, float((rounds.waited_s + rounds.duration_s).sum()) / shifts, seed)
    decisions = (by_auto, by_threshold, np.ones(len(scored), dtype=bool))
    earned = [chain.per_hour(accepted) for accepted in decisions]
    auto, single, everything = (
        Score(Estimate.of(per_hour), Estimate.of(per_hour - earned[-1]), float(accepted.mean()))
        for per_hour, accepted in zip(earned, decisions, strict=True)
    )
    gain = Estimate.of(earned[0] - earned[1])
    return Holdout(split_by, len(taught), len(scored), threshold, auto, single, everything, gain)


def _split(rows: Ints, at: Floats, agent: Ints) -> tuple[str, Ints, Ints]:
    names, rank = np.unique(agent[rows], return_inverse=True)
    if len(names) > 1 and np.ptp(at[rows]) < FEWEST_DAYS * DAY_S:
        return "agent", rows[rank % 2 == 0], rows[rank % 2 == 1]
    return "time", rows[: len(rows) // 2], rows[len(rows) // 2 :]


def _by_one_threshold(
    log: Log, offers: Offers, waits_s: Floats, learned: Ints, scored: Ints
) -> tuple[float, Mask]:
    """It allows for tips and delays as `auto` does, or they would pass for a gain from places."""
    done = np.zeros(len(log), dtype=bool)
    done[learned] = True if log.taken is None else log.taken[learned]
    time = shown_time(offers.duration_s, log.busy_s, done)
    pay = shown_pay(offers.quote, offers.reward, done, time).expected - (offers.reward - log.reward)
    time_s = time.expected
    threshold = best_threshold(pay[learned], time_s[learned], waits_s[learned].sum())
    return threshold, pay[scored] >= threshold * time_s[scored] / HOUR_S


def _decide(agent: Agent, histories: list[History], lessons: Offers, unseen: list[Offer]) -> Mask:
    """By the service's own agent and solver. The agent learns nothing from what it decides on."""
    play(LocalAdviser(agent), lessons)
    give_outlook([agent], histories, shared=len(histories) > 1)
    return np.array([advice.accept for advice in map(DryRuns(agent).propose, unseen)])


def _past(log: Log, offers: Offers, waits_s: Floats, rows: Ints) -> list[PastOffer]:
    past, free_at = [], math.inf
    for row, offer in zip(rows.tolist(), _in_context(log, offers, rows), strict=True):
        assert offer.at is not None, "only rows with a time are split"
        was_taken = log.taken is None or log.taken[row]
        past.append(
            PastOffer(
                at=offer.at,
                time_s=float(log.busy_s[row]),
                pay=float(offers.reward[row]),
                distance=offer.distance,
                waited_s=None if np.isnan(waits_s[row]) else float(waits_s[row]),
                place=offer.place,
                destination=offer.destination,
                free_since=free_at if free_at <= offer.at else None,
                taken=bool(was_taken),
                ended_in=offer.destination if was_taken else None,
            )
        )
        free_at = offer.at + float(log.busy_s[row]) * was_taken
    return past


def _in_context(log: Log, offers: Offers, rows: Ints) -> list[Offer]:
    assert log.at is not None, "the caller checks for times"
    placed = []
    for row, (offer, _) in zip(rows.tolist(), rows_of(offers, rows), strict=True):
        offer.at = float(log.at[row])
        offer.place, offer.destination = map(learners_place, whereabouts(log, row))
        placed.append(offer)
    return placed
