"""How two accounts of one quantity compare, on the rows that have both.

A name or a pattern only proposes a reading. It stands if another part of the file bears it out.
"""

import numpy as np

from worthit_tools.logs.table import mostly, nearly_all
from worthit_tools.play import Floats

# Rounding and small fees part two accounts of the same thing by less than this.
CLOSE = 0.1
# Pay that grows as a lower power of a task's size than this hardly depends on it.
FLAT_POWER = 0.25
FEWEST_FOR_A_TREND = 4


def ratio(one: Floats, other: Floats | None) -> float | None:
    """On the usual row."""
    ratios = _ratios(one, other)
    return float(np.median(ratios)) if len(ratios) else None


def agree(one: Floats, other: Floats | None) -> bool:
    """Whether either can stand in for the other on the usual row."""
    return mostly(np.abs(_ratios(one, other) - 1) <= CLOSE)


def holds(whole: Floats, part: Floats) -> bool:
    """Whether there is room for the part in the whole, and usually some to spare."""
    ratios = _ratios(whole, part)
    return nearly_all(ratios >= 1) and bool(np.median(ratios) > 1 + CLOSE / 2)


def grows_with(pay: Floats, size: Floats) -> bool:
    """Whether larger tasks pay more beyond doubt. A task's whole pay does, and a rate does not."""
    both = (pay > 0) & (size > 0)
    if both.sum() < FEWEST_FOR_A_TREND or not np.ptp(size[both]):
        return False
    (power, _), spread = np.polyfit(np.log(size[both]), np.log(pay[both]), 1, cov=True)
    return bool(power - 2 * np.sqrt(spread[0, 0]) > FLAT_POWER)


def _ratios(one: Floats, other: Floats | None) -> Floats:
    if other is None:
        return np.empty(0)
    both = (one > 0) & (other > 0)
    return np.asarray(one[both] / other[both])
