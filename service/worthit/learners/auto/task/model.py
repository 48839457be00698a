"""The life of one model: its start, its upkeep, and what it does when the values change."""

import math
import statistics

from msgspec import Struct, field

from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.stats.quarantine import Quarantine, wild_ratio
from worthit.learners.auto.stats.scale import typical_size
from worthit.learners.auto.task.fit import Estimate, Fit, Query
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.tips import Tips
from worthit.learners.auto.task.warm_up import Setting, WarmUp
from worthit.learners.auto.tuning import Tuning

_KEPT_DISCOUNTS = 8
_KNOWN_FROM_VALUES = 1000


class Alarms(Struct, array_like=True, gc=False):
    """Tests of the z-scores, which are standard normal for as long as nothing changes."""

    level: Cusum = field(default_factory=lambda: Cusum(_KNOWN_FROM_VALUES, 0.0, 1.0))
    scatter: Cusum = field(default_factory=lambda: Cusum(_KNOWN_FROM_VALUES, 0.8, 0.36))
    quarantine: Quarantine = field(default_factory=Quarantine)
    pending: list[float] = []


class Model(Struct, array_like=True, gc=False):
    """Learns one value of a task, its pay or its time, for as long as the agent lives."""

    fit: Fit | None = None
    warm_up: WarmUp = field(default_factory=WarmUp)
    alarms: Alarms = field(default_factory=Alarms)
    settled: bool = False
    """Whether the units are fixed. Until then the fit is rebuilt from the first reports."""
    inherited: bool = False
    serial: int = 0
    started_after: int = 0
    """Reports up to this serial came before the latest change, and cannot be taken back."""
    next_upkeep: int = 0
    discounts: list[tuple[int, float]] = []
    """The serial at each of the latest discounts, and the share of the evidence that it kept."""
    tips: Tips = field(default_factory=Tips)
    replaced: tuple[float, float] | None = None
    """The duration and the value of a report that was just taken back, perhaps to be amended."""
    shifts: int = 0

    @classmethod
    def carrying(cls, fit: Fit, tuning: Tuning) -> "Model":
        """A model that starts from a group's fit."""
        return cls(fit, settled=True, inherited=True, next_upkeep=tuning.rebuilds[-1])

    @property
    def age(self) -> int:
        return self.serial - self.started_after

    def learn(
        self, query: Query, value: float, estimate: Estimate | None, tuning: Tuning
    ) -> tuple[bytes, float]:
        """Take in a report, and return its packed lesson and z-score. `keep_up` must follow."""
        self.serial = serial = self.serial + 1
        fit, alarms, replaced, self.replaced = self.fit, self.alarms, self.replaced, None
        amends = replaced is not None and replaced[0] == query.inputs[0]
        if replaced and amends and fit:
            self.tips.add(
                (value - replaced[1]) / (fit.unit * fit.basis.size(query.inputs)), serial, tuning
            )
        if fit is None or not self.settled:
            self.tips.reports += not amends
            self.warm_up.add(serial, query, value, tuning)
            if fit is None or len(self.warm_up.reports) in tuning.rebuilds:
                self.next_upkeep = 0
            else:
                self.warm_up.teach(fit, serial, tuning)
            return Lesson(serial).pack(), 0.0

        estimate = estimate or fit.estimate(query, tuning)
        unit = fit.unit * estimate.size
        residual, variance = (value - estimate.value) / unit, estimate.noise + estimate.variance
        z_score = 0.0 if amends else self.tips.z_score(residual, variance, tuning)
        if residual * residual > tuning.largest_z_score**2 * variance and self._keeps_out(
            abs(value), abs(estimate.value), unit, tuning
        ):
            return Lesson(serial).pack(), z_score
        lesson = fit.learn(serial, query, estimate, residual, tuning).pack()
        if not amends:
            alarms.pending.append(z_score)
            if len(alarms.pending) >= alarms.level.batch:
                self._test(tuning)
        return lesson, z_score

    def unlearn(self, query: Query, value: float, lesson: Lesson, tuning: Tuning) -> None:
        """`keep_up` must follow."""
        self.replaced, self.alarms.quarantine.run = (query.inputs[0], value), 0
        if lesson.serial <= self.started_after:
            return
        if self.fit is None or not self.settled:
            self.warm_up.reports.pop(lesson.serial, None)
            self.next_upkeep = 0
            return
        if rebuilt := self.warm_up.lessons.pop(lesson.serial, None):
            lesson, _ = Lesson.unpack(rebuilt)
        if lesson.weight:
            kept = math.prod(kept for serial, kept in self.discounts if serial >= lesson.serial)
            self.fit.unlearn(
                self.fit.estimate(query, tuning), lesson, self.serial - lesson.serial, kept, tuning
            )

    def keep_up(self, setting: Setting, tuning: Tuning) -> bool:
        """The dearer work, which is due ever more rarely: choose the units, or tune the priors.

        Returns whether the estimates may have moved so far that earlier ones are out of date.
        """
        fit, age = self.fit, self.age
        if self.serial < self.next_upkeep:
            return False
        gap = min(math.ceil(tuning.upkeep_growth * age), tuning.longest_upkeep_gap)
        self.next_upkeep = self.serial + gap
        if fit is None or not self.settled:
            self.fit = self.warm_up.build(setting, tuning)
            self.settled = bool(self.fit) and len(self.warm_up.reports) == tuning.rebuilds[-1]
            if self.settled:
                self.warm_up.reports = {}
            else:
                self.next_upkeep = self.serial + tuning.rebuilds[-1]
        elif age > tuning.young_reports and _outgrown(fit, setting, tuning):
            self._start_over()
        else:
            self._tune(fit, tuning)
        return age <= tuning.young_reports

    def shift(self, tuning: Tuning) -> None:
        """The values have changed."""
        self.shifts += 1
        self.suspect_shift(tuning)

    def suspect_shift(self, tuning: Tuning) -> None:
        """The values may have changed, though no report shows it yet."""
        if self.fit is not None and self.settled:
            self.fit.add_process_noise(tuning.level_change, tuning.shape_change, tuning)
            self._begin_period()

    def _keeps_out(self, size: float, expected: float, unit: float, tuning: Tuning) -> bool:
        if not (ratio := wild_ratio(size, expected, tuning, unit)):
            return False
        quarantine = self.alarms.quarantine
        admitted = quarantine.admits(ratio, self.serial, tuning, may_be_nothing=not size)
        if quarantine.has_lasted(self.serial, tuning):
            self._start_over()
            return True
        return not admitted

    def _test(self, tuning: Tuning) -> None:
        alarms, limit = self.alarms, 2 * tuning.largest_z_score
        z_scores, alarms.pending = alarms.pending, []
        sizes = list(map(abs, z_scores))
        if max(sizes) > limit:
            z_scores = [min(max(z_score, -limit), limit) for z_score in z_scores]
        if alarms.level.moved(z_scores, tuning, least_variance=0.5):
            self.shift(tuning)
        elif scatter_moved := alarms.scatter.moved(sizes, tuning, least_variance=0.25):
            alarms.scatter = alarms.scatter.calmed()
            if scatter_moved > 0:
                self.shift(tuning)

    def _tune(self, fit: Fit, tuning: Tuning) -> None:
        # A CUSUM learns its stream's mean, and so would follow a slow drift without a word.
        self.alarms.level.mean = 0.0
        fit.tune(tuning)
        # Reports were weighed by the noise as it was then believed, which may have been too low.
        if (growth := fit.noise.tune(tuning)) > tuning.ignored_noise_growth:
            fit.discount(1 / growth)
            self.discounts = [*self.discounts[1 - _KEPT_DISCOUNTS :], (self.serial, 1 / growth)]
        fit.solve(tuning)
        if self.age > tuning.longest_upkeep_gap:
            self.warm_up.lessons = {}

    def _start_over(self) -> None:
        self._begin_period()
        self.fit, self.settled, self.shifts = None, False, self.shifts + 1

    def _begin_period(self) -> None:
        self.inherited, self.discounts = False, []
        self.started_after, self.next_upkeep = self.serial, self.serial + 3
        self.warm_up, self.alarms = WarmUp(), Alarms()


def _outgrown(fit: Fit, setting: Setting, tuning: Tuning) -> bool:
    """Whether the tasks, or their values, have moved so far that the units no longer suit."""
    level = 1.0 if fit.anchored else statistics.median(abs(1 + mean) for mean in fit.lines.mean)
    columns = zip(*setting.offered(), strict=True)
    return not 1 / tuning.wild_factor < level < tuning.wild_factor or not all(
        axis.covers(typical_size(column), tuning)
        for axis, column in zip(fit.basis.axes, columns, strict=False)
    )
