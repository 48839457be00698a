"""How an agent would fare at other prices, worked out from its sample when first asked.

Pay is in seconds at the level, so nothing here goes stale when the level moves.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from worthit.learners.auto.stats.arrays import Floats
from worthit.learners.auto.stats.quarantine import are_wild
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.sample import UNTAGGED, Sample, tag_of

_NEWTON_STEPS = 6
_PREMIUMS_IN_TASKS = np.r_[0, np.geomspace(0.03, 12, 23)]
_PRICES_OF_DISTANCE = np.geomspace(0.02, 3, 32)
_ENDING_STEPS, _ENDING_TASKS = 24, 6


class Pace(NamedTuple):
    """An agent that adds a premium to each task that counts."""

    loss: float
    """The share of its usual earnings that it gives up."""
    mean_s: float
    spread: float
    """Of the time from one such task to the next: its mean, and its variance over 9·mean²."""


class Curves:
    def __init__(self, sample: Sample, tuning: Tuning) -> None:
        self.records, self._wait_s = sample.records, sample.wait_s
        rows = np.frombuffer(sample.records, "<f4").reshape(-1, 4).astype(np.float64)
        pay, time_s = (np.abs(column) / (np.median(np.abs(column)) or 1.0) for column in rows.T[:2])
        is_tame = ~are_wild(pay, time_s, tuning)
        self._pay, self._time_s, self._distance, self._tags = rows[is_tame].T
        level = float(self._roots(self._pay[None])[0]) if 0 < self._wait_s < math.inf else 0.0
        self.task_s = float(self._time_s.mean()) if level > 0 else 0.0
        """0 if there is too little to go on."""
        self._pay = self._pay / (level or 1.0)
        self._paces: dict[str | None, list[Pace]] = {}
        self._overtime: tuple[float, list[float]] | None = None

    def paces(self, platform: str | None) -> list[Pace]:
        """By rising premium, from none."""
        if (known := self._paces.get(platform)) is not None:
            return known
        counts = (self._tags == tag_of(platform)) | (platform is None)
        # Offers of no known platform are dealt out by the share that this one has of the others.
        is_untagged = self._tags == UNTAGGED
        of_known = (counts[~is_untagged].sum() + 0.5) / (np.count_nonzero(~is_untagged) + 1)
        counts |= is_untagged & (np.diff(np.floor(of_known * np.arange(len(counts) + 1))) > 0)
        pay = self._pay + self.task_s * _PREMIUMS_IN_TASKS[:, None] * counts
        taken = pay > self._roots(pay)[:, None] * self._time_s
        cycle_s, counted = self._wait_s + taken * self._time_s, taken & counts
        share = counted.mean(axis=1).clip(min=1e-9)
        mean_s = cycle_s.mean(axis=1) / share
        variance = self._wait_s**2 + ((cycle_s - mean_s[:, None] * counted) ** 2).mean(axis=1)
        loss = 1 - (taken * self._pay).mean(axis=1) / cycle_s.mean(axis=1)
        columns = (loss.clip(min=0), mean_s, variance / share / (9 * mean_s**2))
        if len(self._paces) > 16:
            self._paces.clear()
        return self._paces.setdefault(platform, [*map(Pace._make, np.transpose(columns).tolist())])

    @cached_property
    def rations(self) -> list[tuple[float, float]]:
        """Prices of a unit of distance, each with the share of earnings that is left for time."""
        known = np.isfinite(self._distance)
        if not (self._distance[known].any() and self._time_s[known].any()):
            return []
        speed = self._distance[known].sum() / self._time_s[known].sum()
        distance = np.where(known, self._distance, speed * self._time_s)
        prices = _PRICES_OF_DISTANCE * np.abs(self._pay).sum() / distance.sum()
        shares = self._roots(self._pay - prices[:, None] * distance)
        return list(zip(prices.tolist(), shares.tolist(), strict=True))

    def overtime_s(self, left_s: float, price: float) -> float:
        """What it adds to V that the end may be passed, at this multiple of the level."""
        if left_s <= 0:
            return price * left_s
        # The level moves a little with every offer, which is no reason to solve again.
        price = price and math.exp(round(math.log(price), 1))
        if self._overtime is None or self._overtime[0] != price:
            self._overtime = price, self._solve_overtime(price)
        added = self._overtime[1]
        steps = min(_ENDING_STEPS * math.sqrt(left_s / self.ending_s), _ENDING_STEPS - 1e-9)
        return added[int(steps)] + steps % 1 * (added[int(steps) + 1] - added[int(steps)])

    @property
    def ending_s(self) -> float:
        """For how long a shift's end is felt."""
        return _ENDING_TASKS * (self.task_s + self._wait_s)

    def _solve_overtime(self, price: float) -> list[float]:
        """The paper's Proposition 2.1 by implicit Euler steps: with overtime, less without."""
        left_s = self.ending_s * np.linspace(0, 1, _ENDING_STEPS + 1) ** 2
        values = np.zeros((2, len(left_s)))
        for k in range(1, len(left_s)):
            step_s = left_s[k] - left_s[k - 1]
            values[:, k] = values[:, k - 1] + step_s
            after_s = left_s[k] - step_s / 2 - self._time_s
            late = after_s < 0
            worth = self._pay + np.array([np.interp(after_s, left_s, row) for row in values])
            worth[0] += late * price * after_s
            worth[1, late] = -math.inf
            # The value in the middle of the step is the one that offers are held against.
            middle, rate = values[:, k - 1].copy(), step_s / 2 / self._wait_s / len(after_s)
            for _ in range(3):
                taken = worth > middle[:, None]
                total = np.where(taken, worth, 0).sum(axis=1)
                middle = (values[:, k - 1] + rate * total) / (1 + rate * taken.sum(axis=1))
            values[:, k] = 2 * middle - values[:, k - 1]
        added: list[float] = (values[0] - values[1]).tolist()
        return added

    def _roots(self, pay: Floats) -> Floats:
        """The paper's threshold, for each row of pays."""
        roots, idle_s = np.zeros(len(pay)), self._wait_s * pay.shape[1]
        for _ in range(_NEWTON_STEPS):
            taken = pay > roots[:, None] * self._time_s
            roots = (taken * pay).sum(axis=1) / (idle_s + taken @ self._time_s)
        return roots
