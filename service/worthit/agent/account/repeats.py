"""Tells a card that is read again, and sent under a new id, from an equal offer that is new.

In some markets equal offers are honest. There they come as often after a long gap as after a
short one, while repeats crowd into the short gaps. A G-test on that table tells which it is.
"""

import math

from msgspec import Struct

from worthit.agent.task import Task
from worthit.learners.base import Offer, Reason

RECENT_CARDS = 8
REMEMBERED_OFFERS = 512
REMEMBERED_GAPS = 32
CONVINCING_G = 16
"""Chance alone passes this about once in 30,000 tables."""
# Until the table can tell, the very same quote within moments is presumed to be a repeat.
MOMENTS_S = 20.0
MOMENTS_IN_TASKS = 1 / 30
FASTEST_READER_S = 1.0


class Card(Struct, array_like=True, gc=False):
    serial: int
    came_at: float
    seen_at: float
    reason: Reason


class Repeats(Struct, array_like=True):
    cards: dict[float, Card] = {}
    """The latest different offers, by fingerprint."""
    last_at: float | None = None
    usual_gap_s: float = 0.0
    """The mean gap before an offer that is unlike the latest ones."""
    soon_equal: int = 0
    soon_unlike: int = 0
    later_equal: int = 0
    later_unlike: int = 0
    is_habit: bool = False

    def first_copy(self, task: Task) -> Card | None:
        """The offer that this one repeats."""
        offer = task.offer
        card = self.cards.get(_fingerprint(offer))
        if card is None:
            return None
        gap_s = abs(task.at - card.seen_at)
        if self.is_habit and gap_s <= self._soon_s(offer):
            return card
        shortest_s = FASTEST_READER_S if task.on_server_clock else 0.0
        within_moments = shortest_s <= gap_s <= min(MOMENTS_S, MOMENTS_IN_TASKS * offer.duration_s)
        return card if within_moments and offer.quote is not None and self._presumes() else None

    def offered(self, task: Task) -> None:
        cards, fingerprint = self.cards, _fingerprint(task.offer)
        is_equal = cards.pop(fingerprint, None) is not None
        cards[fingerprint] = Card(
            task.arrival or task.serial, task.offer.at or task.at, task.at, task.verdict.reason
        )
        if len(cards) > RECENT_CARDS:
            del cards[next(iter(cards))]
        # Most agents never see two equal offers, and have no use for the table.
        if (is_equal or self.soon_equal or self.later_equal) and self.last_at is not None:
            self._count(task.offer, abs(task.at - self.last_at), is_equal)
        self.last_at = task.at

    def forget(self, offer: Offer) -> None:
        self.cards.pop(_fingerprint(offer), None)

    def _count(self, offer: Offer, gap_s: float, is_equal: bool) -> None:
        is_soon = gap_s <= self._soon_s(offer)
        if is_equal:
            self.soon_equal += is_soon
            self.later_equal += not is_soon
            self.is_habit = self._g() > CONVINCING_G
        else:
            self.soon_unlike += is_soon
            self.later_unlike += not is_soon
        unlike = self.soon_unlike + self.later_unlike
        if not is_equal:
            # A gap that holds a task or a night says nothing about how soon offers follow.
            gap_s = min(gap_s, offer.duration_s / 2)
            self.usual_gap_s += (gap_s - self.usual_gap_s) / min(unlike, REMEMBERED_GAPS)
        if unlike + self.soon_equal + self.later_equal > REMEMBERED_OFFERS:
            self.soon_equal //= 2
            self.soon_unlike //= 2
            self.later_equal //= 2
            self.later_unlike //= 2

    def _soon_s(self, offer: Offer) -> float:
        return self.usual_gap_s / 2 or MOMENTS_IN_TASKS * offer.duration_s

    def _presumes(self) -> bool:
        """Not where equal offers come after long gaps too, nor where all offers are the same."""
        varies = self.soon_unlike + self.later_unlike > 0 or self.soon_equal < RECENT_CARDS
        return varies and self.later_equal * 20 <= self.later_unlike

    def _g(self) -> float:
        """The G statistic, or 0 unless equal offers lean toward the short gaps."""
        a, b, c, d = self.soon_equal, self.soon_unlike, self.later_equal, self.later_unlike
        if a * d <= b * c:
            return 0.0
        margins = _n_log_n(a + b, c + d, a + c, b + d)
        return 2 * (_n_log_n(a, b, c, d, a + b + c + d) - margins)


def _n_log_n(*counts: int) -> float:
    return sum([n * math.log(n) for n in counts if n])


def _fingerprint(offer: Offer) -> float:
    """One number for a card. Unlike `hash`, it is the same in every process."""
    return offer.duration_s + math.pi * (offer.quote or 0.0) + math.e * (offer.distance or 0.0)
