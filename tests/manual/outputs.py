"""Whether an example's real output is the one that the manual shows."""

import json
import re
from decimal import Decimal


def agrees(shown, real):
    """JSON is compared on the keys and digits shown, and text word by word. `...` is anything.

    >>> agrees('{"rate": 36.8, "id": "..."}', '{"rate": 36.84, "id": "a1", "more": 1}')
    True
    >>> agrees('{"rate": 36.8}', '{"rate": 36.86}'), agrees('{"a": [1]}', '{"a": [1, 2]}')
    (False, False)
    >>> agrees("took ... s", "took  12 s"), agrees("accept", "accept all")
    (True, False)
    """
    try:
        without_gaps = re.sub(r",\s*\.\.\.(?=\s*})|(?<=[{,])\s*\.\.\.\s*,", "", shown)
        return _same(json.loads(without_gaps, parse_float=Decimal), json.loads(real))
    except ValueError:
        return _same(shown, real)


def _same(shown, real):
    match shown, real:
        case dict(), dict():
            return all(key in real and _same(value, real[key]) for key, value in shown.items())
        case list(), list():
            return len(shown) == len(real) and all(map(_same, shown, real))
        case "...", _:
            return True
        case str(), str():
            parts = (re.escape(" ".join(part.split())) for part in shown.split("..."))
            return re.fullmatch(".*".join(parts), " ".join(real.split())) is not None
        case Decimal(), int() | float():
            last_digit = 10.0 ** shown.as_tuple().exponent
            return abs(float(shown) - real) <= last_digit / 2 + 1e-9 * abs(real)
    return shown == real
