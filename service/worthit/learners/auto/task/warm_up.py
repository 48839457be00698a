"""A model's first reports. They are kept whole, since its units still change with each of them."""

from collections.abc import Callable, Sequence

from msgspec import Struct

from worthit.learners.auto.stats.scale import typical_size
from worthit.learners.auto.task.basis import Basis, Inputs
from worthit.learners.auto.task.fit import Fit, Query
from worthit.learners.auto.tuning import Tuning


class Setting(Struct, gc=False):
    """What a model needs in order to choose its units."""

    knots: Sequence[int]
    scale: float
    """Multiplies the starting variances."""
    offered: Callable[[], list[Inputs]]
    """The inputs of the latest offers. Rejected ones are judged too, so the knots follow all."""


class WarmUp(Struct, array_like=True, gc=False):
    reports: dict[int, tuple[Query, float]] = {}
    """Each task and its value, by serial. Emptied once the units are settled."""
    lessons: dict[int, bytes] = {}
    """A rebuild voids the lessons that were handed out, so the valid ones are kept here."""

    def add(self, serial: int, query: Query, value: float, tuning: Tuning) -> None:
        self.reports[serial] = query, value
        if len(self.reports) > tuning.rebuilds[-1]:
            del self.reports[next(iter(self.reports))]

    def teach(self, fit: Fit, serial: int, tuning: Tuning) -> None:
        query, value = self.reports[serial]
        estimate = fit.estimate(query, tuning)
        unit = fit.unit * estimate.size
        if abs(value) < tuning.wild_factor * unit + abs(query.anchor or 0.0):
            residual = (value - estimate.value) / unit
            lesson = fit.learn(serial, query, estimate, residual, tuning)
            lesson.parts = []
            self.lessons[serial] = lesson.pack()
            fit.noise.tune(tuning)

    def build(self, setting: Setting, tuning: Tuning) -> Fit | None:
        """A fit in units that suit these reports. None while every value was zero."""
        self.lessons = {}
        if not self.reports:
            return None
        queries, values = zip(*self.reports.values(), strict=True)
        reported = [query.inputs for query in queries]
        basis = Basis.over(max(setting.offered(), reported, key=len), setting.knots, tuning)
        sizes = [basis.size(inputs) for inputs in reported]
        # The offers' own figures outvote one wild report, and yield to three that agree.
        votes = [
            (query.anchor or 0.0) / size for query, size in zip(queries[:2], sizes, strict=False)
        ]
        unit = typical_size(
            votes + [value / size for value, size in zip(values, sizes, strict=True)]
        )
        if not unit:
            return None
        fit = Fit.blank(basis, unit, setting.scale, tuning, anchored=queries[0].anchor is not None)
        for query in queries:
            fit.features.note(query.features or {}, tuning)
        for serial in self.reports:
            self.teach(fit, serial, tuning)
        if len(queries) > 3:
            fit.tune(tuning)
        fit.solve(tuning)
        return fit
