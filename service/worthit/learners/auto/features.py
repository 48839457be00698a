"""What an offer's features add to its pay, in bounded memory."""

from collections.abc import Iterator

from msgspec import Struct

from worthit.learners.auto.effect import Effect
from worthit.learners.auto.feature import Feature

MOST_FEATURES = 48
MOST_LABELS = 400
# Trying a label pays off only if it comes again, so with more labels than this, doubt counts less.
LABELS_WORTH_TRYING = 8
CROWDING = 0.5

Values = dict[str, float | str]
Term = tuple[Effect, float, float, float, float]
"""An effect on one offer: how strongly its shift and its tilt apply, its mean and its variance."""


class Features(Struct, array_like=True, gc=False):
    scale: float
    """Multiplies the starting variances."""
    by_name: dict[str, Feature] = {}
    """The one that was reported longest ago comes first."""

    def terms(self, values: Values, level: float, size: float) -> tuple[list[Term], float]:
        """The effects on an offer, and the part of their variance that is worth exploring."""
        terms, doubt, tilt = [], 0.0, 1 - 2 / size
        for name, value in values.items():
            feature = self.by_name.get(name)
            if feature is None:
                continue
            worth = LABELS_WORTH_TRYING / max(len(feature.labels), LABELS_WORTH_TRYING)
            for effect, prior, strength in feature.parts(value):
                s, t = strength * level, strength * tilt
                mean, variance = effect.belief(prior, s, t)
                terms.append((effect, s, t, mean, variance))
                doubt += worth * variance
        return terms, doubt

    def unlearn(
        self, values: Values, level: float, size: float, lessons: list[float], kept: float
    ) -> None:
        """Take back what a report taught each term: an amount and a weight, in turn."""
        terms, _ = self.terms(values, level, size)
        # If a feature was settled or dropped since, its lessons can no longer be found.
        if len(lessons) == 2 * len(terms):
            for (effect, s, t, _, _), y, weight in zip(
                terms, lessons[::2], lessons[1::2], strict=True
            ):
                effect.add(s, t, y, -kept * weight)

    def note(self, values: Values) -> bool:
        """Make room for reported values, and say whether that changed their terms."""
        by_name, changed = self.by_name, False
        for name, value in values.items():
            feature = by_name.pop(name, None)
            # The more features there are, the less each one is likely to matter.
            by_name[name] = feature = feature or Feature.blank(
                value, self.scale / len(values) ** CROWDING
            )
            changed |= feature.note(value)
        if changed:
            self.trim()
        return changed

    def trim(self) -> None:
        by_name = self.by_name
        while len(by_name) > MOST_FEATURES:
            del by_name[next(iter(by_name))]
        for _ in range(sum(len(feature.labels) for feature in by_name.values()) - MOST_LABELS):
            max(by_name.values(), key=lambda feature: len(feature.labels)).drop_oldest_label()

    def absorb(self, other: "Features", share: float) -> None:
        """Add a share of another agent's evidence. `trim` must follow."""
        for name, feature in other.by_name.items():
            if name not in self.by_name:
                self.by_name[name] = feature.emptied()
            self.by_name[name].absorb(feature, share)

    def effects(self) -> Iterator[Effect]:
        for feature in self.by_name.values():
            yield feature.slope
            yield from feature.labels.values()

    def tune(self) -> None:
        for feature in self.by_name.values():
            feature.tune(self.scale)
