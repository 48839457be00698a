"""Rules that know the market (Section 2.2). They read r(x) from the quote, and learn nothing."""

from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import Advice, Adviser
from worthit_tools.simulator.scenarios import Draw
from worthit_tools.simulator.value import ValueFunction

THRESHOLD_RULE = "oracle"
FINITE_HORIZON_RULE = "oracle_finite_horizon"
ORACLES = (THRESHOLD_RULE, FINITE_HORIZON_RULE)


class ThresholdRule(Adviser):
    """Theorem 2.2: accept if r(x) ≥ c*·x."""

    def __init__(self, draw: Draw) -> None:
        self._thresholds = iter(draw.best_threshold_per_hour.tolist())

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        assert offer.quote is not None
        threshold = next(self._thresholds)
        return Advice(offer.quote >= threshold * offer.duration_s / HOUR_S, threshold)


class FiniteHorizonRule(Adviser):
    """Proposition 2.1: accept if r(x) + v(t + x) ≥ v(t). Time is cheap when little is left."""

    def __init__(self, value: ValueFunction, horizon_h: float) -> None:
        self._value = value
        self._left_h = horizon_h

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        assert offer.quote is not None
        assert offer.waited_s is not None
        self._left_h -= offer.waited_s / HOUR_S
        self._task_h = hours = offer.duration_s / HOUR_S
        forgone = self._value(self._left_h) - self._value(self._left_h - hours)
        return Advice(offer.quote >= forgone, forgone / hours if hours else self._value.slope)

    def complete(self, advice: Advice, report: Report) -> None:
        self._left_h -= self._task_h
