"""The measured gain: advised days less shadow days, where chance alone chose between them."""

import numpy as np

from worthit.agent.impact.figures import Doubt, Figure
from worthit.agent.impact.ledger import Floats, Ledger
from worthit.agent.impact.ranges import half_width
from worthit.learners.quantities import HOUR_S

FEWEST_OF_EACH = 3


def measured_gain(days: Ledger) -> Figure | Doubt:
    """Each member is held against itself, and only on days that were drawn with the same share.

    So neither who was given which share, nor what changed between two stages of a rollout, can
    pass for a gain.
    """
    if not days.shadow.any():
        return Doubt.NO_SHADOW_DAYS
    days = days[(days.share > 0) & (days.share < 1) & (days.duty_s > 0)].view(np.recarray)
    if not len(days):
        return Doubt.NO_RANDOM_DAYS
    _, series = np.unique(np.column_stack([days.member, days.share]), axis=0, return_inverse=True)
    hours, shadow = (days.duty_s + days.lull_s) / HOUR_S, days.shadow
    each = np.array([days.pay * ~shadow, hours * ~shadow, days.pay * shadow, hours * shadow])
    totals = np.array([np.bincount(series, column) for column in each], float)
    gains, weights = _compared(totals)
    counts = weights[series] > 0
    fewest = int(min(np.sum(counts & shadow), np.sum(counts & ~shadow)))
    if fewest < FEWEST_OF_EACH:
        return Doubt.TOO_FEW_DAYS
    gain = gains.sum() / weights.sum()
    gains_left, weights_left = _compared(totals[:, series] - each)
    without = (gains.sum() - gains[series] + gains_left) / (
        weights.sum() - weights[series] + weights_left
    )
    pulls = (gain - without)[counts]
    pulls = (pulls - pulls.mean()) * np.sqrt(1 - 1 / len(pulls))
    half = half_width(pulls, 2 * fewest - 2, (days.day[counts], days.member[counts]))
    return Figure(float(gain), float(gain - half), float(gain + half))


def _compared(totals: Floats) -> tuple[Floats, Floats]:
    """Each series' difference in pay per hour times its weight, and that weight."""
    advised_pay, advised_h, shadow_pay, shadow_h = totals
    hours = np.maximum(advised_h + shadow_h, 1e-12)
    return (advised_pay * shadow_h - shadow_pay * advised_h) / hours, advised_h * shadow_h / hours
