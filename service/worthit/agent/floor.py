"""`min_accept_rate`: the least share of the last 100 offers that an agent takes.

The floor allows so many rejections in a window. They are spent on the offers that fall furthest
short of breaking even, so the poor offers that must be taken are the best of them.
"""

import math

from msgspec import Struct, structs

from worthit.learners.base import Reason, Verdict

WINDOW = 100
KEPT_UNDER_A_FLOOR = 4 * WINDOW
"""More than a window, since some offers do not count."""

DECLINED, TAKEN, NOT_COUNTED = 0, 1, 2
"""A repeat does not count, nor does an offer that came while the agent could not take it."""


class Floor(Struct, array_like=True):
    taken: bytearray = bytearray()
    """A byte for each of the latest offers, oldest first."""
    shortfalls: list[float] = []
    """How far each of the latest offers fell short of breaking even. Kept only under a floor."""

    def review(self, verdict: Verdict, min_accept_rate: float) -> Verdict:
        """The policy's rejection, or an acceptance if the floor needs this offer."""
        staying = self.taken.replace(bytes([NOT_COUNTED]), b"")[1 - WINDOW :]
        # The margin keeps 0.07 · 100 from rounding up to 8.
        needed = math.ceil(min_accept_rate * (len(staying) + 1) - 1e-9)
        spare = staying.count(TAKEN) + 1 - needed
        if spare > 0 and self._share_worse(verdict) <= _share_to_reject(spare, min_accept_rate):
            return verdict
        return structs.replace(verdict, accept=True, reason=Reason.MIN_ACCEPT_RATE)

    def observe(self, verdict: Verdict, min_accept_rate: float, counts: bool = True) -> None:
        self.taken.append(verdict.accept if counts else NOT_COUNTED)
        if not min_accept_rate:
            del self.taken[:-WINDOW]
            if self.shortfalls:
                self.shortfalls = []
            return
        del self.taken[:-KEPT_UNDER_A_FLOOR]
        if counts:
            wanted = verdict.accept and verdict.reason is not Reason.MIN_ACCEPT_RATE
            self.shortfalls.append(0.0 if wanted else _shortfall(verdict))
            del self.shortfalls[:-WINDOW]

    def without(self, offers_since: int) -> "Floor":
        """A copy that does not count one offer, so that it can be decided again."""
        floor = Floor(bytearray(self.taken), self.shortfalls)
        floor.correct(offers_since, NOT_COUNTED)
        return floor

    def mark(self, offers_since: int) -> int:
        return self.taken[-1 - offers_since] if offers_since < len(self.taken) else NOT_COUNTED

    def correct(self, offers_since: int, mark: int) -> None:
        """Advice is not action: a report tells whether an offer was really taken."""
        if offers_since < len(self.taken):
            self.taken[-1 - offers_since] = mark

    def _share_worse(self, verdict: Verdict) -> float:
        shortfall = _shortfall(verdict)
        return sum(other > shortfall for other in self.shortfalls) / (len(self.shortfalls) + 1)


def _shortfall(verdict: Verdict) -> float:
    """A rejection that comes with no estimate ranks as the worst, as does one that must stand."""
    if verdict.expected_reward is None or verdict.reason in (Reason.LIMIT, Reason.PAST_SHIFT_END):
        return math.inf
    return max(verdict.break_even - verdict.expected_reward, 0.0)


def _share_to_reject(spare: int, min_accept_rate: float) -> float:
    """The worst share of offers to reject: the allowed share, or less as rejections run out.

    The number of bad offers in a window varies by about its square root, so that is the reserve
    to aim for.
    """
    allowed = 1 - min_accept_rate
    return allowed * math.sqrt(spare / math.sqrt(allowed * WINDOW))
