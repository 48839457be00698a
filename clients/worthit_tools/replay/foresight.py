"""What a driver can expect of a task: what its offer shows, allowing for how past tasks went."""

from dataclasses import dataclass, replace

import numpy as np

from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats


@dataclass(frozen=True)
class Shown:
    """A pay or a duration as each offer showed it, and the line from that to what came of it."""

    values: Floats
    factor: float = 1.0
    extra: float = 0.0
    overall: float = 1.0
    """All that came over all that was shown."""

    @property
    def expected(self) -> Floats:
        return self.values * self.factor + self.extra


def shown_time(shown_s: Floats | None, real_s: Floats, done: Mask) -> Shown:
    """It learns from the tasks that are `done`. A blank is taken to have shown the real time."""
    if shown_s is None or (line := _fit(shown_s, real_s, done)) is None:
        return Shown(real_s)
    return replace(line, values=np.where(shown_s > 0, shown_s, real_s / line.overall))


def shown_pay(quote: Floats | None, reward: Floats, done: Mask, time: Shown) -> Shown:
    """An offer with no quote is expected to pay by its length, as the others do."""
    if quote is None or (line := _fit(quote, reward, done)) is None:
        return Shown(reward)
    known = ~np.isnan(quote)
    usual = time.values * quote[known].sum() / time.values[known].sum()
    return replace(line, values=np.where(known, quote, usual))


def _fit(shown: Floats, real: Floats, done: Mask) -> Shown | None:
    """A tip or a delay is a share, or the same on every task, or in between: least squares tells.

    What comes short is always a share, so that nothing is expected to be below zero.
    """
    known = ~np.isnan(shown)
    rows = known & done if (known & done).any() else known
    before, after = shown[rows], real[rows]
    if min(before.sum(), after.sum()) <= 0:
        return None
    factor = overall = float(after.sum() / before.sum())
    spread = before - before.mean()
    if overall > 1 and spread.any():
        factor = min(max(float((spread * after).sum() / (spread**2).sum()), 1.0), overall)
    return Shown(shown, factor, (overall - factor) * float(before.mean()), overall)
