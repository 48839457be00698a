"""Whether a handful of rows make the result, as a meter left on overnight does."""

from dataclasses import dataclass

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Ints, Mask
from worthit_tools.replay.streams import TAKE_EVERYTHING, Stream

SMALLEST_GAIN = 0.01
"""Under this share, being choosy is not worth the trouble."""
# A few rows are one in a hundred, or up to three if that is at most one in ten.
FEW_SHARE, FEW_ROWS, FEW_ROWS_SHARE = 0.01, 3, 0.1
# They make the result if half of the gain goes with them, or pay per hour moves by this share.
LEVEL_MOVED = 0.1


@dataclass(frozen=True)
class FewRows:
    """The rows, and the result without them."""

    lines: Ints
    are_wild: bool
    """Whether these are the rows that `--drop-wild` leaves out."""
    best_threshold_per_hour: float
    per_hour: float
    accept_all_per_hour: float

    @property
    def still_gains(self) -> bool:
        gain = self.per_hour - self.accept_all_per_hour
        return gain > SMALLEST_GAIN * abs(self.accept_all_per_hour)


def find_few_rows(log: Log, stream: Stream) -> FewRows | None:
    """The suspects are the wild values, and then the tasks furthest below the threshold."""
    best, everything = stream.earned(stream.best_threshold), stream.earned(TAKE_EVERYTHING)
    gains = best - everything > SMALLEST_GAIN * abs(everything)

    def if_they_make_it(rows: Mask, *, are_wild: bool) -> FewRows | None:
        if rows.all() or not rows.any():
            return None
        rest = stream.without(rows)
        threshold = rest.best_threshold
        best_left, everything_left = rest.earned(threshold), rest.earned(TAKE_EVERYTHING)
        gain_left = (best_left - everything_left) * abs(everything)
        halved = gains and 2 * gain_left < (best - everything) * abs(everything_left)
        moved = are_wild and abs(best_left - best) > LEVEL_MOVED * abs(best)
        found = FewRows(log.line[rows], are_wild, threshold, best_left, everything_left)
        return found if halved or moved else None

    if log.wild is not None and (found := if_they_make_it(log.wild, are_wild=True)):
        return found
    return if_they_make_it(_costliest(stream), are_wild=False) if gains else None


def _costliest(stream: Stream) -> Mask:
    """The fewest tasks that hold two thirds of what taking everything loses, or else a few."""
    count = len(stream.reward)
    few = max(int(FEW_SHARE * count), min(FEW_ROWS, int(FEW_ROWS_SHARE * count)), 1)
    shortfall = (stream.best_threshold * stream.duration_s / HOUR_S - stream.reward).clip(min=0)
    shortfall *= stream.taken(TAKE_EVERYTHING)
    worst = np.argsort(-shortfall, kind="stable")[:few]
    enough = np.searchsorted(shortfall[worst].cumsum(), 2 / 3 * shortfall.sum()) + 1
    return np.isin(np.arange(count), worst[:enough])
