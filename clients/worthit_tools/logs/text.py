"""Text from a file, made comparable and safe to show, and numbers as a message says them."""

import re
import unicodedata
from collections.abc import Iterable

LONGEST_SHOWN = 60
MOST_LISTED = 30

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00\xad\u200b-\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_LOOK_ALIKES = str.maketrans("−–—‐’′”", "----''\"")
_UNACCENTED = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i"})


def tidy(text: str) -> str:
    """One spelling for what looks the same: widths, dashes, spaces and invisible marks."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)).translate(_LOOK_ALIKES)
    return " ".join(text.split())


def fold(text: str) -> str:
    """`tidy`, and without letter case or accents."""
    text = tidy(text).casefold()
    if text.isascii():
        return text
    letters = unicodedata.normalize("NFD", text.translate(_UNACCENTED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in tidy(text))


def quoted(text: str) -> str:
    shown = printable(text)
    return f'"{shown}"' if len(shown) <= LONGEST_SHOWN else f'"{shown[:LONGEST_SHOWN]}…"'


def listed(texts: Iterable[str]) -> str:
    shown = [quoted(text) for text in texts]
    more = len(shown) - MOST_LISTED
    return ", ".join(shown[:MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def as_argument(text: str) -> str:
    """As it would be typed after a flag."""
    return text if re.fullmatch(r"[\w+.,=-]+", text) else f'"{printable(text)}"'


def amount(value: float, unit: str) -> str:
    number = f"{value:,.0f}" if value >= 100 else f"{value:.{3 if value >= 10 else 2}g}"
    return f"{number} {unit}{'s' * (number != '1')}"


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit that suits a length of time, and its seconds."""
    for unit, unit_s, fewest in (("hour", 3600.0, 2), ("minute", 60.0, 1)):
        if seconds >= fewest * unit_s:
            return unit, unit_s
    return "second", 1.0


def length(seconds: float) -> str:
    unit, unit_s = time_unit(seconds)
    return amount(seconds / unit_s, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
