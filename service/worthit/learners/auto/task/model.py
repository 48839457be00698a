"""The life of one model: its start, its upkeep, and what it does when the values change."""

import math
import statistics

from msgspec import Struct, field

from worthit.learners.auto.stats.cusum import Cusum
from worthit.learners.auto.stats.quarantine import Quarantine, is_wild
from worthit.learners.auto.stats.scale import typical_size
from worthit.learners.auto.task.fit import Estimate, Fit, Query
from worthit.learners.auto.task.lesson import Lesson
from worthit.learners.auto.task.tips import Tips
from worthit.learners.auto.task.warm_up import Setting, WarmUp
from worthit.learners.auto.tuning import TUNING

_KEPT_DISCOUNTS = 8


class Alarms(Struct, array_like=True, gc=False):
    """Tests of the z-scores, which are standard normal for as long as nothing changes."""

    level: Cusum = field(default_factory=lambda: Cusum(TUNING.cusum_memory, 0.0, 1.0))
    scatter: Cusum = field(default_factory=lambda: Cusum(TUNING.cusum_memory, 0.8, 0.36))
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
    def carrying(cls, fit: Fit) -> "Model":
        """A model that starts from a group's fit."""
        return cls(fit, settled=True, inherited=True, next_upkeep=TUNING.rebuilds[-1])

    @property
    def age(self) -> int:
        return self.serial - self.started_after

    def learn(self, query: Query, value: float, estimate: Estimate | None) -> tuple[bytes, float]:
        """Take in a report, and return its packed lesson and z-score. `keep_up` must follow."""
        self.serial = serial = self.serial + 1
        fit, alarms, replaced, self.replaced = self.fit, self.alarms, self.replaced, None
        amends = replaced is not None and replaced[0] == query.inputs[0]
        if replaced and amends and fit:
            self.tips.add((value - replaced[1]) / (fit.unit * fit.basis.size(query.inputs)), serial)
        if fit is None or not self.settled:
            self.tips.reports += not amends
            self.warm_up.add(serial, query, value)
            if fit is None or len(self.warm_up.reports) in TUNING.rebuilds:
                self.next_upkeep = 0
            else:
                self.warm_up.teach(fit, serial)
            return Lesson(serial).pack(), 0.0

        estimate = estimate or fit.estimate(query)
        unit = fit.unit * estimate.size
        residual, variance = (value - estimate.value) / unit, estimate.noise + estimate.variance
        z_score = 0.0 if amends else self.tips.z_score(residual, variance)
        if residual * residual > TUNING.largest_z_score**2 * variance and self._keeps_out(
            abs(value), abs(estimate.value), unit
        ):
            return Lesson(serial).pack(), z_score
        lesson = fit.learn(serial, query, estimate, residual).pack()
        if not amends:
            alarms.pending.append(z_score)
            if len(alarms.pending) >= alarms.level.batch:
                self._test()
        return lesson, z_score

    def unlearn(self, query: Query, value: float, lesson: Lesson) -> None:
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
            self.fit.unlearn(self.fit.estimate(query), lesson, self.serial - lesson.serial, kept)

    def keep_up(self, setting: Setting) -> bool:
        """The dearer work, which is due ever more rarely: choose the units, or tune the priors.

        Returns whether the estimates may have moved so far that earlier ones are out of date.
        """
        fit, age = self.fit, self.age
        if self.serial < self.next_upkeep:
            return False
        gap = min(math.ceil(TUNING.upkeep_growth * age), TUNING.longest_upkeep_gap)
        self.next_upkeep = self.serial + gap
        if fit is None or not self.settled:
            self.fit = self.warm_up.build(setting)
            self.settled = bool(self.fit) and len(self.warm_up.reports) == TUNING.rebuilds[-1]
            if self.settled:
                self.warm_up.reports = {}
            else:
                self.next_upkeep = self.serial + TUNING.rebuilds[-1]
        elif age > TUNING.young_reports and _outgrown(fit, setting):
            self._start_over()
        else:
            self._tune(fit)
        return age <= TUNING.young_reports

    def shift(self) -> None:
        """The values have changed."""
        self.shifts += 1
        self.suspect_shift()

    def suspect_shift(self) -> None:
        """The values may have changed, though no report shows it yet."""
        if self.fit is not None and self.settled:
            self.fit.add_process_noise(TUNING.level_change, TUNING.shape_change)
            self._begin_period()

    def _keeps_out(self, size: float, expected: float, unit: float) -> bool:
        if not is_wild(size, expected, unit):
            return False
        quarantine = self.alarms.quarantine
        admitted = quarantine.admits(self.serial, high=size > expected)
        if quarantine.has_lasted(self.serial):
            self._start_over()
            return True
        return not admitted

    def _test(self) -> None:
        alarms, limit = self.alarms, 2 * TUNING.largest_z_score
        z_scores, alarms.pending = alarms.pending, []
        sizes = list(map(abs, z_scores))
        if max(sizes) > limit:
            z_scores = [min(max(z_score, -limit), limit) for z_score in z_scores]
        if alarms.level.moved(z_scores, least_variance=0.5):
            self.shift()
        elif scatter_moved := alarms.scatter.moved(sizes, least_variance=0.25):
            alarms.scatter = alarms.scatter.calmed()
            if scatter_moved > 0:
                self.shift()

    def _tune(self, fit: Fit) -> None:
        # A CUSUM learns its stream's mean, and so would follow a slow drift without a word.
        self.alarms.level.mean = 0.0
        fit.tune()
        # Reports were weighed by the noise as it was then believed, which may have been too low.
        if (growth := fit.noise.tune()) > TUNING.ignored_noise_growth:
            fit.discount(1 / growth)
            self.discounts = [*self.discounts[1 - _KEPT_DISCOUNTS :], (self.serial, 1 / growth)]
        fit.solve()
        if self.age > TUNING.longest_upkeep_gap:
            self.warm_up.lessons = {}

    def _start_over(self) -> None:
        self._begin_period()
        self.fit, self.settled, self.shifts = None, False, self.shifts + 1

    def _begin_period(self) -> None:
        self.inherited, self.discounts = False, []
        self.started_after, self.next_upkeep = self.serial, self.serial + 3
        self.warm_up, self.alarms = WarmUp(), Alarms()


def _outgrown(fit: Fit, setting: Setting) -> bool:
    """Whether the tasks, or their values, have moved so far that the units no longer suit."""
    level = 1.0 if fit.anchored else statistics.median(abs(1 + mean) for mean in fit.lines.mean)
    columns = zip(*setting.offered(), strict=True)
    return not 1 / TUNING.wild_factor < level < TUNING.wild_factor or not all(
        axis.covers(typical_size(column))
        for axis, column in zip(fit.basis.axes, columns, strict=False)
    )
