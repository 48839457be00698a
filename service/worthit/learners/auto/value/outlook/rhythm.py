"""How the offer rate and pay vary by place, hour and weekday, and where their levels stand now."""

from dataclasses import dataclass, replace

import numpy as np

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook import kernels
from worthit.learners.auto.value.outlook.arrays import Flags, Floats, Ints, pairs, sum_by
from worthit.learners.auto.value.outlook.kernels import BLOCK_HOURS, BLOCKS_A_DAY, DAYS
from worthit.learners.auto.value.outlook.records import NO_OFFER, Offers, Rows, Waits
from worthit.learners.auto.value.outlook.regression import Factor, Regression
from worthit.learners.auto.value.outlook.states import States
from worthit.learners.quantities import HOUR_S

_SWEEPS = 3
# A wait is shared among the hours that it spans, in pieces.
_PIECE_S = HOUR_S / 2
_MOST_PIECES = 12


@dataclass(frozen=True)
class Rhythm:
    """Arrays by hour have 1 row if the hour does not matter, 24, or 168 if the weekday does."""

    offers_per_s: Floats
    """λ by hour and state."""
    pay_factor: Floats
    """What pay is multiplied by, by hour."""
    offers: Offers
    """The offers, their pay brought to a factor of 1."""
    waits: Waits
    """The waits, without those that turned out to be breaks."""

    @property
    def worked(self) -> Floats:
        """How much of the evidence is from each hour."""
        hours = len(self.pay_factor)
        return sum_by(self.offers.hour_of(hours), self.offers.weight, hours)

    @property
    def visitors(self) -> Ints:
        """How many members have been in each state."""
        offers, waits = self.offers, self.waits
        _, visited = pairs(np.r_[offers.state, waits.state], np.r_[offers.member, waits.member])
        return np.bincount(visited, minlength=self.offers_per_s.shape[1])


def fit_rhythm(offers: Offers, waits: Waits, states: States, tuning: Tuning) -> Rhythm:
    today = int(offers.day.max())
    rate, real = _fit_rate(offers, waits, states, today, tuning)
    pay = _fit_pay(offers, today, tuning)
    rates, factors = _forecast(rate, len(states)), _forecast(pay, 1)
    hours = next(n for n in (1, 24, 168) if _repeats(rates, n) and _repeats(factors, n))
    plain_offers = replace(offers, pay=offers.pay / pay.rates())
    return Rhythm(rates[:hours], factors[:hours, 0], plain_offers, waits.take(real))


def _fit_rate(
    offers: Offers, waits: Waits, states: States, today: int, tuning: Tuning
) -> tuple[Regression, Flags]:
    """log λ = base + place + hour + weekday + day + place by hour. Also which waits are real."""
    pieces, wait = _cut(waits)
    ends_in_offer = np.r_[wait[1:] != wait[:-1], True] & (pieces.offer_state != NO_OFFER)
    alike = kernels.places(
        states,
        offers,
        traits="traits" not in tuning.without,
        neighbours="neighbours" not in tuning.without,
    )
    place_block = pieces.state * BLOCKS_A_DAY + pieces.hour // BLOCK_HOURS
    factors = {
        "place": Factor(pieces.state, len(states), pieces.stretch, alike),
        **_time_factors(pieces, today),
        "place by hour": Factor(
            place_block, len(states) * BLOCKS_A_DAY, pieces.day, kernels.hours_of_a_place()
        ),
    }
    if is_for_moves := waits.watched.all():
        for name in ("place", "place by hour"):
            factors[name].more_log_evidence = tuning.log_evidence_to_move
    model = _regression(factors, tuning)
    real = ~waits.doubtful
    for _ in range(_SWEEPS):
        weight = pieces.weight * real[wait]
        model.sweep(weight * ends_in_offer, weight * pieces.length_s)
        if is_for_moves and factors["place"].variance and factors["hour"].variance:
            factors["place by hour"].least_variance = tuning.least_own_rhythm
        # What is too long for a wait downtown can be an ordinary one in the suburbs.
        offers_due = sum_by(wait, pieces.length_s * model.rates())
        if "long waits" not in tuning.without:
            real = ~waits.doubtful | (offers_due < tuning.break_in_offers)
    return model, real


def _fit_pay(offers: Offers, today: int, tuning: Tuning) -> Regression:
    """log(pay / what a task that long pays) = base + hour + weekday + day."""
    model = _regression(_time_factors(offers, today), tuning)
    pay = np.maximum(offers.pay, 0)
    if pay.any():
        design = np.c_[np.ones(len(offers)), offers.time_s / offers.time_s.mean()]
        usual = np.maximum(design @ np.linalg.lstsq(design, pay)[0], 0.1 * pay.mean())
        for _ in range(_SWEEPS - 1):
            model.sweep(offers.weight * pay, offers.weight * usual)
    return model


def _regression(factors: dict[str, Factor], tuning: Tuning) -> Regression:
    used = {name: factor for name, factor in factors.items() if name not in tuning.without}
    return Regression(used, tuning.least_log_evidence)


def _time_factors(rows: Rows, today: int) -> dict[str, Factor]:
    hour, day = rows.hour, rows.day
    week_block = day % 7 * BLOCKS_A_DAY + hour // BLOCK_HOURS
    recent_day = np.clip(day - today + DAYS - 2, 0, DAYS - 2)
    return {
        "hour": Factor(hour, 24, day, kernels.hours()),
        "weekday": Factor(week_block, 7 * BLOCKS_A_DAY, day, kernels.weekdays()),
        "day": Factor(recent_day, DAYS, rows.stretch, kernels.days()),
    }


def _forecast(model: Regression, states: int) -> Floats:
    """By hour of the week and state, at tomorrow's level."""
    hour, state = np.arange(168)[:, None], np.arange(states)
    levels = {
        "place": state,
        "hour": hour % 24,
        "weekday": hour // BLOCK_HOURS,
        "day": np.array(DAYS - 1),
        "place by hour": state * BLOCKS_A_DAY + hour % 24 // BLOCK_HOURS,
    }
    logs: Floats = np.full((168, states), model.base)
    for name, factor in model.factors.items():
        logs += factor.effects[levels[name]]
    return np.exp(logs)


def _repeats(by_hour: Floats, hours: int) -> bool:
    return np.array_equal(by_hour, np.roll(by_hour, hours, axis=0))


def _cut(waits: Waits) -> tuple[Waits, Ints]:
    """The waits in equal pieces, each timed at its middle, and the wait that each is part of."""
    counts = np.clip(np.ceil(waits.length_s / _PIECE_S), 1, _MOST_PIECES).astype(np.intp)
    wait = np.repeat(np.arange(len(waits)), counts)
    position = np.arange(len(wait)) - (np.cumsum(counts) - counts)[wait]
    pieces = waits.take(wait)
    length_s = pieces.length_s / counts[wait]
    middle_s = pieces.local_s + (position + 0.5) * length_s
    return replace(pieces, length_s=length_s, local_s=middle_s), wait
