"""Tells a glitch, such as a few quotes in cents, from a real change."""

from msgspec import Struct

from worthit.learners.auto.tuning import TUNING


def is_wild(size: float, usual_size: float, unit: float = 1.0) -> bool:
    """Whether two sizes differ by too large a factor, though both may be near zero."""
    slack, factor = TUNING.small_task * unit, TUNING.wild_factor
    size, usual_size = size + slack, usual_size + slack
    return size > factor * usual_size or usual_size > factor * size


class Quarantine(Struct, array_like=True, gc=False):
    """Keeps wild values out until they prove real, by lasting or by coming back again and again.

    >>> quarantine = Quarantine()
    >>> [quarantine.admits(number, high=True) for number in (10, 11, 12, 50, 90)]
    [False, False, False, False, True]
    """

    run: int = 0
    """How many wild values came in a row, up to the one with `last_number`."""
    last_number: int = -2
    highs: float = 0.0
    lows: float = 0.0
    """How many separate runs have begun on each side, discounted by their age."""

    def admits(self, number: int, *, high: bool) -> bool:
        """Judge the wild value that has this number in its stream."""
        if number != self.last_number + 1:
            kept, self.run = TUNING.tail_discount ** abs(number - self.last_number), 0
            self.highs, self.lows = kept * self.highs + high, kept * self.lows + (not high)
        self.run, self.last_number = self.run + 1, number
        return self.run * TUNING.episodes_per_admission < (self.highs if high else self.lows)

    def has_lasted(self, number: int) -> bool:
        """Whether wild values have become the rule, up to the value with this number."""
        return self.run >= TUNING.lasting_run and number == self.last_number
