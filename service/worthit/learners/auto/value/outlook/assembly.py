"""Solves a fitted market through the day and toward each shift's end, and lays out the table."""

from collections.abc import Sequence

import numpy as np

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.arrays import Floats, ratio, sum_by
from worthit.learners.auto.value.outlook.clock import DAY_S, all_local_s
from worthit.learners.auto.value.outlook.history import History
from worthit.learners.auto.value.outlook.problem import Problem
from worthit.learners.auto.value.outlook.records import NO_OFFER
from worthit.learners.auto.value.outlook.rhythm import Rhythm
from worthit.learners.auto.value.outlook.states import States
from worthit.learners.auto.value.outlook.stored import (
    USUAL_DESTINATION,
    USUAL_START,
    VERSION,
    Drives,
    Evidence,
    Grid,
    Stored,
)
from worthit.learners.auto.value.outlook.values import Steady, solve_cycle, solve_ending
from worthit.learners.quantities import HOUR_S

# A shift's end is felt for this many tasks with their waits.
_ENDING_TASKS = 7
# The steps toward it are shared among the endings, and are shortest where V bends most.
_FEWEST_ENDING_STEPS = 28


def assemble(
    histories: Sequence[History],
    states: States,
    rhythm: Rhythm,
    problem: Problem,
    steady: Steady,
    timezone: str,
    shared: bool,
    tuning: Tuning,
) -> Stored | None:
    offers, waits, hours = rhythm.offers, rhythm.waits, len(problem.pay_factor)
    starts = sum_by(offers.state, offers.weight / offers.weight.sum(), len(states))
    destinations = sum_by(offers.destination, offers.weight / offers.weight.sum(), len(states))
    to_columns = np.c_[np.eye(len(states)), starts, destinations]
    worked, to_values = rhythm.worked, to_columns
    if problem.moves is not None:
        usual = np.r_[to_columns[:, USUAL_START:], np.zeros((len(states), 2))]
        to_values = np.c_[np.eye(2 * len(states)), usual]

    step_s = tuning.step_s if hours > 1 else HOUR_S
    cycle = solve_cycle(problem, steady, step_s) @ to_values
    earned = cycle[0, USUAL_START] - cycle[:, USUAL_START]
    hourly_per_s = np.diff(earned[:: round(HOUR_S / step_s)]) / HOUR_S
    threshold_per_s = float(np.average(hourly_per_s, weights=worked))
    if not (np.isfinite(cycle).all() and threshold_per_s > 0):
        return None

    task_s = float(np.average(offers.time_s, weights=offers.weight))
    turn_s = task_s + float(waits.length_s.sum() / max((waits.offer_state != NO_OFFER).sum(), 1))
    ending_hours = _ending_hours(histories, timezone, hours, tuning)
    steps = max(tuning.ending_steps // max(len(ending_hours), 1), _FEWEST_ENDING_STEPS)
    left_s = turn_s * (np.geomspace(1, 2 * _ENDING_TASKS + 1, steps + 1) - 1) / 2
    endings = [
        _ending(problem, cycle, step_s, hour * HOUR_S, left_s, to_values) for hour in ending_hours
    ]

    by_place = bool(np.ptp(steady.values) > 1e-4 * threshold_per_s * task_s)
    samples, waits_s = problem.samples, 1 / rhythm.offers_per_s @ to_columns
    pay = ratio(
        samples.chance @ samples.pay.T @ to_columns, samples.chance @ samples.time_s.T @ to_columns
    )
    pay_by_column = ratio(pay, pay[[USUAL_START]]).clip(min=0.01)
    # Weighed so, a wait that is brought to the usual rate keeps its mean.
    rates = rhythm.offers_per_s[waits.hour_of(hours), waits.state]
    wait_s = 1 / float(np.average(rates, weights=waits.weight * waits.length_s))
    at_ends_s = float(np.average(waits_s[:, USUAL_DESTINATION], weights=worked))
    level_per_s = threshold_per_s
    if by_place or hours > 1:
        pooled = problem.averaged(worked).pooled_threshold_per_s(
            starts, pay_by_column[:-2], wait_s * histories[0].slots
        )
        level_per_s = pooled or threshold_per_s
    return Stored(
        version=VERSION,
        timezone=timezone,
        shared=shared,
        offers=len(offers),
        members=len(np.unique(offers.member)),
        places=states.atlas.places,
        blind_starts=states.blind_starts,
        by_place=by_place,
        evidence=_evidence(rhythm, len(states), max(hours, 24)),
        step_s=step_s,
        earned=earned.tolist(),
        values=Grid.of(cycle - cycle[:, [USUAL_START]]),
        ending_left_s=left_s.tolist() if endings else [],
        ending_hours=ending_hours,
        endings=Grid.of(np.array(endings).reshape(-1, to_values.shape[1])),
        log_offers_per_s=Grid.of(-np.log(waits_s)),
        usual_offers_per_s=1 / wait_s,
        pay_by_hour=(problem.pay_factor / np.average(problem.pay_factor, weights=worked)).tolist(),
        pay_by_column=pay_by_column.tolist(),
        task_s=task_s,
        threshold_per_s=threshold_per_s,
        level_per_s=level_per_s,
        drives=Drives.of(problem.moves) if problem.moves else None,
        by_moving=at_ends_s / wait_s if problem.moves else 1.0,
    )


def _ending_hours(
    histories: Sequence[History], timezone: str, hours: int, tuning: Tuning
) -> list[float]:
    """The hours of the day at which shifts end, rounded until they are few enough."""
    ends = {offer.shift_ends_at for history in histories for offer in history.offers}
    known = np.array([end for end in ends if end is not None])
    if not len(known):
        return []
    if hours == 1:
        return [0.0]
    of_day = all_local_s(known, timezone) % DAY_S / HOUR_S
    grids = (np.unique(np.round(of_day / width) * width % 24) for width in (1, 2, 3, 4, 6, 24))
    rounded: list[float] = next(g for g in grids if len(g) <= tuning.most_endings).tolist()
    return rounded


def _ending(
    problem: Problem,
    cycle: Floats,
    step_s: float,
    ends_s: float,
    left_s: Floats,
    to_columns: Floats,
) -> Floats:
    """V before a shift's end, less V with no end. It fades to 0 at the last knot."""
    steps = len(cycle) - 1
    cycles, position = np.divmod((ends_s - left_s) / step_s, steps)
    step = np.minimum(position.astype(np.intp), steps - 1)
    endless = cycle[step] + (position - step)[:, None] * (cycle[step + 1] - cycle[step])
    endless += cycles[:, None] * (cycle[-1] - cycle[0])[USUAL_START]
    added: Floats = solve_ending(problem, ends_s, left_s) @ to_columns - endless
    added -= added[-1, USUAL_START]
    added[-1] = 0
    return added


def _evidence(rhythm: Rhythm, states: int, hours: int) -> Evidence:
    offers, waits = rhythm.offers, rhythm.waits
    return Evidence(
        np.bincount(offers.hour_of(hours), minlength=hours).tolist(),
        np.bincount(offers.state, minlength=states).tolist(),
        np.bincount(waits.state, minlength=states).tolist(),
        rhythm.visitors.tolist(),
    )
