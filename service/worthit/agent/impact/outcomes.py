"""What each offer would have paid and taken, judged by the tasks like it that were done.

The advice's own expectation will not do: it says yes just where that expectation is too high.
"""

import numpy as np

from worthit.agent.impact.ledger import Flags, Floats, Ledger

RIDGE = 1e-3
"""Only enough to make a column that no task has shown count for nothing."""
LENGTH_BANDS = 6
FEWEST_IN_A_BAND = 3


def outcomes(rows: Ledger, weights: Floats) -> tuple[Floats, Floats]:
    """Pay after costs, and seconds. Each row of `weights` gives a fit, and a row of both."""
    quoted = ~np.isnan(rows.quote)
    guess = np.where(quoted, rows.quote, np.nan_to_num(rows.expected)) - rows.cost
    traits, taken = _traits(rows, quoted), rows.taken
    done = traits[taken]
    errors = np.column_stack([rows.pay - guess, rows.busy_s - rows.time_s])[taken]
    ridge = RIDGE * np.eye(traits.shape[1])
    fits = np.array(
        [
            np.linalg.solve((weighted := done.T * each[taken]) @ done + ridge, weighted @ errors)
            for each in weights
        ]
    )
    pay = np.where(taken, rows.pay, guess + fits[:, :, 0] @ traits.T)
    time_s = np.where(taken, rows.busy_s, np.maximum(rows.time_s + fits[:, :, 1] @ traits.T, 0))
    return pay, time_s


def unsampled(rows: Ledger) -> Flags:
    """The offers with no quote, of a length or a look that was hardly ever taken."""
    hidden, length_s = np.isnan(rows.quote), rows.duration_s
    if not (samples := hidden & rows.taken).any():
        return np.asarray(hidden)
    edges = np.quantile(length_s[hidden], np.arange(1, LENGTH_BANDS) / LENGTH_BANDS)
    is_rare = (length_s < length_s[samples].min()) | (length_s > length_s[samples].max())
    for kind in (np.searchsorted(edges, length_s), rows.looked_poor.astype(int)):
        is_rare |= np.bincount(kind, samples)[kind] < FEWEST_IN_A_BAND
    return np.asarray(hidden & is_rare & ~rows.taken)


def _traits(rows: Ledger, quoted: Flags) -> Floats:
    """Without a quote, pay may bend with the length, and the advice's guess may be off."""
    length_s, expected = rows.duration_s, np.nan_to_num(rows.expected)
    bends = [np.maximum(length_s - s, 0) for s in np.quantile(length_s, (0.25, 0.5, 0.75))]
    unquoted = [np.ones(len(rows)), length_s, *bends, expected, expected == 0, rows.looked_poor]
    columns = [quoted, np.nan_to_num(rows.quote), quoted * length_s, rows.cost]
    # The advice may have learned from features what the quote and the estimate leave out.
    columns += [quoted * (expected - np.nan_to_num(rows.quote)), rows.time_s - length_s]
    traits = np.column_stack(columns + [~quoted * column for column in unquoted])
    sizes = np.sqrt(np.mean(traits**2, axis=0))
    return np.asarray(traits[:, sizes > 1e-9] / sizes[sizes > 1e-9])
