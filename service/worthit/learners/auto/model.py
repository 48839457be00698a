"""The life of one pay model: its start, its upkeep, and what it does when pay changes."""

import math

from msgspec import Struct, field

from worthit.learners.auto.changes import NEW_LEVEL, Change, Changes
from worthit.learners.auto.first_reports import FIRST_REPORTS, REBUILD_AT, FirstReports
from worthit.learners.auto.fit import Estimate, Fit
from worthit.learners.auto.recent import Recent
from worthit.learners.auto.tips import Tips
from worthit.learners.base import Offer, Receipt

YOUNG_REPORTS = 48
TRIAL_REPORTS = 96
FIRST_UPKEEP = 3
UPKEEP_GROWTH = 1.5
LONGEST_UPKEEP_GAP = 256
KEPT_AFTER_DRIFT = 0.2
OUTGROWN_LOG_LEVEL = 2.5
LEVEL_MEMORY = 24


class PayModel(Struct, array_like=True, gc=False):
    fit: Fit | None = None
    first: FirstReports = field(default_factory=FirstReports)
    changes: Changes = field(default_factory=Changes.expecting_none)
    settled: bool = False
    """Whether the units are fixed. Until then the fit is rebuilt from the first reports."""
    on_trial: bool = False
    """Whether the fit was carried over, from before a change or from a group."""
    inherited: bool = False
    serial: int = 0
    started_after: int = 0
    """Reports up to this serial came before the latest change, and cannot be taken back."""
    next_upkeep: int = FIRST_UPKEEP
    log_level: float = 0.0
    """The recent size of pay against the money unit."""
    tips: Tips = field(default_factory=Tips)
    replaced: float | None = None
    """The reward that was just taken back, and that the next report amends."""
    shifts: int = 0

    @classmethod
    def carrying(cls, fit: Fit) -> "PayModel":
        """A model that starts from a group's fit."""
        return cls(fit, settled=True, on_trial=True, inherited=True, next_upkeep=FIRST_REPORTS)

    @property
    def age(self) -> int:
        return self.serial - self.started_after

    @property
    def young(self) -> bool:
        """Whether its estimates still move so fast that those of earlier offers go out of date."""
        return self.age <= YOUNG_REPORTS and not self.inherited

    def learn(
        self, offer: Offer, reward: float, estimate: Estimate | None, recent: Recent
    ) -> tuple[float, Receipt, bool]:
        """Returns the surprise, a receipt, and whether the fit was worked out afresh."""
        self.serial += 1
        replaced, self.replaced = self.replaced, None
        fit = self.fit
        if fit is not None and replaced is not None:
            self.tips.add((reward - replaced) / (fit.money * fit.basis.size(offer)))
        if fit is None or not self.settled:
            self.tips.reports += replaced is None
            return 0.0, (float(self.serial),), self._learn_early(offer, reward, recent)
        estimate = estimate or fit.estimate(offer)
        miss, variance, lessons = fit.learn(offer, reward, estimate)
        receipt = (float(self.serial), *lessons)
        if level := abs(reward) / (fit.money * estimate.size):
            log_level = math.log(level) if 1e-3 < level < 1e3 else math.copysign(7, level - 1)
            self.log_level += (log_level - self.log_level) / LEVEL_MEMORY
        surprise = 0.0
        if replaced is None:
            surprise = self.tips.surprise(miss, variance)
            if change := self.changes.sudden(surprise):
                self.shift(change)
        due = self.serial - self.started_after >= self.next_upkeep
        if due:
            self._keep_up(fit, recent)
        return surprise, receipt, due

    def unlearn(self, offer: Offer, reward: float, receipt: Receipt, recent: Recent) -> None:
        serial, self.replaced = int(receipt[0]), reward
        if serial <= self.started_after:
            return
        if self.fit is None or not self.settled:
            self.first.reports.pop(serial, None)
            self.fit = self.first.build(recent)
        elif lessons := self.first.receipts.pop(serial, receipt[1:]):
            self.fit.unlearn(offer, lessons)

    def shift(self, change: Change) -> None:
        """Pay has changed. If the fit was only just carried over, it is of no use at all."""
        self.shifts += 1
        if self.fit is None or (self.on_trial and self.age < TRIAL_REPORTS):
            self._start_over()
        else:
            self.fit.loosen(*change)
            self._begin_period(on_trial=True)

    def suspect_shift(self) -> None:
        """Pay may have changed, though no report shows it yet."""
        if self.fit is not None and self.settled:
            self.fit.loosen(*NEW_LEVEL)
            self._begin_period(on_trial=False)

    def _start_over(self) -> None:
        self._begin_period(on_trial=False)
        self.fit, self.settled, self.log_level = None, False, 0.0

    def _begin_period(self, *, on_trial: bool) -> None:
        self.on_trial, self.inherited = on_trial, False
        self.started_after, self.next_upkeep = self.serial, FIRST_UPKEEP
        self.first = FirstReports()
        self.changes = Changes.expecting_none()

    def _learn_early(self, offer: Offer, reward: float, recent: Recent) -> bool:
        first = self.first
        first.add(self.serial, offer, reward)
        if self.fit is not None and len(first.reports) not in REBUILD_AT:
            first.teach(self.fit, self.serial)
            return False
        self.fit = first.build(recent)
        if self.fit is not None and len(first.reports) == FIRST_REPORTS:
            first.reports, self.settled = {}, True
            self.next_upkeep = math.ceil(UPKEEP_GROWTH * self.age)
        return self.fit is not None

    def _keep_up(self, fit: Fit, recent: Recent) -> None:
        age, drifted = self.age, self.changes.drifted()
        if age > YOUNG_REPORTS and self._outgrown(fit, recent):
            self.shifts += 1
            self._start_over()
            return
        if age > LONGEST_UPKEEP_GAP:
            self.first.receipts = {}
        if age > YOUNG_REPORTS and drifted:
            fit.fade(KEPT_AFTER_DRIFT)
        fit.look_for_jumps()
        fit.tune()
        self.next_upkeep = min(math.ceil(UPKEEP_GROWTH * age), age + LONGEST_UPKEEP_GAP)

    def _outgrown(self, fit: Fit, recent: Recent) -> bool:
        """Whether pay or the length of tasks has moved so far that the units no longer suit."""
        typical_s = recent.typical_duration_s()
        return abs(self.log_level) > OUTGROWN_LOG_LEVEL or (
            typical_s > 0 and not fit.basis.axes[0].covers(typical_s)
        )
