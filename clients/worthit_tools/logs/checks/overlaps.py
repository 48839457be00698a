"""Tasks that overlap in time: are they one courier's stacked orders, or several drivers' trips?"""

from collections.abc import Iterable

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.logs.checks.gaps import LONGEST_WAIT_S
from worthit_tools.logs.table import Column, nearly_all
from worthit_tools.logs.tasks.spells import Spells
from worthit_tools.logs.text import as_argument

# This share of overlaps may be slips of the clock, and that share an order added now and then.
SLIPS, OCCASIONAL = 0.02, 0.3
MOST_STACKED = 4
# A stacked order comes early in the one before, and a queued ride late. Chance puts 42% between.
EARLY, LATE = 1 / 3, 3 / 4
LONGEST_SHIFT_S = 16 * HOUR_S
FEWEST_TASKS_EACH = 5

_OR_STACKED = "if they are one courier's stacked or batched orders, give --stacked"


def why_mixed(tasks: Spells, *, agents_are_named: bool, labels: Iterable[Column]) -> str | None:
    """Why these cannot be taken for stacked orders. `labels` are in the order of the tasks."""
    several = (
        "its tasks overlap in time, as when it mixes several drivers. --agent names their column, "
        "and --slots treats them as one fleet"
    )
    if not agents_are_named and _never_rests(tasks):
        return several
    several += f"; {_OR_STACKED}"
    if np.percentile(tasks.running(), 90) > MOST_STACKED:
        return several
    if agents_are_named or tasks.overlap_share <= OCCASIONAL:
        return None
    for column in labels:
        if _tells_agents_apart(column, tasks):
            return (
                f"its tasks overlap in time, but never under one value of {column}. If that names "
                f"the driver, give --agent {as_argument(column.name)}; {_OR_STACKED}"
            )
    progress = tasks.progress()
    progress = progress[~np.isnan(progress)]
    return None if nearly_all((progress <= EARLY) | (progress >= LATE)) else several


def _never_rests(tasks: Spells) -> bool:
    """Whether most tasks lie in stretches longer than anyone works."""
    firsts = np.flatnonzero(~(tasks.gaps_s <= LONGEST_WAIT_S))
    counts = np.diff(firsts, append=len(tasks.at))
    stretches_s = tasks.at[firsts + counts - 1] - tasks.at[firsts]
    return bool(2 * counts[stretches_s > LONGEST_SHIFT_S].sum() > len(tasks.at))


def _tells_agents_apart(column: Column, tasks: Spells) -> bool:
    names, codes = column.distinct
    if not 1 < len(names) <= len(codes) / FEWEST_TASKS_EACH:
        return False
    order = np.argsort(codes, kind="stable")
    apart = Spells(tasks.at[order], tasks.length_s[order], codes[order])
    # Labels dealt at random would leave one overlap in so many.
    by_chance = tasks.overlaps.sum() / len(names)
    return bool(by_chance >= FEWEST_TASKS_EACH - 1 and apart.overlaps.sum() <= by_chance / 10)
