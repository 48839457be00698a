"""What a column holds, judged from a sample of its cells."""

import numpy as np

from worthit_tools.logs.hints import DecimalMark
from worthit_tools.logs.parse.values import outcomes
from worthit_tools.logs.parse.values.durations import read_durations
from worthit_tools.logs.parse.values.moments import read_moments
from worthit_tools.logs.parse.values.numbers import Marks, is_currency, is_length, read_numbers
from worthit_tools.logs.table import Column, mostly, nearly_all
from worthit_tools.logs.vocabulary import ACTIVE_WORDS, Role, fit, unit_of, words_of
from worthit_tools.play import Floats

# Under a name like "Trip Time", values that are mostly later than this are times of day.
LONGEST_CLOCK_LIKE_S = 2 * 3600
_LASTING = ACTIVE_WORDS | {"duration", "elapsed", "run", "wait", "online", "dash", "spent", "total"}
# To tell what a column holds, either mark will do.
ANY_MARK = Marks(DecimalMark.POINT)


def amounts(column: Column) -> Floats:
    return read_numbers(column, ANY_MARK, is_currency).values


def holds_money(column: Column) -> bool:
    return mostly(~np.isnan(amounts(column.sample)))


def holds_lengths(column: Column) -> bool:
    return mostly(~np.isnan(read_numbers(column.sample, ANY_MARK, is_length).values))


def holds_times(column: Column) -> bool:
    return mostly(read_moments(column.sample).timed)


def holds_dates(column: Column) -> bool:
    return mostly(read_moments(column.sample).dated)


def holds_yes_or_no(column: Column) -> bool:
    return nearly_all(outcomes.yes(column.sample) | outcomes.no(column.sample))


def holds_durations(column: Column) -> bool:
    if not mostly(read_durations(column.sample, ANY_MARK).readable):
        return False
    words = words_of(column.name)
    could_be_a_moment = (fit(column.name, Role.TIME) or "eta" in words) and not unit_of(column.name)
    if not could_be_a_moment or words & _LASTING:
        return True
    moments = read_moments(column.sample)
    if mostly(moments.dated):
        return False
    return not mostly(moments.clock_s > LONGEST_CLOCK_LIKE_S)
