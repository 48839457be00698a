"""The requests that are still to come for any hour, and what they will pay.

Those for a day come in over time, along one curve. So a day that has had more than its due so far
will get more, which is how a season shows a year before it comes.
"""

from statistics import NormalDist

import numpy as np

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.bookings.demand import LEADS_S, Demand, unpacked
from worthit.learners.auto.value.outlook.arrays import ratio, sum_by
from worthit.learners.auto.value.outlook.clock import DAY_S
from worthit.learners.quantities import HOUR_S

_NODES = np.array([NormalDist().inv_cdf((node + 0.5) / 15) for node in range(15)])
_PARTS_OF_A_DAY = 8


class Forecast:
    """A function of the requests that have been folded in, so it need not be stored."""

    def __init__(self, demand: Demand, tuning: Tuning) -> None:
        self.source, self._tuning, self._first_day = demand.days, tuning, demand.first_day
        seconds, pay = unpacked(demand.curves, len(LEADS_S), 2)
        whole_s, span_s = seconds[-1], demand.span_s
        self.is_empty = not (min(whole_s, pay[-1], span_s) > 1e-9 and demand.squares > 0)
        if self.is_empty:
            return
        self.booked_share = min(max(demand.booked_s / float(whole_s), 0.0), 1.0)
        self.sureness = demand.requests / (demand.requests + tuning.first_requests)
        # A burst of requests says little about all the time that is still to pass.
        notice_s = float(np.trapezoid(1 - seconds / whole_s, LEADS_S))
        self._trust = demand.watched_s / (demand.watched_s + tuning.first_notice * notice_s)
        self._load, self._pay_per_s = seconds / span_s, ratio(pay, seconds)
        task_s, hours = demand.squares / whole_s, unpacked(demand.hours, 24, 1)[0]
        self._by_hour = _shrunk(
            hours, np.full(24, hours.mean()), min(task_s, HOUR_S) * max(task_s / DAY_S, 1)
        )
        if demand.watched_s < DAY_S:
            self._by_hour = np.ones(24)

        asked_s, paid = np.pad(unpacked(demand.days, 2), ((0, 7), (0, 0))).T
        time_s, pays, day = unpacked(demand.latest, 3).T
        scatter = _scatter(time_s, pays)
        usual_pay = asked_s * pay[-1] / whole_s
        self._by_day = self._by_date(asked_s, self._due_s(demand, len(asked_s)), task_s, 1.0)
        self._pay_by_day = self._by_date(paid, usual_pay, task_s, scatter * pay[-1] / whole_s)
        place = (day - demand.first_day).astype(np.intp).clip(0, len(asked_s) - 1)
        self._rank_rates(time_s, ratio(pays / self._pay_by_day[place], time_s))

    def prices_per_s(self, local_s: Floats, lead_s: Floats, free: Floats, kept: float) -> Floats:
        """The expected pay rate of the `free`-th best request that is still to come for each time.

        Its rank among a Poisson stream has a gamma law, as Wilson and Hilferty give it.
        """
        day = (local_s // DAY_S - self._first_day).astype(np.intp)
        # A day that nobody has asked for yet is like the last such weekday.
        last_week = len(self._by_day) - 7
        day = np.where((day >= 0) & (day < last_week), day, last_week + (day - last_week) % 7)
        by_time = self._by_day[day] * self._by_hour[(local_s // HOUR_S % 24).astype(np.intp)]
        to_come = kept * self._trust * by_time * np.interp(lead_s, LEADS_S, self._load)
        spread = 1 / (9 * free[:, None])
        rank = free[:, None] * np.maximum(1 - spread + _NODES * np.sqrt(spread), 0) ** 3
        rates = np.interp(rank / (to_come[:, None] + 1e-12), self._shares, self._rates, right=0)
        usual_per_s = np.interp(lead_s, LEADS_S, self._pay_per_s) * self._pay_by_day[day]
        prices: Floats = (1 + self._tuning.gaps * (1 - 1 / free)) * usual_per_s * rates.mean(axis=1)
        return prices

    def _due_s(self, demand: Demand, days: int) -> Floats:
        """What each day would have been asked for by now, were all days alike."""
        part_s = DAY_S / _PARTS_OF_A_DAY
        lead_s = self._first_day * DAY_S + part_s * (np.arange(days * _PARTS_OF_A_DAY) + 0.5)
        lead_s -= demand.now_s
        came = np.interp(lead_s + demand.watched_s, LEADS_S, self._load)
        came -= np.interp(lead_s, LEADS_S, self._load)
        by_part = self._by_hour.reshape(_PARTS_OF_A_DAY, -1).mean(axis=1)
        due_s: Floats = part_s * came.reshape(days, -1) @ by_part
        return due_s

    def _by_date(self, got: Floats, due: Floats, task_s: float, unit: float) -> Floats:
        """How each day differs: by its weekday, then its season, and then by itself."""
        weekday, tuning = np.arange(len(got)) % 7, self._tuning
        day_noise, season_noise = (unit * min(task_s, n * DAY_S) for n in (1, tuning.season_days))
        factor = _shrunk(sum_by(weekday, got), sum_by(weekday, due), day_noise)[weekday]
        season = np.ones(tuning.season_days)
        got_around, due_around = (np.convolve(each, season, "same") for each in (got, due * factor))
        factor *= _shrunk(got_around, due_around, season_noise, tuning.least_season**2)
        return factor * _shrunk(got, due * factor, day_noise)

    def _rank_rates(self, time_s: Floats, rates: Floats) -> None:
        """The share of the work that pays at least each rate, as a multiple of the usual one."""
        usual = np.median(rates)
        is_tame = (rates <= self._tuning.wild_factor * usual) & (time_s > 0)
        weight = np.minimum(time_s, self._tuning.wild_factor * np.median(time_s)) * is_tame + 1e-9
        order = np.argsort(-rates * is_tame, kind="stable")
        weight, rates = weight[order] / weight.sum(), (rates * is_tame)[order]
        self._shares, self._rates = weight.cumsum(), rates / (weight @ rates or 1.0)


def _shrunk(got: Floats, due: Floats, noise: float, least_variance: float = 0.0) -> Floats:
    """got / due, believed as far as the ratios differ by more than chance.

    Chance gives an amount a variance of `noise` times its mean.

    >>> _shrunk(np.array([20.0, 180, 0]), np.array([100.0, 100, 0]), 1).round(1).tolist()
    [0.2, 1.8, 1.0]
    """
    excess, squares = float(((got - due) ** 2 - noise * got).sum()), float(due @ due)
    variance = max(excess / squares if squares else 0.0, least_variance)
    if not variance:
        return np.ones(len(got))
    prior = noise / variance + 1e-12
    return (got + prior) / (due + prior)


def _scatter(time_s: Floats, pays: Floats) -> float:
    """The variance of the pay rate over its square, from the middle of the rates."""
    rates = ratio(pays, time_s)
    low, middle, high = np.quantile(rates, (0.16, 0.5, 0.84))
    return max(float((high - low) / 2 / middle) ** 2 if middle > 0 else 1.0, 0.01)
