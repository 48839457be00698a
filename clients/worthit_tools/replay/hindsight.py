"""The best threshold for someone who knew the whole log in advance."""

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.play import Floats


def earnings_by_threshold(
    reward: Floats, duration_s: Floats, idle_s: float
) -> tuple[Floats, Floats]:
    """Each task's pay per hour, falling, and what taking it and all better ones earns per hour."""
    pay_per_hour = reward / duration_s * HOUR_S
    best_first = np.argsort(-pay_per_hour)
    spent_s = idle_s + np.cumsum(duration_s[best_first])
    return pay_per_hour[best_first], np.cumsum(reward[best_first]) / spent_s * HOUR_S


def best_threshold(reward: Floats, duration_s: Floats, idle_s: float) -> float:
    """c*. It is also the most that can be earned per hour, waits included."""
    return max(float(earnings_by_threshold(reward, duration_s, idle_s)[1].max()), 0.0)
