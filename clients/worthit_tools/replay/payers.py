"""What each app or shop paid."""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Labels, Log
from worthit_tools.logs.table import Mask
from worthit_tools.replay.when_where.areas import UNKNOWN, busiest
from worthit_tools.replay.when_where.profiles import NOT_GIVEN, ratio

OTHERS = "(others)"


@dataclass(frozen=True)
class Payer:
    """The tasks that were done for one app or shop."""

    name: str
    tasks: int
    earned: float
    pay_per_hour: float
    """Without any wait."""
    low: float | None
    high: float | None
    """None if too few tasks show them."""
    paid_enough: float
    """The share that reach the threshold."""


def by_payer(log: Log, labels: Labels | None, paid_enough: Mask) -> list[Payer]:
    """Of the most frequent ones, the best paid first. Empty if there is nothing to compare."""
    if labels is None:
        return []
    done = np.ones(len(log), dtype=bool) if log.taken is None else log.taken

    def payer(name: str, rows: Mask) -> Payer:
        pay, hours = log.reward[rows], log.busy_s[rows] / HOUR_S
        estimate = ratio(pay, hours)
        low, high = (estimate.low, estimate.high) if estimate else (None, None)
        earned, share = float(pay.sum()), float(paid_enough[rows].mean())
        return Payer(name, len(pay), earned, earned / float(hours.sum()), low, high, share)

    codes = labels.codes
    shown = busiest(codes[done & (codes != UNKNOWN)], fewest=1)
    named = [payer(labels.names[code], done & (codes == code)) for code in shown]
    rest = {OTHERS: ~np.isin(codes, np.append(shown, UNKNOWN)), NOT_GIVEN: codes == UNKNOWN}
    found = sorted(named, key=lambda each: -each.pay_per_hour)
    found += [payer(name, done & rows) for name, rows in rest.items() if (done & rows).any()]
    return found if len(found) > 1 else []
