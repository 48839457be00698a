"""What a playthrough lost against the best rule, in two forms with the same expectation."""

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.play import Floats, Playthrough
from worthit_tools.simulator.scenarios import Draw


def losses(draw: Draw, played: Playthrough) -> Floats:
    """For each offer seen, |r(x) − c*·x| if it got the wrong answer and 0 if the right one."""
    surplus = draw.surplus[: len(played)]
    return np.maximum(np.where(played.accepted, -surplus, surplus), 0.0)


def regret(draw: Draw, played: Playthrough) -> float:
    """The sum of the losses. Luck in the offers cancels out of it, so a few runs suffice."""
    return float(losses(draw, played).sum())


def paper_regret(draw: Draw, played: Playthrough) -> float:
    """c*·T − earnings (eq. 2.5). It holds all the luck of the offers, and can be negative."""
    seen = len(played)
    spans_h = np.diff(played.offered_at_s, prepend=0.0, append=draw.horizon_s) / HOUR_S
    best_earnings = spans_h @ draw.best_threshold_per_hour[: seen + 1]
    return float(best_earnings - draw.mean_reward[:seen][played.accepted].sum())
