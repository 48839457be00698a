"""One named feature.

A label has an effect of its own. A number has a slope, and for bends it is also placed between two
steps of a grid, which act as labels.
"""

import math
import zlib

from msgspec import Struct, field

from worthit.learners.auto.stats.scale import NEGLIGIBLE
from worthit.learners.auto.task.effect import Effect, Prior
from worthit.learners.auto.tuning import Tuning

LONGEST_LABEL = 32
"""Part of the stored form. A longer label is kept as its start and a checksum."""

Part = tuple[Effect, Prior, float]
"""An effect that a value brings into play, its prior, and how strongly it applies."""


class Feature(Struct, array_like=True, gc=False):
    label_prior: Prior
    slope_prior: Prior
    labels: dict[str | float, Effect] = {}
    """The one that was reported longest ago comes first."""
    repeats: int = 0
    slope: Effect = field(default_factory=Effect)
    centre: float = 0.0
    spread: float = 0.0
    step: float = 0.0
    """0 until the centre and the spread are settled."""
    first_values: list[float] = []

    @classmethod
    def blank(cls, value: float | str, scale: float, tuning: Tuning) -> "Feature":
        label = scale * (tuning.label_variance if isinstance(value, str) else tuning.step_variance)
        slope = scale * tuning.slope_variance
        return cls(Prior(label, label / 2), Prior(slope, slope / 2))

    def parts(self, value: float | str, tuning: Tuning) -> list[Part]:
        labels, prior = self.labels, self.label_prior
        parts = [
            (labels.get(label) or Effect(), prior, share) for label, share in self._labels(value)
        ]
        if self.spread and not isinstance(value, str):
            away = (value - self.centre) / self.spread
            if abs(away) > tuning.farthest_number:
                away = math.copysign(tuning.farthest_number, away)
            parts.append((self.slope, self.slope_prior, away))
        return parts

    def note(self, value: float | str, tuning: Tuning) -> bool:
        """Make room for a reported value, and say whether that changed its parts."""
        changed = not (self.step or isinstance(value, str))
        if not (self.step or isinstance(value, str)):
            self._measure([*self.first_values[1 - tuning.settling_values :], value], tuning)
        labels = self.labels
        for label, _ in self._labels(value):
            known = labels.pop(label, None)
            labels[label] = known or Effect()
            self.repeats += known is not None
            changed |= known is None
        # Labels that never come again, such as order numbers, earn no more room.
        while len(labels) > tuning.free_labels + tuning.labels_per_repeat * self.repeats:
            self.drop_oldest_label()
        return changed

    def drop_oldest_label(self) -> None:
        del self.labels[next(iter(self.labels))]

    def tune(self, scale: float, tuning: Tuning) -> None:
        self.label_prior.tune(self.labels.values(), scale, tuning)
        self.slope_prior.tune([self.slope], scale, tuning)

    def _labels(self, value: float | str) -> list[tuple[str | float, float]]:
        if isinstance(value, str):
            return [(_shortened(value), 1.0)]
        if not self.step:
            return []
        steps, beyond = divmod(value, self.step)
        lower, share = steps * self.step + 0.0, beyond / self.step
        return [(lower, 1 - share), (lower + self.step, share)] if share else [(lower, 1.0)]

    def _measure(self, values: list[float], tuning: Tuning) -> None:
        middle = sorted(values)[len(values) // 2]
        tame = sorted(values, key=lambda value: abs(value - middle))
        limit = tuning.wild_factor * abs(tame[-2] - middle) if len(tame) > 3 else 0.0
        if abs(tame[-1] - middle) > limit > 0:
            tame.pop()
        self.centre = sum(tame) / len(tame)
        spread = math.hypot(*(value - self.centre for value in tame)) / math.sqrt(len(tame))
        self.spread = spread if spread > NEGLIGIBLE + 1e-12 * abs(self.centre) else 0.0
        self.first_values = values
        if self.spread and len(values) == tuning.settling_values:
            # A power of two, so that whole numbers fall on steps and a group's members agree.
            self.step = 2.0 ** math.floor(math.log2(self.spread / 2))
            self.first_values = []


def _shortened(text: str) -> str:
    if len(text) <= LONGEST_LABEL:
        return text
    return f"{text[: LONGEST_LABEL - 8]}{zlib.crc32(text.encode(errors='replace')):08x}"
