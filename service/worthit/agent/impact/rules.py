"""What following the advice, and taking everything, would have earned one agent.

Offers come at random, so a rule earns the pay of those that it takes, over their time plus all the
waits. Each figure is worked out from all days, and again with each day left out.
"""

import numpy as np
from msgspec import Struct

from worthit.agent.impact import depot
from worthit.agent.impact.figures import ESTIMATES, Doubt
from worthit.agent.impact.ledger import Flags, Floats, Ledger
from worthit.agent.impact.outcomes import outcomes, unsampled
from worthit.agent.impact.reporting import misses_reports, within_reach
from worthit.agent.settings import Settings
from worthit.learners.quantities import HOUR_S
from worthit.learners.registry import DEFAULT_POLICY

FEWEST_OFFERS = 50
FEWEST_TASKS = 15
FEWEST_DAYS = 4
MOST_BLOCKS = 30
"""More days than this are left out several at a time."""
PART_OF_DAY_S = 2 * HOUR_S
FEWEST_IN_A_PART = 20
NEGLIGIBLE = 0.02
"""A rule that differs from what was done on this share of the offers is judged in any market."""
MOST_UNSAMPLED = 0.05
MOST_QUEUED = 0.1
MOST_GUESSED_PRICES = 0.2


class Estimate(Struct):
    per_hour: float
    leeway: float
    """How far it may be off either way for what the records leave open, beside chance."""
    pulls: Floats
    """How far each block of days moves it. Their squares add up to its variance."""
    days: Floats
    """The first day of each block."""


def estimates(rows: Ledger, settings: Settings) -> dict[str, Estimate | Doubt]:
    units, unit = np.unique(rows.unit, return_inverse=True)
    if len(rows) < FEWEST_OFFERS or rows.taken.sum() < FEWEST_TASKS or rows.duty_s.sum() <= 0:
        return dict.fromkeys(ESTIMATES, Doubt.TOO_FEW_OFFERS)
    if len(units) < FEWEST_DAYS:
        return dict.fromkeys(ESTIMATES, Doubt.TOO_FEW_DAYS)
    if rows.booked.mean() > NEGLIGIBLE:
        return dict.fromkeys(ESTIMATES, Doubt.CHOICES_CHANGE_OFFERS)
    if misses_reports(rows, settings.slots):
        return dict.fromkeys(ESTIMATES, Doubt.MISSING_REPORTS)
    blocks = min(len(units), MOST_BLOCKS)
    block = unit * blocks // len(units)
    days = units[np.unique(np.arange(len(units)) * blocks // len(units), return_index=True)[1]]
    market = _Market(rows, settings, (block != np.arange(-1, blocks)[:, None]).astype(float))
    readings = [market.figures(available) for available in within_reach(rows)]
    return {name: _estimate([each[name] for each in readings], days) for name in ESTIMATES}


def _estimate(readings: list[Floats | Doubt], days: Floats) -> Estimate | Doubt:
    for reading in readings:
        if isinstance(reading, Doubt):
            return reading
    values = np.array(readings)
    whole, left_out = values[:, 0], values[:, 1:].mean(axis=0)
    pulls = (left_out.mean() - left_out) * np.sqrt(1 - 1 / len(days))
    return Estimate(float(whole.mean()), float(np.ptp(whole)) / 2, pulls, days)


class _Market:
    """Every rate is an array: from all days, and then without each block of them."""

    def __init__(self, rows: Ledger, settings: Settings, weights: Floats) -> None:
        self._rows, self._settings, self._weights = rows, settings, weights
        self._pay, self._time_s = outcomes(rows, weights)
        self._seen = ~np.isnan(rows.waited_s) & ~rows.at_work
        waits_s = np.where(self._seen, rows.waited_s, 0.0)
        self._parts = _parts_of_day(rows, self._seen)
        self._waits_s = (weights * waits_s) @ self._parts
        self._duty_s = (weights * rows.duty_s) @ self._parts
        self._earned = HOUR_S * _ratio(weights @ rows.pay, weights @ rows.duty_s)

    def figures(self, available: Flags) -> dict[str, Floats | Doubt]:
        follow, everything = self._following(available), self._taking_everything(available)
        return {
            "following_advice": follow,
            "taking_everything": everything,
            "gain_on_earned": _less(follow, self._earned),
            "gain_on_everything": _less(follow, everything),
        }

    def _following(self, available: Flags) -> Floats | Doubt:
        rows, slots = self._rows, self._settings.slots
        takes = rows.accept & available
        if slots > 1 and not self._was_done(takes):
            counts, guessed = depot.following(rows, self._time_s[0], available, slots)
            uncounted = np.mean(rows.shadow & ~rows.slots_given)
            by_slots = self._settings.policy.name == DEFAULT_POLICY
            if by_slots and max(guessed, float(uncounted)) > MOST_GUESSED_PRICES:
                return Doubt.SLOTS_NOT_SAMPLED
            return self._earnings(counts)
        return self._earnings(takes)

    def _taking_everything(self, available: Flags) -> Floats | Doubt:
        rows, slots = self._rows, self._settings.slots
        takes = available & (rows.leads if slots == 1 else ~rows.at_work)
        if slots == 1 or self._was_done(takes):
            return self._earnings(takes)
        return self._earnings(depot.taking_everything(rows, self._time_s[0], available, slots))

    def _earnings(self, takes: Flags | Floats) -> Floats | Doubt:
        """What was earned, moved by the choices that differ. So errors common to both cancel."""
        rows = self._rows
        if self._seen.sum() < FEWEST_OFFERS:
            return Doubt.TOO_FEW_OFFERS
        if self._settings.slots == 1 and not self._was_done(takes):
            queued = np.mean(rows.at_work[rows.taken])
            if rows.moves.any() or queued > MOST_QUEUED:
                return Doubt.CHOICES_CHANGE_OFFERS
        if (unsampled(rows) * takes).sum() > MOST_UNSAMPLED * takes.sum():
            return Doubt.PAY_NOT_SAMPLED
        if self._settings.slots > 1:
            pay = (self._weights * self._pay) @ takes
            return HOUR_S * _ratio(pay, self._weights @ rows.duty_s)
        return self._earned + self._rate(takes) - self._rate(rows.taken)

    def _was_done(self, takes: Flags | Floats) -> bool:
        rows = self._rows
        return bool(np.mean((takes != rows.taken)[~rows.at_work | rows.taken]) <= NEGLIGIBLE)

    def _rate(self, takes: Flags | Floats) -> Floats:
        """A rule sees more offers in a rush than the agent did, so parts of the day count apart."""
        chosen = self._weights * takes * self._seen
        time_s = self._waits_s + (chosen * self._time_s) @ self._parts
        rates = _ratio((chosen * self._pay) @ self._parts, time_s)
        duty_s = self._duty_s * (time_s > 0)
        return HOUR_S * _ratio((rates * duty_s).sum(axis=1), duty_s.sum(axis=1))


def _parts_of_day(rows: Ledger, seen: Flags) -> Floats:
    """A column for each part of the day. One with few offers is joined to the next."""
    # A wait belongs to the hour in which it began, or late hours would get all the long ones.
    began = rows.at - np.nan_to_num(rows.waited_s)
    hours = np.where(rows.untimed, 0, began % (24 * HOUR_S) // PART_OF_DAY_S).astype(int)
    part_of, part, offers = [], 0, 0.0
    counts = np.bincount(hours, seen)
    for count, later in zip(counts, counts.sum() - counts.cumsum(), strict=True):
        part_of.append(part)
        offers += count
        if min(offers, later) >= FEWEST_IN_A_PART:
            part, offers = part + 1, 0.0
    return np.asarray(np.eye(part + 1)[np.array(part_of)[hours]])


def _less(one: Floats | Doubt, other: Floats | Doubt) -> Floats | Doubt:
    return one if isinstance(one, Doubt) else other if isinstance(other, Doubt) else one - other


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 1e-6))
