"""One named feature.

A label has an effect of its own. A number has a slope, and for bends it is also placed between two
steps of a grid, which act as labels.
"""

import math
import zlib
from copy import copy

from msgspec import Struct, field, structs

from worthit.learners.auto.effect import Effect, Prior
from worthit.learners.auto.units import NEGLIGIBLE

LABEL_VARIANCE = 0.05
STEP_VARIANCE = 0.02
SLOPE_VARIANCE = 0.03
TILT_SHARE = 0.5
LONGEST_LABEL = 32
FREE_LABELS = 32
LABELS_PER_REPEAT = 4
SETTLING_VALUES = 12
WILD_IN_SPREADS = 10
FARTHEST = 4.0
STEP_IN_SPREADS = 0.5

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
    def blank(cls, value: float | str, scale: float) -> "Feature":
        label = scale * (LABEL_VARIANCE if isinstance(value, str) else STEP_VARIANCE)
        slope = scale * SLOPE_VARIANCE
        return cls(Prior(label, TILT_SHARE * label), Prior(slope, TILT_SHARE * slope))

    def parts(self, value: float | str) -> list[Part]:
        labels, prior = self.labels, self.label_prior
        parts = [
            (labels.get(label) or Effect(), prior, share) for label, share in self._labels(value)
        ]
        if self.spread and not isinstance(value, str):
            away = (value - self.centre) / self.spread
            if not -FARTHEST < away < FARTHEST:
                away = math.copysign(FARTHEST, away)
            parts.append((self.slope, self.slope_prior, away))
        return parts

    def note(self, value: float | str) -> bool:
        """Make room for a reported value, and say whether that changed its parts."""
        changed = not (self.step or isinstance(value, str))
        if not (self.step or isinstance(value, str)):
            self._measure([*self.first_values[1 - SETTLING_VALUES :], value])
        labels = self.labels
        for label, _ in self._labels(value):
            known = labels.pop(label, None)
            labels[label] = known or Effect()
            self.repeats += known is not None
            changed |= known is None
        # Labels that never come again, such as order numbers, earn no more room.
        while len(labels) > FREE_LABELS + LABELS_PER_REPEAT * self.repeats:
            self.drop_oldest_label()
        return changed

    def emptied(self) -> "Feature":
        """A feature with the same priors and the same grid, and no evidence."""
        priors = {"label_prior": copy(self.label_prior), "slope_prior": copy(self.slope_prior)}
        return structs.replace(self, labels={}, slope=Effect(), **priors)

    def absorb(self, other: "Feature", share: float) -> None:
        """Add a share of another agent's evidence, as far as it is in the same terms."""
        for label, effect in other.labels.items():
            if isinstance(label, str) or other.step == self.step:
                self.labels.setdefault(label, Effect()).absorb(effect, share)
        if self.spread and other.spread / 10 < self.spread < other.spread * 10:
            slope, ratio = other.slope, other.spread / self.spread
            squared = ratio * ratio
            ss, st, tt = squared * slope.ss, squared * slope.st, squared * slope.tt
            self.slope.absorb(Effect(ss, st, tt, ratio * slope.sy, ratio * slope.ty), share)
            if self.slope.ss > 0:
                self.centre += share * ss / self.slope.ss * (other.centre - self.centre)

    def drop_oldest_label(self) -> None:
        del self.labels[next(iter(self.labels))]

    def tune(self, scale: float) -> None:
        self.label_prior.tune(self.labels.values(), scale)
        self.slope_prior.tune([self.slope], scale)

    def _labels(self, value: float | str) -> list[tuple[str | float, float]]:
        if isinstance(value, str):
            return [(_shortened(value), 1.0)]
        if not self.step:
            return []
        steps, beyond = divmod(value, self.step)
        lower, share = steps * self.step + 0.0, beyond / self.step
        return [(lower, 1 - share), (lower + self.step, share)] if share else [(lower, 1.0)]

    def _measure(self, values: list[float]) -> None:
        middle = sorted(values)[len(values) // 2]
        tame = sorted(values, key=lambda value: abs(value - middle))
        if len(tame) > 3 and abs(tame[-1] - middle) > WILD_IN_SPREADS * abs(tame[-2] - middle) > 0:
            tame.pop()
        self.centre = sum(tame) / len(tame)
        spread = math.hypot(*(value - self.centre for value in tame)) / math.sqrt(len(tame))
        self.spread = spread if spread > NEGLIGIBLE + 1e-12 * abs(self.centre) else 0.0
        self.first_values = values
        if self.spread and len(values) == SETTLING_VALUES:
            # A power of two, so that whole numbers fall on steps and a group's members agree.
            self.step = 2.0 ** math.floor(math.log2(STEP_IN_SPREADS * self.spread))
            self.first_values = []


def _shortened(text: str) -> str:
    if len(text) <= LONGEST_LABEL:
        return text
    return f"{text[: LONGEST_LABEL - 8]}{zlib.crc32(text.encode(errors='replace')):08x}"
