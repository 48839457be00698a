"""Keeps any one member, or any one wild value, from moving the table."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from worthit.learners.auto.stats.quarantine import are_wild
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.outlook.arrays import Flags, Floats, Ints, pairs, sum_by
from worthit.learners.auto.value.outlook.records import NO_OFFER, Offers, Rows, Waits

RowsT = TypeVar("RowsT", bound=Rows)

_MAD_TO_SD = 1.4826
# The mean of fewer values is too skewed to be judged by its standard error.
_FEWEST_TO_JUDGE = 5
# Members who differ by less than a few times this share are never strangers, however sure it is.
_LEAST_SPREAD = 0.05


def screen(offers: Offers, waits: Waits, quorum: int, tuning: Tuning) -> tuple[Offers, Waits]:
    """Leave out strange members and wrong units, clip wild values, and cap each member's say."""
    if quorum >= tuning.quorum:
        sure = waits.take(~waits.doubtful & (waits.offer_state != NO_OFFER))
        measures = [(offers, offers.pay), (offers, offers.time_s), (sure, sure.length_s)]
        strangers = [
            _strangers(rows.member, key, values, tuning)
            for rows, values in measures
            for key in (np.zeros_like(rows.state), rows.state, rows.hour)
            if len(rows)
        ]
        left_out = np.concatenate(strangers)
        # Where most members are strange, they only differ, and the caps below must do.
        if 2 * len(np.unique(left_out)) < len(np.unique(offers.member)):
            offers = offers.take(~np.isin(offers.member, left_out))
            waits = waits.take(~np.isin(waits.member, left_out))
    offers, waits = _cap(offers.take(~_in_wrong_unit(offers, tuning)), quorum), _cap(waits, quorum)

    def clip(values: Floats, among: Flags | slice = slice(None)) -> Floats:
        sizes = np.abs(values[among])
        sizes = sizes[sizes > 0]
        if not len(sizes):
            return values
        limit = tuning.clip_factor * float(np.quantile(sizes, 0.99, method="lower"))
        return values.clip(-limit, limit)

    offers = replace(
        offers, pay=clip(offers.pay), time_s=clip(offers.time_s), distance=clip(offers.distance)
    )
    lengths_s = np.where(waits.doubtful, waits.length_s, clip(waits.length_s, ~waits.doubtful))
    return offers, replace(waits, length_s=lengths_s)


def _in_wrong_unit(offers: Offers, tuning: Tuning) -> Flags:
    """Whether the pay or the time is wild, beside both its median and the other of the two."""
    pay, time = (
        sizes / np.median(sizes[sizes > 0]) if sizes.any() else sizes
        for sizes in (np.abs(offers.pay), offers.time_s)
    )
    return are_wild(pay, time, tuning)


def _strangers(member: Ints, key: Ints, values: Floats, tuning: Tuning) -> Ints:
    """Members whose mean value, under some key, is far from the median member's."""
    cell, cell_key = pairs(key, member)
    cell_member = np.zeros_like(cell_key)
    cell_member[cell] = member
    count = np.bincount(cell)
    mean = sum_by(cell, np.abs(values)) / count
    judged = count >= _FEWEST_TO_JUDGE
    if not judged.any() or not np.median(mean) > 0:
        return member[:0]
    mean = np.maximum(mean, 1e-6 * np.median(mean))
    variance = sum_by(cell, np.square(np.abs(values) / mean[cell] - 1)) / np.maximum(count - 1, 1)
    gap = np.log(mean) - _median_by(cell_key, np.log(mean))[cell_key]
    judged &= np.bincount(cell_key)[cell_key] >= tuning.quorum
    if not judged.any():
        return member[:0]
    spread = max(_MAD_TO_SD * float(np.median(np.abs(gap[judged]))), _LEAST_SPREAD)
    error = np.sqrt(spread**2 + np.median(variance[judged]) / count)
    return cell_member[judged & (np.abs(gap) > tuning.stranger_z * error)]


def _median_by(key: Ints, values: Floats) -> Floats:
    ordered, sizes = values[np.lexsort((values, key))], np.bincount(key)
    starts, last = np.cumsum(sizes) - sizes, np.maximum(sizes - 1, 0)
    middles: Floats = ordered[starts + last // 2] + ordered[starts + (last + 1) // 2]
    return middles / 2


def _cap(rows: RowsT, quorum: int) -> RowsT:
    """In no place, hour or day does a member weigh more than the `quorum`-th heaviest there."""
    if quorum == 1 or not len(rows):
        return rows
    weight = rows.weight
    for key in (rows.state, rows.hour, np.unique(rows.day, return_inverse=True)[1]):
        cell, cell_key = pairs(key, rows.member)
        count, sizes = np.bincount(cell), np.bincount(cell_key)
        rising = count[np.lexsort((count, cell_key))]
        most = np.where(sizes >= quorum, rising[np.maximum(np.cumsum(sizes) - quorum, 0)], 0)
        weight = np.minimum(weight, (most[cell_key] / count)[cell])
    return replace(rows, weight=weight).take(weight > 0)
