"""What an offer's features add to its pay or its time, in bounded memory."""

import math
from collections.abc import Iterator

from msgspec import Struct

from worthit.learners.auto.task.effect import Effect
from worthit.learners.auto.task.feature import Feature
from worthit.learners.auto.tuning import Tuning

Values = dict[str, float | str]
Term = tuple[Effect, float, float, float, float]
"""An effect on one offer: how strongly its shift and its tilt apply, its mean and its variance."""


class Features(Struct, array_like=True, gc=False):
    scale: float
    """Multiplies the starting variances."""
    by_name: dict[str, Feature] = {}
    """The one that was reported longest ago comes first."""

    def terms(self, values: Values, level: float, size: float, tuning: Tuning) -> list[Term]:
        terms, tilt = [], 1 - 2 / size
        # Most features scale the value, so a shift is a share of it.
        level = 0.5 if level < 0.5 else 2.0 if level > 2 else level
        for name, value in values.items():
            feature = self.by_name.get(name)
            if feature is None:
                continue
            for effect, prior, strength in feature.parts(value, tuning):
                s, t = strength * level, strength * tilt
                mean, variance = effect.posterior(prior, s, t)
                terms.append((effect, s, t, mean, variance))
        return terms

    def note(self, values: Values, tuning: Tuning) -> bool:
        """Make room for reported values, and say whether that changed their terms."""
        by_name, changed = self.by_name, False
        for name, value in values.items():
            feature = by_name.pop(name, None)
            # The more features there are, the less each one is likely to matter.
            feature = feature or Feature.blank(value, self.scale / math.sqrt(len(values)), tuning)
            by_name[name] = feature
            changed |= feature.note(value, tuning)
        if changed:
            self.trim(tuning)
        return changed

    def trim(self, tuning: Tuning) -> None:
        by_name = self.by_name
        while len(by_name) > tuning.most_features:
            del by_name[next(iter(by_name))]
        labels = sum(len(feature.labels) for feature in by_name.values())
        for _ in range(labels - tuning.most_labels):
            max(by_name.values(), key=lambda feature: len(feature.labels)).drop_oldest_label()

    def effects(self) -> Iterator[Effect]:
        for feature in self.by_name.values():
            yield feature.slope
            yield from feature.labels.values()

    def tune(self, tuning: Tuning) -> None:
        for feature in self.by_name.values():
            feature.tune(self.scale, tuning)
