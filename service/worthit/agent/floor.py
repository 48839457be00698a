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
_FLOOR = Reason.MIN_ACCEPT_RATE
_MUST_STAND = (Reason.LIMIT, Reason.PAST_SHIFT_END, Reason.OUT_OF_RANGE)

Floors = dict[str | None, float]
"""By platform, and under None for all offers."""


class Share(Struct, array_like=True):
    """One platform's part of the offers."""

    numbers: list[int] = []
    """Of its latest offers, as `Floor.offers` counts them."""
    shortfalls: list[float] = []


class Floor(Struct, array_like=True):
    taken: bytearray = bytearray()
    """A byte for each of the latest offers, oldest first."""
    shortfalls: list[float] = []
    """How far each of the latest offers fell short of breaking even. Kept only under a floor."""
    platforms: dict[str, Share] = {}
    """Only those with a floor of their own."""
    offers: int = 0

    def review(self, verdict: Verdict, floors: Floors, platform: str | None = None) -> Verdict:
        """The policy's rejection, or an acceptance if a floor needs this offer."""
        is_needed = None in floors and _needs(verdict, floors[None], self.taken, self.shortfalls)
        if not is_needed and platform is not None and platform in floors:
            share = self.platforms.get(platform) or Share()
            marks = bytearray([self.mark(self.offers - number) for number in share.numbers])
            is_needed = _needs(verdict, floors[platform], marks, share.shortfalls)
        return structs.replace(verdict, accept=True, reason=_FLOOR) if is_needed else verdict

    def observe(
        self, verdict: Verdict, floors: Floors, counts: bool = True, platform: str | None = None
    ) -> None:
        self.taken.append(verdict.accept if counts else NOT_COUNTED)
        if not floors:
            del self.taken[:-WINDOW]
            if self.shortfalls or self.platforms:
                self.shortfalls, self.platforms = [], {}
            return
        self.offers += 1
        del self.taken[: -KEPT_UNDER_A_FLOOR * (len(floors) + (None not in floors))]
        shortfall = 0.0 if verdict.accept and verdict.reason is not _FLOOR else _shortfall(verdict)
        if counts and None in floors:
            self.shortfalls = [*self.shortfalls[1 - WINDOW :], shortfall]
        if counts and platform is not None and platform in floors:
            self.platforms = {name: kept for name, kept in self.platforms.items() if name in floors}
            share = self.platforms.setdefault(platform, Share())
            share.numbers = [*share.numbers[-2 * WINDOW :], self.offers]
            share.shortfalls = [*share.shortfalls[1 - WINDOW :], shortfall]

    def without(self, offers_since: int) -> "Floor":
        """A copy that does not count one offer, so that it can be decided again."""
        floor = structs.replace(self, taken=bytearray(self.taken))
        floor.correct(offers_since, NOT_COUNTED)
        return floor

    def mark(self, offers_since: int) -> int:
        return self.taken[-1 - offers_since] if offers_since < len(self.taken) else NOT_COUNTED

    def correct(self, offers_since: int, mark: int) -> None:
        """Advice is not action: a report tells whether an offer was really taken."""
        if offers_since < len(self.taken):
            self.taken[-1 - offers_since] = mark


def _needs(verdict: Verdict, floor: float, marks: bytearray, shortfalls: list[float]) -> bool:
    staying = marks.replace(bytes([NOT_COUNTED]), b"")[1 - WINDOW :]
    # The margin keeps 0.07 · 100 from rounding up to 8.
    spare = staying.count(TAKEN) + 1 - math.ceil(floor * (len(staying) + 1) - 1e-9)
    shortfall = _shortfall(verdict)
    share_worse = sum([other > shortfall for other in shortfalls]) / (len(shortfalls) + 1)
    return spare <= 0 or share_worse > _share_to_reject(spare, floor)


def _shortfall(verdict: Verdict) -> float:
    """A rejection that comes with no estimate ranks as the worst, as does one that must stand."""
    if verdict.expected_reward is None or verdict.reason in _MUST_STAND:
        return math.inf
    return max(verdict.break_even - verdict.expected_reward, 0.0)


def _share_to_reject(spare: int, min_accept_rate: float) -> float:
    """The worst share of offers to reject: the allowed share, or less as rejections run out.

    The number of bad offers in a window varies by about its square root, so that is the reserve
    to aim for.
    """
    allowed = 1 - min_accept_rate
    return allowed * math.sqrt(spare / math.sqrt(allowed * WINDOW))
