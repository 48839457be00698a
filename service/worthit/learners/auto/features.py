"""What an offer's features add to its pay, in bounded memory.

Each label shifts the pay and tilts it between small and large tasks. A number does the same in
proportion to its distance from its centre, and its range is also cut into steps that act as labels.
"""

import math
import zlib
from collections.abc import Iterator

from msgspec import Struct, field

from worthit.learners.auto.effect import Effect, Term
from worthit.learners.auto.units import NEGLIGIBLE

MOST_FEATURES = 48
MOST_LABELS = 512
LONGEST_LABEL = 32
SETTLING_VALUES = 16
FARTHEST = 5.0
STARTING_VARIANCES = (0.03, 0.03, 0.03, 0.03)
PRIOR_WEIGHT = 0.3

Values = dict[str, float | str]
Pair = tuple[Effect, Effect]
"""A shift and a tilt."""


def _new_pair() -> Pair:
    return Effect(), Effect()


class Feature(Struct, array_like=True, gc=False):
    variances: list[float]
    """Prior variances: of a label's shift and tilt, then of a number's."""
    labels: dict[str, Pair] = {}
    """The one that was reported longest ago comes first."""
    slope: Pair = field(default_factory=_new_pair)
    centre: float = 0.0
    spread: float = 0.0
    first_values: list[float] | None = []
    """None once the centre and the spread are settled."""

    def label(self, value: float | str) -> str | None:
        if isinstance(value, str):
            if len(value) <= LONGEST_LABEL:
                return value
            return f"{value[: LONGEST_LABEL - 8]}{zlib.crc32(value.encode(errors='replace')):08x}"
        if self.first_values is not None:
            return None
        # Steps are powers of two, so that the members of a group mostly agree on them.
        step = 2.0 ** math.floor(math.log2(0.7 * self.spread))
        return f"{step * math.floor(value / step):.12g}"

    def terms(self, value: float | str, tilt: float) -> Iterator[Term]:
        label = self.label(value)
        if label is not None:
            yield from _terms(self.labels.get(label) or _new_pair(), 1.0, tilt, self.variances[:2])
        if self.spread and not isinstance(value, str):
            away = min(max((value - self.centre) / self.spread, -FARTHEST), FARTHEST)
            yield from _terms(self.slope, away, tilt, self.variances[2:])

    def note(self, value: float | str) -> bool:
        """Make room for a reported value, and say whether that changed its terms."""
        if self.first_values is not None and not isinstance(value, str):
            self._measure([*self.first_values[1 - SETTLING_VALUES :], value])
        label = self.label(value)
        if label is None:
            return True
        known = self.labels.pop(label, None)
        self.labels[label] = known or _new_pair()
        return known is None

    def effects(self) -> Iterator[Effect]:
        for pair in (self.slope, *self.labels.values()):
            yield from pair

    def tune(self, scale: float) -> None:
        """Move the prior variances to what the effects show, so that a useless feature fades."""
        groups = [[pair[part] for pair in self.labels.values()] for part in (0, 1)]
        for index, effects in enumerate([*groups, self.slope[:1], self.slope[1:]]):
            prior = self.variances[index]
            squares, count = PRIOR_WEIGHT * scale * STARTING_VARIANCES[index] / 30, PRIOR_WEIGHT
            for effect in effects:
                variance = prior / (1 + prior * effect.precision)
                squares += (variance * effect.evidence) ** 2
                count += variance * effect.precision
            if count > 1.5 * PRIOR_WEIGHT:
                self.variances[index] = squares / count

    def _measure(self, values: list[float]) -> None:
        middle = sorted(values)[len(values) // 2]
        tame = sorted(values, key=lambda value: abs(value - middle))
        if len(tame) > 3 and abs(tame[-1] - middle) > 10 * abs(tame[-2] - middle) > 0:
            tame.pop()
        self.centre = sum(tame) / len(tame)
        spread = math.sqrt(sum((value - self.centre) ** 2 for value in tame) / len(tame))
        self.spread = spread if spread > NEGLIGIBLE + 1e-12 * abs(self.centre) else 0.0
        self.first_values = None if self.spread and len(values) == SETTLING_VALUES else values


class Features(Struct, array_like=True, gc=False):
    scale: float
    """Multiplies the starting variances."""
    by_name: dict[str, Feature] = {}
    """The one that was reported longest ago comes first."""

    def terms(self, values: Values, size: float) -> list[Term]:
        tilt = 1 - 2 / size
        terms: list[Term] = []
        for name, value in values.items():
            if feature := self.by_name.get(name):
                terms += feature.terms(value, tilt)
        return terms

    def note(self, values: Values) -> bool:
        """Make room for reported values, and say whether that changed their terms."""
        by_name, changed = self.by_name, False
        for name, value in values.items():
            feature = by_name.pop(name, None)
            if feature is None:
                scale = self.scale / math.sqrt(len(values))
                feature = Feature([scale * variance for variance in STARTING_VARIANCES])
            by_name[name] = feature
            changed |= feature.note(value)
        if changed:
            self.trim()
        return changed

    def trim(self) -> None:
        by_name = self.by_name
        while len(by_name) > MOST_FEATURES:
            del by_name[next(iter(by_name))]
        # The feature with the most labels gives way, so order numbers cannot crowd out zones.
        for _ in range(sum(len(feature.labels) for feature in by_name.values()) - MOST_LABELS):
            labels = max((feature.labels for feature in by_name.values()), key=len)
            del labels[next(iter(labels))]

    def effects(self) -> Iterator[Effect]:
        for feature in self.by_name.values():
            yield from feature.effects()

    def tune(self) -> None:
        for feature in self.by_name.values():
            feature.tune(self.scale)


def _terms(pair: Pair, strength: float, tilt: float, priors: list[float]) -> Iterator[Term]:
    for effect, weight, prior in zip(pair, (strength, strength * tilt), priors, strict=True):
        mean, variance = effect.belief(prior)
        yield effect, weight, weight * mean, weight * weight * variance
