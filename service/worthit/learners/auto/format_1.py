"""Reads what format 1 stored. Its parts are arrays by position, which get their names here."""

import math
import struct
from typing import Any

import numpy as np
from msgspec import convert, msgpack

from worthit.learners.auto.exploration.explorer import Explorer
from worthit.learners.auto.state import Experience, State
from worthit.learners.auto.stats.arrays import Singles, Triangle, unpack
from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.task.appraiser import Appraiser
from worthit.learners.auto.task.basis import Basis
from worthit.learners.auto.task.features import Features
from worthit.learners.auto.task.fit import Fit
from worthit.learners.auto.task.imputer import Imputer
from worthit.learners.auto.task.jump import Jump
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.model import Model
from worthit.learners.auto.task.noise import Noise
from worthit.learners.auto.task.queries import pay_query, time_query
from worthit.learners.auto.task.tips import Tips
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.level import Level
from worthit.learners.auto.value.market import Market
from worthit.learners.auto.value.pace import ShiftingPace
from worthit.learners.base import Offer, Outcome

Stored = list[Any]

_OVERRUN_MEMORY = 300
_OVERRUN_RECEIPT = 3


def state(data: bytes, tuning: Tuning) -> State:
    return _state(msgpack.decode(data), tuning)


def experience(data: bytes, tuning: Tuning) -> Experience:
    stored, cost_per_distance = msgpack.decode(data)
    return Experience(_state(stored, tuning), cost_per_distance)


def lessons(offer: Offer, outcome: Outcome, receipt: tuple[float, ...]) -> bytes:
    """A report's receipt as a lesson. What it taught of time is too little to take back."""
    serial, *taught = (
        receipt[: None if outcome.duration_s is None else -_OVERRUN_RECEIPT] or receipt
    )
    if not taught:
        return Lesson(int(serial)).pack()
    target, noise, log_kept, square, _, _, *parts = taught
    if offer.quote is None:
        # Before the features stand the jumps, and a pair of numbers for each input.
        parts = parts[1 + 4 * int(parts[0]) + 2 * len(pay_query(offer)[1].inputs) :]
    # A weight is raised by the discounts before it, since `_model` applies all of them.
    scale = math.exp(min(-log_kept, 30))
    pairs = [(y, scale * weight) for y, weight in zip(parts[::2], parts[1::2], strict=True)]
    return Lesson(int(serial), target, scale / noise, square, 0.0, pairs).pack()


def _state(stored: Stored, tuning: Tuning) -> State:
    offers, shifts, models, market, pace, overrun, probes, recent, usual, _ = stored
    task = Appraiser({case: _model(model, tuning) for case, model in models.items()})
    task.imputer, task.time_model = convert(usual, Imputer), _time_model(overrun, tuning)
    for duration_s, *shown, feature_pay in struct.iter_unpack("<4d", recent[0]):
        quote, distance = (None if math.isnan(value) else value for value in shown)
        now = task.appraise(Offer(duration_s, quote, distance), 0.0, tuning)
        task.recent.add(now.offer, math.nan, now.time_s, feature_pay, 0.0, tuning)
    level = Level(
        _market(market),
        convert([*pace[:-1], _cusum(pace[-1])], ShiftingPace),
        threshold_per_s=market[1],
        offers=offers,
        skipped=(0, offers),
        arrivals=offers,
        shifts=shifts,
    )
    return State(task, level, convert(probes, Explorer))


def _market(stored: Stored) -> Market:
    (offers, _, pays, times_s), _, typical_pay, typical_s, *_ = stored
    market = Market(typical_pay, typical_s, offers)
    # Entries were merged without their counts, so each is taken to hold tasks of the mean length.
    total_s = sum(times_s)
    for pay, time_s in zip(pays, times_s, strict=True):
        count = max(offers * time_s / total_s if total_s else offers / len(pays), 1e-3)
        market.insert((pay / count, time_s / count), count)
    return market


def _cusum(watch: Stored) -> Cusum:
    values, mean, variance, *_ = watch
    return Cusum(values, mean, variance).calmed()


def _model(stored: Stored, tuning: Tuning) -> Model:
    fit, (reports, receipts), _, settled, _, inherited, serial, started_after, *rest = stored
    upkeep_at_age, _, tips, _, shifts = rest
    model = Model(
        fit and _fit(fit, tuning),
        settled=settled,
        inherited=inherited,
        serial=serial,
        started_after=started_after,
        next_upkeep=started_after + upkeep_at_age if settled else 0,
        discounts=[(serial, math.exp(max(fit[-1], -30)))] if fit else [],
        tips=convert(tips[:3], Tips),
        shifts=shifts,
    )
    for number, (offer, reward) in reports.items():
        model.warm_up.add(number, pay_query(Offer(*offer))[1], reward, tuning)
    for number, (target, noise) in receipts.items():
        model.warm_up.lessons[number] = Lesson(number, target, 1 / noise).pack()
    return model


def _fit(stored: Stored, tuning: Tuning) -> Fit:
    unit, basis, (variances, evidence, _, steps), noise, features, detail, _ = stored
    basis = _typed(basis, Basis)
    fit = Fit.blank(basis, unit, features[0], tuning, anchored=detail is None)
    # The upper triangle of the precision, bordered by the totals.
    bordered = np.zeros((basis.width + 1, basis.width + 1))
    bordered[np.triu_indices(basis.width + 1)] = np.frombuffer(evidence, "<f8")
    fit.lines.precision = Triangle.of(bordered[:-1, :-1].T)
    fit.lines.totals = bordered[:-1, -1].tolist()
    fit.lines.kernel_variances, fit.lines.steps = variances, [tuple(step) for step in steps]
    squares, weights, band_variances, _, reports = noise
    fit.noise = _typed([squares, weights, band_variances, reports], Noise)
    fit.features = convert(features, Features)
    if fit.jumps is not None:
        for knot, heights in detail[1].items():
            fit.jumps.watched[knot] = jump = Jump.suspected(tuning)
            jump.precisions, jump.totals = _typed(heights, tuple[Singles, Singles])
    fit.solve(tuning)
    return fit


def _time_model(overrun: Stored, tuning: Tuning) -> Model | None:
    """The straight line that was stored, told to a new fit as reports that lie on it."""
    fixed_s, share, reports, usual_s, (weight, *_), _ = overrun
    if not weight:
        return None
    durations_s = (usual_s / 2, usual_s, 2 * usual_s)
    basis = Basis.over([(duration_s,) for duration_s in durations_s], (tuning.time_knots,), tuning)
    fit = Fit.blank(basis, usual_s / 2, tuning.time_scale, tuning, anchored=True)
    for duration_s in durations_s:
        blank = fit.estimate(time_query(Offer(duration_s)), tuning)
        target = (fixed_s + share * duration_s) / (fit.unit * blank.size)
        count = min(max(reports, tuning.rebuilds[-1]), _OVERRUN_MEMORY) / len(durations_s)
        fit.lines.add(blank.row, target, count / fit.noise.variance(blank.size))
    fit.solve(tuning)
    return Model.carrying(fit, tuning)


def _typed(stored: Stored, kind: type) -> Any:
    return convert(stored, kind, dec_hook=unpack)
