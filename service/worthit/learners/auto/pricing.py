"""Gathers what the terms of V are given, from the state and the outlook."""

from worthit.learners.auto.review import first_sample
from worthit.learners.auto.state import State
from worthit.learners.auto.stats.scale import NEGLIGIBLE
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.bookings.demand import Demand
from worthit.learners.auto.value.bookings.forecast import Forecast
from worthit.learners.auto.value.curves import Curves
from worthit.learners.auto.value.outlook import Table
from worthit.learners.auto.value.prices import Prices
from worthit.learners.auto.value.sample import Sample, is_needed
from worthit.learners.base import Offer, Outlook, Terms
from worthit.learners.quantities import HOUR_S
from worthit.learners.situation import Situation


class Pricing:
    """It keeps what is dear to derive from the state, until that part of the state changes."""

    __slots__ = ("_curves", "_forecast", "_tuning")

    def __init__(self, tuning: Tuning) -> None:
        self._tuning = tuning
        self._curves: Curves | None = None
        self._forecast: Forecast | None = None

    def at(
        self, offer: Offer, now: Situation, state: State, outlook: Outlook | None, terms: Terms
    ) -> Prices:
        level, tuning, table = state.level, self._tuning, None
        per_s = level.per_s(offer, terms, tuning)
        if isinstance(outlook, Table) and outlook.holds_for(now) and not now.is_booked:
            table = outlook.of(now)
            if level.prices is None:
                per_s = level.beside(per_s, table.level_per_s, tuning)
        prices = Prices(per_s, level.prices, table, tuning.unused_tasks * level.market.typical_s)
        if now.shift_ends_at is not None or now.bonuses:
            overtime = terms.overtime_per_hour
            turn_s = level.market.typical_s + level.wait_s(terms)
            prices.lasts_s = tuning.place_lasts[now.roams] * turn_s
            prices.cost_per_distance = terms.cost_per_distance
            prices.overtime_per_s = None if overtime is None else overtime / HOUR_S
            if per_s > NEGLIGIBLE and is_needed(offer, terms):
                prices.curves = self._curves_of(state.sample or first_sample(state, terms, tuning))
        if now.vacancy is not None and state.demand is not None and state.demand.requests:
            prices.forecast, prices.timezone = self._forecast_of(state.demand), terms.timezone
        return prices

    def _curves_of(self, sample: Sample) -> Curves | None:
        if not sample.records:
            return None
        if self._curves is None or self._curves.records is not sample.records:
            self._curves = Curves(sample, self._tuning)
        return self._curves if self._curves.task_s else None

    def _forecast_of(self, demand: Demand) -> Forecast | None:
        if self._forecast is None or self._forecast.source is not demand.days:
            self._forecast = Forecast(demand, self._tuning)
        return None if self._forecast.is_empty else self._forecast
