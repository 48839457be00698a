"""One steady market: the paper's λ, law of X and r, and the exact c* that follows from them."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from numpy.polynomial import polynomial
from pydantic import Field, model_validator

from worthit.learners.quantities import HOUR_S, LARGEST, Checked, Money, Seconds
from worthit_tools.play import Floats
from worthit_tools.simulator.scenarios.durations import Durations
from worthit_tools.simulator.scenarios.noise import Noise


class PayPiece(Checked):
    """Mean pay from one duration up to the next piece: a₀ + a₁x + a₂x² + …, with x in hours."""

    from_s: Seconds = 0.0
    coefficients: Annotated[list[Money], Field(min_length=1, max_length=7)]


class Share(NamedTuple):
    """What some of the durations add to the average offer."""

    chance: float
    reward: float
    hours: float


class Market(Checked):
    starts_at: Annotated[float, Field(ge=0, lt=1)] = 0.0
    """The share of the horizon after which this market replaces the one before."""
    offers_per_hour: Annotated[float, Field(ge=1e-6, le=1e6)]
    durations: Durations
    pay: Annotated[list[PayPiece], Field(min_length=1)]
    noise: Noise = Noise(kind="normal", scale=0.0)

    @model_validator(mode="after")
    def _check_pay(self) -> Self:
        starts = [piece.from_s for piece in self.pay]
        if starts[0] != 0 or any(first >= second for first, second in pairwise(starts)):
            raise ValueError("the from_s of pay must start at 0 and rise")
        if max(map(abs, self.reward_range)) > LARGEST / 1000 or self.noise.scale > 1e5:
            raise ValueError("pay must stay within 1e9 of zero, and its noise scale under 1e5")
        return self

    def mean_reward(self, duration_s: Floats) -> Floats:
        """r(x)."""
        reward = np.empty_like(duration_s)
        for piece in self.pay:
            inside = duration_s >= piece.from_s
            reward[inside] = polynomial.polyval(duration_s[inside] / HOUR_S, piece.coefficients)
        return reward

    @cached_property
    def reward_range(self) -> tuple[float, float]:
        """E and D: the extremes of r between the shortest duration and the longest."""
        rewards: list[float] = []
        shortest, longest = self.durations.min_s / HOUR_S, self.durations.max_s / HOUR_S
        for piece, start, stop in self._pieces(shortest, math.nextafter(longest, math.inf)):
            stop = min(stop, longest)
            turns = _roots_between(polynomial.polyder(piece.coefficients).tolist(), start, stop)
            rewards += [float(polynomial.polyval(x, piece.coefficients)) for x in turns]
        return min(rewards), max(rewards)

    @cached_property
    def best_threshold_per_hour(self) -> float:
        """c*, the root of Φ (eq. 2.4). Each step of Newton's method is what the last rule earns."""
        threshold = 0.0
        while True:
            taken = self.worth_taking(threshold)
            earned = taken.reward / (1 / self.offers_per_hour + taken.hours)
            if earned <= threshold:
                return threshold
            threshold = earned

    @cached_property
    def hours_per_offer(self) -> float:
        """The time from one offer to the next under the best rule, work included."""
        return 1 / self.offers_per_hour + self.worth_taking(self.best_threshold_per_hour).hours

    def worth_taking(self, threshold_per_hour: float) -> Share:
        """The share of the durations with r(x) ≥ c·x."""
        shares = [self.between(*span) for span in self.spans_above(threshold_per_hour)]
        return _total(shares)

    def spans_above(self, threshold_per_hour: float) -> list[tuple[float, float]]:
        """The ranges of duration, in hours, in which r(x) ≥ c·x."""
        spans = []
        just_past_longest = self.durations.max_s / HOUR_S * (1 + 1e-12)
        for piece, start, stop in self._pieces(0.0, just_past_longest):
            surplus = polynomial.polysub(piece.coefficients, [0.0, threshold_per_hour]).tolist()
            for low, high in pairwise(_roots_between(surplus, start, stop)):
                if polynomial.polyval((low + high) / 2, surplus) >= 0:
                    spans.append((low, high))
        return spans

    def between(self, start_h: float, stop_h: float) -> Share:
        """The share of the durations with start ≤ x < stop."""
        moment = self.durations.moment
        reward = math.fsum(
            coefficient * moment(power, start, stop)
            for piece, start, stop in self._pieces(start_h, stop_h)
            for power, coefficient in enumerate(piece.coefficients)
        )
        return Share(moment(0, start_h, stop_h), reward, moment(1, start_h, stop_h))

    def _pieces(self, start_h: float, stop_h: float) -> Iterator[tuple[PayPiece, float, float]]:
        """Each piece of pay that meets a range of hours, with the part that it covers."""
        edges = [piece.from_s / HOUR_S for piece in self.pay] + [math.inf]
        for piece, (start, stop) in zip(self.pay, pairwise(edges), strict=True):
            start, stop = max(start, start_h), min(stop, stop_h)
            if start < stop:
                yield piece, start, stop


def _roots_between(coefficients: list[float], start: float, stop: float) -> list[float]:
    """A polynomial's real roots inside a range, in order, with the two ends around them."""
    roots = polynomial.polyroots(polynomial.polytrim(coefficients, tol=1e-100))
    inside = [float(root.real) for root in roots if not root.imag and start < root.real < stop]
    return [start, *sorted(inside), stop]


def _total(shares: Sequence[Share]) -> Share:
    return Share(
        math.fsum(share.chance for share in shares),
        math.fsum(share.reward for share in shares),
        math.fsum(share.hours for share in shares),
    )
