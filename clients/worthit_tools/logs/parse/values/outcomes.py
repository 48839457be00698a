"""What a row says became of its task: taken, declined or cancelled."""

import re

from worthit_tools.logs.table import Column, Mask
from worthit_tools.logs.text import fold

_YES = re.compile(
    r"(y|yes|t|true|1([.,]0+)?|x|[✓✔✅]|accept(ed)?|taken|j|ja|oui|si|sim|tak|wahr|vrai)\W*"
)
_NO = re.compile(r"(n|no|f|false|0([.,]0+)?|[✗✘❌]|nein|non|nao|nee|nie|falsch|faux)\W*")
_DECLINED = re.compile(
    r"declin|reject|skipped|ignored|expired|missed|not.?(accept|respond)|abgelehnt|refus|rechaz"
)
_CANCELLED = re.compile(
    r"(?<!not.)(?<!non.)(?<!un)cancel|unfulfilled|not?.?show|^void|^cxl|abort|storn|abgebrochen|annul|anul|"
    r"отмен"
)
# In a column that is not about outcomes, only a cell that says this and nothing else counts.
ONLY_CANCELLED = r"^(\pL+[ _])?cancell?ed([ _]by[ _]\pL+)?$"
UNFINISHED = r"fail|error|time.?out|timed.?out|refund|incomplete|unfinished|returned|killed"


def yes(column: Column) -> Mask:
    return column.where(lambda text: _YES.fullmatch(fold(text)))


def no(column: Column) -> Mask:
    return column.where(lambda text: _NO.fullmatch(fold(text)))


def declined(column: Column) -> Mask:
    return column.where(lambda text: _DECLINED.search(fold(text)))


def cancelled(column: Column) -> Mask:
    return column.where(lambda text: _CANCELLED.search(fold(text)))
