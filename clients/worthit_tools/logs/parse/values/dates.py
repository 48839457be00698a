"""Calendar dates: 2025-03-14, 14.03.25, 3/14/2025, Fri 14 Mar 2025, 14. März 2025."""

import re
from datetime import date, datetime
from functools import lru_cache

from dateutil import parser

from worthit_tools.logs.hints import DateOrder
from worthit_tools.logs.text import fold

DAY_S = 86_400
# For a date with no year. A leap year, so that every such date exists.
UNKNOWN_YEAR = 2000
_EPOCH = date(1970, 1, 1)

_MONTHS = [
    "jan january januar janv janvier ene enero janeiro gen gennaio januari sty stycznia",
    "feb february februar fev fevr fevrier febrero fevereiro febbraio februari lut lutego",
    "mar march marz mrz mars marzo marco maart mrt marts marca",
    "apr april avr avril abr abril aprile kwi kwietnia",
    "may mai mayo maio mag maggio mei maj maja",
    "jun june juni juin junio junho giu giugno cze czerwca",
    "jul july juli juil juillet julio julho lug luglio lip lipca",
    "aug august aout ago agosto augustus augusti sie sierpnia",
    "sep sept september septembre septiembre set setembro settembre wrz wrzesnia",
    "oct october okt oktober octobre octubre out outubro ott ottobre paz pazdziernika",
    "nov november novembre noviembre novembro lis listopada",
    "dec december dez dezember decembre dic diciembre dezembro dicembre des gru grudnia",
]
_MONTH_BY_NAME = {name: names[:3] for names in _MONTHS for name in names.split()}
_NUMERIC = re.compile(r"\D*(\d{1,4}) ?([-/. 年년]) ?(\d{1,2})(?: ?[-/. 月월] ?(\d{1,4}))?\D*")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)t?")


@lru_cache(maxsize=1 << 16)
def midnight_s(text: str, order: DateOrder) -> float | None:
    """When the date begins, in seconds from 1970. `order` matters only to all-number dates."""
    text = fold(text).strip(" ,")
    try:
        day = _named(text) or _numeric(text, order)
    except (ValueError, OverflowError):
        return None
    # Exports fill the time of what never happened with 1970-01-01, or an even earlier day.
    return float((day - _EPOCH).days * DAY_S) if day and day > _EPOCH else None


def _named(text: str) -> date | None:
    words = re.findall(r"[^\W\d]+|\d+", text)
    months = [word for word in words if word in _MONTH_BY_NAME]
    numbers = [word for word in words if word.isdecimal()]
    if not months or not any(len(number) <= 2 for number in numbers):
        return None
    # A weekday comes first, and Tuesday is "mar" in French, Italian and Spanish.
    spelled = " ".join([_MONTH_BY_NAME[months[-1]], *sorted(numbers, key=lambda n: len(n) > 2)])
    return parser.parse(spelled, default=datetime(UNKNOWN_YEAR, 1, 1)).date()


def _numeric(text: str, order: DateOrder) -> date | None:
    if compact := _COMPACT.fullmatch(text):
        return date(*map(int, compact.groups()))
    parts = _NUMERIC.fullmatch(text)
    if parts is None or (parts[4] is None and parts[2] != "/"):
        return None
    first, separator, second, third = parts.groups(str(UNKNOWN_YEAR))
    if len(first) == 4 or (order is DateOrder.YEAR_FIRST and len(third) <= 2):
        year, month, day = first, second, third
    elif order is DateOrder.MONTH_FIRST and (separator != "." or int(second) > 12):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    return date(int(year) + (2000 if len(year) <= 2 else 0), int(month), int(day))
