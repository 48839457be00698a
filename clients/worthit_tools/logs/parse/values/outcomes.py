"""What a row says became of its task: taken, declined or cancelled."""

import re

from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.text import fold

_TAKEN = re.compile(r"(y|yes|t|true|1(\.0)?|accept(ed)?|taken|ja|oui|si|sim|tak|wahr|vrai)\W*")
_NOT_TAKEN = re.compile(r"(n|no|f|false|0(\.0)?|nein|non|nao|nee|nie|falsch|faux)\W*")
_DECLINED = re.compile(
    r"declin|reject|skipped|ignored|expired|missed|not.?(accept|respond)|abgelehnt|refus|rechaz"
)
_CANCELLED = re.compile(r"cancel|unfulfilled|no.?show|not.?show|storn|annul|anul|отмен")


def says_if_taken(column: Column) -> Mask:
    return column.where(lambda text: _TAKEN.fullmatch(fold(text))) | answered_no(column)


def answered_no(column: Column) -> Mask:
    """For a column like "Accepted"."""
    return column.where(lambda text: _NOT_TAKEN.fullmatch(fold(text))) | declined(column)


def declined(column: Column) -> Mask:
    return column.where(lambda text: _DECLINED.search(fold(text)))


def cancelled(column: Column) -> Mask:
    return column.where(lambda text: _CANCELLED.search(fold(text)))
