"""Rows in order of time, and what comes before and after each in its own agent's work."""

import numpy as np

from worthit_tools.logs.table import Ints, Mask
from worthit_tools.play import Floats


class Sequence:
    """Arrays go in and come out in the file's order."""

    def __init__(self, at: Floats | None, agent: Ints) -> None:
        self.agent = agent
        self.by_time = _in_order_of_time(at, len(agent))
        self.by_agent = self.by_time[np.argsort(agent[self.by_time], kind="stable")]

    def previous(self, among: Mask) -> Ints:
        """For each row, its agent's last row before it that is one of these, or -1."""
        return self._nearest(self.by_agent, among)

    def following(self, among: Mask) -> Ints:
        return self._nearest(self.by_agent[::-1], among)

    def handed_on(self, amounts: Floats, givers: Mask, takers: Mask) -> Floats:
        """What each taker gets from the givers just before it. The last also gets those after."""
        taker = self.following(takers)
        taker = np.where(taker < 0, self.previous(takers), taker)
        given = givers & (taker >= 0) & (amounts > 0)
        return np.bincount(taker[given], amounts[given], len(amounts)).astype(float)

    def _nearest(self, order: Ints, among: Mask) -> Ints:
        latest = np.maximum.accumulate(np.where(among[order], np.arange(len(order)), -1))
        before = np.append(-1, latest[:-1])
        is_own = (before >= 0) & (self.agent[order[before]] == self.agent[order])
        rows = np.empty(len(order), dtype=np.int64)
        rows[order] = np.where(is_own, order[before], -1)
        return rows


def _in_order_of_time(at: Floats | None, count: int) -> Ints:
    """Rows with the same time, or none, stay as the file has them, or backwards if it runs so."""
    rows = np.arange(count)
    if at is None:
        return rows
    steps = np.diff(at[~np.isnan(at)])
    if (steps < 0).any() and not (steps > 0).any():
        rows = rows[::-1]
    last_known = np.maximum.accumulate(np.where(np.isnan(at[rows]), 0, np.arange(count)))
    return rows[np.argsort(np.nan_to_num(at[rows][last_known]), kind="stable")]
