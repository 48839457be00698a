"""Requests for work that is booked ahead, and which of them fit into so many slots."""

import numpy as np
from numpy.typing import NDArray

from worthit_tools.play import Floats

Flags = NDArray[np.bool_]


class Diary:
    """The truth that advice is held against. It shares no code with the service's calendar.

    >>> diary = Diary(np.array([0.0, 5, 10]), np.array([10.0, 10, 10]), slots=1)
    >>> diary.fill(np.array([True, True, True])).tolist()
    [True, False, True]
    """

    def __init__(self, starts_at: Floats, duration_s: Floats, slots: int) -> None:
        self.starts_at, self.slots = starts_at, slots
        # In milliseconds, so that rounding does not make a task overlap the one that follows it.
        moments = np.round([starts_at, starts_at + duration_s], 3)
        edges, places = np.unique(moments.ravel(), return_inverse=True)
        firsts, lasts = places.reshape(2, -1).tolist()
        self._spans = list(map(slice, firsts, lasts))
        self._held = np.zeros(len(edges), dtype=np.int64)

    def book(self, row: int) -> bool:
        """False if it does not fit."""
        held = self._held[self._spans[row]]
        if held.max(initial=0) >= self.slots:
            return False
        held += 1
        return True

    def fill(self, wanted: Flags) -> Flags:
        """Which of these an empty diary takes, if they come in the order of the rows."""
        self.clear()
        taken = np.zeros(len(wanted), dtype=bool)
        taken[wanted] = list(map(self.book, np.flatnonzero(wanted).tolist()))
        return taken

    def clear(self) -> None:
        self._held[:] = 0
