"""Laws of a task's duration. Each can be drawn from, and integrated in closed form."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from worthit.learners.quantities import HOUR_S, LONGEST_S, Checked, Seconds
from worthit_tools.play import Floats

PositiveSeconds = Annotated[float, Field(ge=1e-3, le=LONGEST_S)]


class Uniform(Checked):
    kind: Literal["uniform"]
    min_s: Seconds = 0.0
    max_s: PositiveSeconds

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.min_s >= self.max_s:
            raise ValueError("min_s must be less than max_s")
        return self

    def draw_s(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.uniform(self.min_s, self.max_s, count)

    def moment(self, power: int, start_h: float, stop_h: float) -> float:
        """E[X^power · 1(start ≤ X < stop)], with X in hours."""
        low, high = self.min_s / HOUR_S, self.max_s / HOUR_S
        start, stop = (min(max(hours, low), high) for hours in (start_h, stop_h))
        return (stop ** (power + 1) - start ** (power + 1)) / ((power + 1) * (high - low))


class Choice(Checked):
    """A few fixed durations. List one twice to make it twice as likely."""

    kind: Literal["choice"]
    values_s: Annotated[list[Seconds], Field(min_length=1)]

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.max_s < 1e-3:
            raise ValueError("values_s needs a duration above zero")
        return self

    @property
    def min_s(self) -> float:
        return min(self.values_s)

    @property
    def max_s(self) -> float:
        return max(self.values_s)

    def draw_s(self, generator: np.random.Generator, count: int) -> Floats:
        return generator.choice(np.array(self.values_s, dtype=float), count)

    def moment(self, power: int, start_h: float, stop_h: float) -> float:
        hours = [value_s / HOUR_S for value_s in self.values_s]
        return math.fsum(x**power for x in hours if start_h <= x < stop_h) / len(hours)


class Lognormal(Checked):
    """Many short tasks and a few very long ones. None is longer than `max_s`."""

    kind: Literal["lognormal"]
    median_s: PositiveSeconds
    sigma: Annotated[float, Field(ge=0.01, le=3)]
    max_s: PositiveSeconds

    @model_validator(mode="after")
    def _check_range(self) -> Self:
        if self.median_s > self.max_s:
            raise ValueError("median_s must not exceed max_s")
        return self

    @property
    def min_s(self) -> float:
        return 0.0

    def draw_s(self, generator: np.random.Generator, count: int) -> Floats:
        kept: Floats = np.empty(0)
        while len(kept) < count:
            drawn = generator.lognormal(math.log(self.median_s), self.sigma, count)
            kept = np.concatenate([kept, drawn[drawn <= self.max_s]])
        return kept[:count]

    def moment(self, power: int, start_h: float, stop_h: float) -> float:
        inside = self._moment_up_to(power, stop_h) - self._moment_up_to(power, start_h)
        return inside / self._moment_up_to(0, math.inf)

    def _moment_up_to(self, power: int, hours: float) -> float:
        if hours <= 0:
            return 0.0
        mu, sigma = math.log(self.median_s / HOUR_S), self.sigma
        z = (math.log(min(hours, self.max_s / HOUR_S)) - mu) / sigma - power * sigma
        return math.exp(power * mu + (power * sigma) ** 2 / 2) * math.erfc(-z / math.sqrt(2)) / 2


Durations = Annotated[Uniform | Choice | Lognormal, Field(discriminator="kind")]
