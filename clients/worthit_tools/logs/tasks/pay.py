"""Each task's pay, from one column or the sum of several, in one currency."""

import unicodedata
from dataclasses import dataclass

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.layout import Layout
from worthit_tools.logs.hints import DecimalMark
from worthit_tools.logs.log import Account
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, read_numbers
from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.text import fold, listed, quoted
from worthit_tools.logs.vocabulary import words_of
from worthit_tools.play import Floats

_SIGNS = {"usd": "$", "us$": "$", "eur": "€", "euro": "€", "euros": "€", "gbp": "£"}


@dataclass(frozen=True)
class Pay:
    amounts: Floats
    blank: Mask
    currency: str
    """A sign to show amounts with, or nothing."""


def read_pay(layout: Layout, marks: Marks, account: Account) -> Pay:
    """In a sum, a blank part is nothing, as a tip is; a blank first part leaves the pay unknown."""
    parts = [read_numbers(column, marks, is_currency) for column in layout.reward]
    amounts = parts[0].values.copy()
    for column, part in zip(layout.reward[1:], parts[1:], strict=True):
        amounts += np.where(column.filled, part.values, 0.0)
    currencies = {_SIGNS.get(unit, unit) for part in parts for unit in part.units}
    named = " + ".join(map(str, layout.reward))
    if len(currencies) > 1:
        raise UserError(
            f"{named} mixes currencies ({listed(sorted(currencies))}); "
            "keep the rows of one with --where, or convert them"
        )
    with_comma = any(part.mark is DecimalMark.COMMA for part in parts)
    account.columns["reward"] = named + ", with a decimal comma" * with_comma
    written = "".join([*currencies, layout.reward[0].name])
    signs = {letter for letter in written if unicodedata.category(letter) == "Sc"}
    sign = signs.pop() if len(signs) == 1 else ""
    return Pay(np.round(amounts, 10), ~layout.reward[0].filled, sign)


def check_one_currency(layout: Layout, kept: Mask) -> None:
    if layout.currency is None or words_of(layout.reward[0].name) & _SIGNS.keys():
        return
    codes = sorted({fold(code).upper() for code in layout.currency.take(kept).distinct[0]} - {""})
    if len(codes) > 1:
        condition = quoted(f"{layout.currency.name}={codes[0]}")
        raise UserError(
            f"the pay is in several currencies ({listed(codes)}); "
            f"keep one, as in --where {condition}"
        )


def note_other_pay(chosen: list[Column], others: list[Column], account: Account) -> None:
    if others:
        account.notes.append(
            f"Pay is {' + '.join(map(str, chosen))} alone; the file also has "
            f"{listed(column.name for column in others)}. --reward names another column, "
            "or adds several up, as in --reward fare+tip."
        )
