"""Chooses the columns of what each task cost. A toll is one only if it comes out of the pay."""

from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.contents import holds_money
from worthit_tools.logs.columns.free import FreeColumns
from worthit_tools.logs.columns.pay import PayColumns
from worthit_tools.logs.columns.sums import Sums
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.table import Column, nearly_all
from worthit_tools.logs.text import as_argument
from worthit_tools.logs.vocabulary import (
    CURRENCY_WORDS,
    FUEL_WORDS,
    TOLL_WORDS,
    Role,
    fit,
    names_own_pay,
    words_of,
)

NO_COST = "none"


@dataclass(frozen=True)
class CostColumns:
    paid: list[Column]
    refunded: list[Column]
    """What was paid back beside the pay, and so lowers the cost."""
    per_distance: Column | None
    notes: list[str]
    has_fuel: bool = False

    def __str__(self) -> str:
        return " less ".join([" + ".join(map(str, self.paid)), *map(str, self.refunded)])


def choose_costs(free: FreeColumns, pay: PayColumns, sums: Sums, hints: Hints) -> CostColumns:
    if hints.cost == NO_COST and not free.table.find(NO_COST):
        return CostColumns([], [], None, [])
    per_distance = free.best(Role.COST_PER_DISTANCE, holds_money)
    if hints.cost:
        asked = _asked_costs(free, hints.cost)
        return CostColumns(asked, [], per_distance, [], any(map(_is_fuel, asked)))

    added = [term[0] for term in pay.terms]
    signs = dict.fromkeys(added[1:], 1)
    for column in added:
        signs |= sums.signs_in(column)

    def named(role: Role) -> list[Column]:
        columns = (each for each in free.table.columns if fit(each.name, role))
        return [each for each in columns if each is not pay.first and _has_amounts(each)]

    outlays, refunds = named(Role.COST), named(Role.REFUND)
    # A refund in the pay shows a cost, even where no column has that cost itself.
    outlays = outlays or [refund for refund in refunds if refund in signs]
    has_fuel = any(_is_fuel(each) and _is_on_each_task(each, pay, sums) for each in outlays)
    outlays = _without_repeats([each for each in outlays if not (per_distance and _is_fuel(each))])
    paid, notes = [], []
    for column in outlays:
        if reason := _why_no_cost(column, signs.get(column, 0), pay, sums):
            notes.append(f"{column} is not taken off the pay: {reason}.")
            continue
        paid.append(free.take(column))
        if column in signs:
            notes.append(f"{column} is in the pay, but was paid out too, so it is taken off.")
        elif _is_fuel(column):
            notes.append(f"{column} is taken off the pay, so leave it out of --cost-per-distance.")
        elif column.name != "cost":
            notes.append(
                f"{column} is taken off the pay. If it is off already, or was paid back on top, "
                f"give --cost {NO_COST}."
            )
    refunded = [refund for refund in refunds if paid and refund not in signs]
    return CostColumns(paid, refunded, per_distance, notes, has_fuel)


def _asked_costs(free: FreeColumns, names: str) -> list[Column]:
    asked = free.asked_several(names, "+", "--cost")
    for column in asked:
        if column.filled.any() and not holds_money(column):
            raise UserError(f"--cost: cannot read {column.cite(column.filled)}, as money")
    return asked


def _without_repeats(outlays: list[Column]) -> list[Column]:
    """A total stands for its parts, and "toll_local" for "toll_usd"."""
    kinds: dict[frozenset[str], Column] = {}
    for column in sorted(outlays, key=lambda each: "usd" in words_of(each.name)):
        kinds.setdefault(words_of(column.name) - CURRENCY_WORDS - {"local"}, column)
    is_total = [
        words for words in kinds if "total" in words and not words & (TOLL_WORDS | FUEL_WORDS)
    ]
    return [kinds[words] for words in is_total[:1] or kinds]


def _is_on_each_task(column: Column, pay: PayColumns, sums: Sums) -> bool:
    return nearly_all(sums.values(column)[sums.values(pay.first) != 0] != 0)


def _is_fuel(column: Column) -> bool:
    return bool(words_of(column.name) & FUEL_WORDS)


def _has_amounts(column: Column) -> bool:
    return holds_money(column) and bool(column.matches("[1-9]").any())


def _why_no_cost(column: Column, sign: int, pay: PayColumns, sums: Sums) -> str | None:
    """`sign` is the one that the column has in the sum that makes the pay, or 0."""
    words, pay_words = words_of(column.name), words_of(pay.first.name)
    amounts, earned = sums.values(column), sums.values(pay.first)
    if sign:
        return (
            f"the sums show that {pay.first} has it off already"
            if sign * amounts.sum() < 0
            else None
        )
    if "reward" in pay_words:
        return None
    if "aftercosts" in pay_words:
        return f"by its name, {pay.first} has it off already"
    if _is_fuel(column) and not _is_on_each_task(column, pay, sums):
        return "a full tank is not the cost of one task. --cost-per-distance counts fuel"
    if np.abs(amounts[earned != 0]).sum() >= earned.sum():
        return "it is as large as the pay, so it may be what the customer paid"
    unless = f". If it came out of your pay, give --cost {as_argument(column.name)}"
    if "beforecosts" in pay_words:
        return None
    if pay_words & {"net", "netto", "neto", "profit"}:
        return f"{pay.first} is taken to have it off already{unless}"
    fares = [each for each in sums.table.columns if "fare" in words_of(each.name)]
    is_beside_a_fare = any(not names_own_pay(fare.name) for fare in fares)
    holds_all = pay_words & {"gross", "total"} and not sums.parts_of(pay.first)
    if words & TOLL_WORDS and is_beside_a_fare and not holds_all:
        return f"the customer is taken to pay it on top of the fare{unless}"
    return None
