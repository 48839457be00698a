"""Each task's pay, from one column, a sum or a rate, in one currency."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.checks.evidence import agree, grows_with
from worthit_tools.logs.columns.contents import amounts as amounts_in
from worthit_tools.logs.columns.costs import CostColumns
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.columns.pay import is_bare_rate
from worthit_tools.logs.hints import DecimalMark, Hints
from worthit_tools.logs.log import Account, cite_lines
from worthit_tools.logs.parse.values.numbers import (
    Marks,
    Numbers,
    is_currency,
    read_distances,
    read_numbers,
)
from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.tasks.blanks import mended
from worthit_tools.logs.text import as_argument, fold, listed, quoted
from worthit_tools.logs.vocabulary import words_of
from worthit_tools.play import Floats

_SIGNS = {"usd": "$", "us$": "$", "eur": "€", "euro": "€", "euros": "€", "gbp": "£"}


@dataclass(frozen=True)
class Pay:
    amounts: Floats
    blank: Mask
    currency: str
    """A sign to show amounts with, or nothing."""


def read_pay(
    layout: Layout, duration_s: Floats, marks: Marks, hints: Hints, account: Account
) -> Pay:
    """In a sum, a blank part is nothing, as a tip is; a blank first part leaves the pay unknown."""
    parts: list[Numbers] = []
    amounts, blanks = np.zeros(len(duration_s)), []
    for term in layout.pay.terms:
        factors = [read_numbers(column, marks, is_currency) for column in term]
        product = np.prod([factor.values for factor in factors], axis=0)
        blank = ~np.all([column.filled for column in term], axis=0)
        if parts:
            product[blank] = 0.0
        elif hints.reward_per:
            product *= duration_s / hints.reward_per.seconds
        amounts += product
        parts += factors
        blanks.append(blank)
    currencies = {_SIGNS.get(unit, unit) for part in parts for unit in part.units}
    named = str(layout.pay)
    if hints.reward_per:
        first = str(layout.pay.first)
        named = named.replace(first, f"{first} × the {hints.reward_per.name.lower()} taken", 1)
    if len(currencies) > 1:
        raise UserError(
            f"{named} mixes currencies ({listed(sorted(currencies))}); "
            "keep the rows of one with --where, or convert them"
        )
    with_comma = any(part.mark is DecimalMark.COMMA for part in parts)
    account.columns["reward"] = named + ", with a decimal comma" * with_comma
    written = "".join([*currencies, layout.pay.first.name])
    signs = {letter for letter in written if unicodedata.category(letter) == "Sc"}
    sign = signs.pop() if len(signs) == 1 else ""
    for other in layout.pay.stand_ins:
        values = read_numbers(other, marks, is_currency).values
        amounts = mended(amounts, values, "pay", str(other), layout, account)
    if is_bare_rate(layout.pay.first) and not (hints.reward or hints.reward_per):
        _check_is_whole(layout, amounts, duration_s, marks)
    return Pay(np.round(amounts, 10), blanks[0] & np.isnan(amounts), sign)


def _check_is_whole(layout: Layout, pay: Floats, duration_s: Floats, marks: Marks) -> None:
    name, or_by_distance = layout.pay.first.name, ""
    if layout.distance:
        distance = read_distances(layout.distance, marks)
        by_distance = (distance * amounts_in(column) for column in layout.table.columns)
        if grows_with(pay, distance) or any(agree(pay, each) for each in by_distance):
            return
        product = as_argument(f"{layout.distance.name}*{name}")
        or_by_distance = f"; if it is paid by the distance, give --reward {product}"
    if not grows_with(pay, duration_s):
        raise UserError(
            f"nothing in the file shows what {layout.pay} is paid for. If it is a task's whole "
            f"pay, give --reward {as_argument(name)}; if it is an hour's, add --reward-per h"
            + or_by_distance
        )


def read_costs(costs: CostColumns, marks: Marks, account: Account) -> Floats | None:
    """A blank is nothing, and a statement writes what it takes off with a minus sign."""

    def amounts(column: Column) -> Floats:
        values = read_numbers(column, marks, is_currency).values
        if len(lines := column.lines[np.isnan(values) & column.filled]):
            account.notes.append(
                f"{column} cannot be read on {cite_lines(lines)}, and counts as 0."
            )
        return np.abs(np.nan_to_num(values))

    def total(columns: list[Column]) -> Floats:
        return np.asarray(sum(map(amounts, columns)))

    return np.maximum(total(costs.paid) - total(costs.refunded), 0) if costs.paid else None


def check_one_currency(layout: Layout, kept: Mask) -> None:
    if layout.currency is None or words_of(layout.pay.first.name) & _SIGNS.keys():
        return
    codes = sorted({fold(code).upper() for code in layout.currency.take(kept).distinct[0]} - {""})
    if len(codes) > 1:
        condition = quoted(f"{layout.currency.name}={codes[0]}")
        raise UserError(
            f"the pay is in several currencies ({listed(codes)}); "
            f"keep one, as in --where {condition}"
        )
