"""How a file's columns of money relate: which are the same, and which add up to which."""

from functools import cache

import numpy as np

from worthit_tools.logs.columns.contents import amounts, holds_money
from worthit_tools.logs.table import Column, Table, mostly, nearly_all
from worthit_tools.logs.vocabulary import FEE_WORDS, Role, fit, names_own_pay, roles_of, words_of
from worthit_tools.play import Floats

# Each part of a sum may be rounded by itself.
TOLERANCE = 0.025
# Every subset of the columns is tried.
MOST_PARTS = 11
# Fewer rows than this may add up by chance.
FEWEST_ROWS = 3
_MONEY = {Role.REWARD, Role.PART_OF_PAY, Role.EXTRA_PAY, Role.QUOTE, Role.COST, Role.REFUND}


class Sums:
    """All answers come from one sample of the rows, in which a blank is zero."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.values = cache(self._values)
        self.signs_in = cache(self._signs_in)

    def same(self, first: Column, second: Column) -> bool:
        """Whether they are equal wherever both have an amount."""
        one, other = self._where_both(first, second)
        return nearly_all(np.abs(one - other) <= TOLERANCE)

    def times_larger(self, whole: Column, part: Column) -> float:
        """How many times `part` the `whole` is, or 0 if it is often smaller or only a multiple.

        A fixed multiple is the same money in another currency, or before a commission.
        """
        large, small = self._where_both(whole, part)
        if not nearly_all(large >= small) or small.sum() <= 0:
            return 0.0
        ratio = float(large.sum() / small.sum())
        is_multiple = nearly_all(np.abs(large / small / ratio - 1) < 0.02)
        return 0.0 if is_multiple and len(small) >= FEWEST_ROWS else ratio

    def parts_of(self, whole: Column) -> list[Column]:
        return list(self.signs_in(whole))

    def is_flat(self, column: Column) -> bool:
        """Whether it takes only a few amounts, as a flag-fall by day and by night does."""
        values = self.values(column)
        values = values[values != 0]
        return len(values) > FEWEST_ROWS and len(np.unique(values)) <= min(len(values) / 3, 4)

    def _values(self, column: Column) -> Floats:
        return np.nan_to_num(amounts(column.take(self.table.sample_rows)))

    def _where_both(self, first: Column, second: Column) -> tuple[Floats, Floats]:
        one, other = self.values(first), self.values(second)
        both = (one != 0) & (other != 0)
        return one[both], other[both]

    def _signs_in(self, whole: Column) -> dict[Column, int]:
        """The columns that add up to this one on most rows, with -1 for one that is taken off."""
        rows = self.values(whole) != 0
        terms = self._terms(whole)[:MOST_PARTS]
        if rows.sum() < FEWEST_ROWS or not terms:
            return {}
        values = np.array([sign * self.values(column)[rows] for column, sign in terms])
        subsets = (np.arange(1 << len(terms))[:, None] >> np.arange(len(terms))) & 1
        holds = np.abs(subsets @ values - self.values(whole)[rows]) <= TOLERANCE
        # The subset that holds on the most rows, and of those the smallest.
        best = np.lexsort((subsets.sum(axis=1), -holds.sum(axis=1)))[0]
        if subsets[best].sum() < 2 or not mostly(holds[best]):
            return {}
        return dict(term for term, used in zip(terms, subsets[best], strict=True) if used)

    def _terms(self, whole: Column) -> list[tuple[Column, int]]:
        """Columns that are named as money come first, but a part may have any name."""
        named = [column for column in self.table.columns if roles_of(column.name) & _MONEY]
        named.sort(key=lambda column: Role.EXTRA_PAY not in roles_of(column.name))
        unnamed = [column for column in self.table.columns if not roles_of(column.name)]
        return [
            (column, sign)
            for column in (*named, *unnamed)
            if holds_money(column)
            and self.values(column).any()
            and (np.abs(self.values(column) - self.values(whole)) > TOLERANCE).any()
            for sign in ((1, -1) if _may_be_taken_off(column, whole) else (1,))
        ]


def _may_be_taken_off(column: Column, whole: Column) -> bool:
    is_own_cost = fit(column.name, Role.COST) and names_own_pay(whole.name)
    return bool(words_of(column.name) & FEE_WORDS or is_own_cost)
