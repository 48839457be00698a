"""Chooses the columns that say what became of each offer, and reads them."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.logs.columns.contents import holds_yes_or_no
from worthit_tools.logs.columns.free import FreeColumns
from worthit_tools.logs.parse.values import outcomes
from worthit_tools.logs.table import Column, Mask, mostly
from worthit_tools.logs.vocabulary import Role, roles_of

Marked = dict[Column, Mask]


@dataclass(frozen=True)
class Verdicts:
    """For each column that has a say, the rows that it marks."""

    declined: Marked
    cancelled: Marked
    unticked: Marked
    """Rows left blank in a column like "Accepted" that has only ticks."""


def choose_verdicts(free: FreeColumns) -> Verdicts:
    declined: Marked = {}
    cancelled: Marked = {}
    unticked: Marked = {}
    if taken := free.best(Role.TAKEN, _says_if_taken):
        declined[taken] = outcomes.no(taken) | outcomes.declined(taken)
        if not declined[taken].any():
            unticked[taken] = ~taken.filled
    if refused := free.best(Role.DECLINED, holds_yes_or_no):
        declined[refused] = outcomes.yes(refused)
    statuses = free.all(Role.STATUS)
    for status in statuses:
        declined[status], cancelled[status] = outcomes.declined(status), outcomes.cancelled(status)
    if completed := free.best(Role.COMPLETED, holds_yes_or_no):
        cancelled[completed] = outcomes.no(completed)
    for column in free.all(Role.CANCELLED):
        if holds_yes_or_no(column):
            cancelled[column] = outcomes.yes(column)
        elif (worded := outcomes.cancelled(column)).any():
            cancelled[column] = worded
        elif not (statuses or completed or column.filled.all()):
            # Such as "cancelled_at" or "Cancellation reason", filled only where it applies.
            cancelled[column] = column.filled & ~outcomes.no(column)
    return Verdicts(declined, cancelled or _cancelled_under_any_name(free), unticked)


def any_of(marked: Marked, count: int) -> Mask:
    return np.asarray(np.any([np.zeros(count, dtype=bool), *marked.values()], axis=0))


def _cancelled_under_any_name(free: FreeColumns) -> Marked:
    return {
        column: column.matches(outcomes.ONLY_CANCELLED)
        for column in free.left()
        if not roles_of(column.name) and column.sample.matches(outcomes.ONLY_CANCELLED).any()
    }


def _says_if_taken(column: Column) -> bool:
    sample = column.sample
    return mostly(outcomes.yes(sample) | outcomes.no(sample) | outcomes.declined(sample))
