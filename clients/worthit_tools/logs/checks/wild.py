"""Values so far from the rest that they may be slips: a meter left on, a lost decimal mark."""

import numpy as np

from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats

# A value is wild if it is both this many times the median and, on a log scale, beyond Tukey's
# outer fence. The fence spares logs whose values span orders of magnitude, as machine jobs do.
TIMES_THE_MEDIAN = 10
FENCE_IN_QUARTILE_RANGES = 3


def wild_rows(duration_s: Floats, reward: Floats) -> dict[str, Mask]:
    return {
        "duration": _far_above(duration_s),
        "pay": _far_above(np.abs(reward)),
        "pay per hour": _far_above(np.abs(reward) / duration_s),
    }


def _far_above(values: Floats) -> Mask:
    if not (positive := values > 0).any():
        return positive
    low, median, high = np.percentile(np.log(values[positive]), [25, 50, 75])
    fence = max(high + FENCE_IN_QUARTILE_RANGES * (high - low), median + np.log(TIMES_THE_MEDIAN))
    return np.asarray(values > np.exp(fence))
