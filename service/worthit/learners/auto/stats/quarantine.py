"""Tells a glitch, such as a few quotes in cents, from a real change."""

from msgspec import Struct

from worthit.learners.auto.tuning import TUNING


class Quarantine(Struct, array_like=True, gc=False):
    """Keeps wild values out until they prove real, by lasting or by coming back again and again.

    A value is given as its ratio to what was expected.

    >>> quarantine = Quarantine()
    >>> [quarantine.admits(ratio) for ratio in (1.2, 100, 100, 0.9)]
    [True, False, False, True]
    """

    run: int = 0
    """How many of the latest values were wild."""
    tame: int = 0
    """How many values have come since the last wild one."""
    highs: float = 0.0
    lows: float = 0.0
    """How many separate runs have begun on each side, discounted by their age."""

    def admits(self, ratio: float) -> bool:
        if 1 / TUNING.wild_factor < ratio < TUNING.wild_factor:
            self.run, self.tame = 0, self.tame + 1
            return True
        if not self.run:
            kept, self.tame = TUNING.tail_discount**self.tame, 0
            self.highs, self.lows = kept * self.highs + (ratio > 1), kept * self.lows + (ratio < 1)
        self.run += 1
        return self.run * TUNING.episodes_per_admission < (self.highs if ratio > 1 else self.lows)

    @property
    def lasting(self) -> bool:
        """Whether the wild values have become the rule."""
        return self.run >= TUNING.lasting_run
