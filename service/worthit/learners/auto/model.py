"""The life of one pay model: its first reports, its upkeep, and changes of the market."""

import math

from msgspec import Struct, field

from worthit.learners.auto.basis import Basis
from worthit.learners.auto.fit import Estimate, Fit
from worthit.learners.auto.recent import Recent
from worthit.learners.auto.units import NEGLIGIBLE, typical_size
from worthit.learners.auto.watch import Watch
from worthit.learners.base import Offer, Receipt

FIRST_REPORTS = 12
REBUILD_AT = (1, 2, 3, 6, FIRST_REPORTS)
WILD_IN_TYPICAL = 6
YOUNG_REPORTS = 48
UPKEEP_GROWTH = 1.5
LONGEST_UPKEEP_GAP = 256
DRIFT_IN_SPREADS = 3.2
KEPT_AFTER_DRIFT = 0.2
# Shares by which the level and the shape of pay are taken to have changed.
LEVEL_SHIFT = (0.5, 0.1)
SHAPE_SHIFT = (0.5, 0.5)
OUTGROWN_LOG_LEVEL = 2.5
LEVEL_MEMORY = 24

Shown = int
"""Which of the distance (1) and the quote (2) an offer shows. Each case has a model of its own."""


def shown(offer: Offer) -> Shown:
    return (offer.distance is not None) + 2 * (offer.quote is not None)


class FirstReport(Struct, array_like=True, gc=False):
    offer: Offer
    reward: float


class PayModel(Struct, array_like=True, gc=False):
    """Until its units are settled, a model keeps its reports whole and is rebuilt from them."""

    fit: Fit | None = None
    """None until something other than zero was paid."""
    first_reports: dict[int, FirstReport] | None = {}
    """By serial. None once the units are settled."""
    first_receipts: dict[int, Receipt] = {}
    """The receipts of the first reports change with each rebuild, so they are kept here."""
    serial: int = 0
    started_after: int = 0
    """Reports up to this serial came before the latest shift, and can no longer be taken back."""
    next_upkeep: int = 0
    level_watch: Watch = field(default_factory=Watch)
    scatter_watch: Watch = field(default_factory=Watch)
    drift: float = 0.0
    """The sum of the surprises since the last upkeep."""
    log_level: float = 0.0
    """The recent size of pay against the money unit."""
    amending: bool = False
    shifts: int = 0

    @property
    def age(self) -> int:
        return self.serial - self.started_after

    def learn(
        self, offer: Offer, reward: float, estimate: Estimate | None, recent: Recent
    ) -> tuple[float, Receipt, bool]:
        """Returns the surprise, a receipt, and whether earlier estimates are now out of date."""
        self.serial += 1
        amending, self.amending = self.amending, False
        if self.first_reports is not None:
            rebuilt = self._learn_early(self.first_reports, FirstReport(offer, reward), recent)
            return 0.0, (float(self.serial),), rebuilt
        fit = self.fit
        assert fit is not None, "units settle only with a fit"
        estimate = estimate or fit.estimate(offer)
        surprise, receipt = fit.learn(offer, reward, estimate)
        receipt = (float(self.serial), *receipt)
        if paid := abs(reward) / (fit.money * estimate.size):
            log_level = math.log(paid) if 1e-3 < paid < 1e3 else math.copysign(7, paid - 1)
            self.log_level += (log_level - self.log_level) / LEVEL_MEMORY
        # Amendments come in runs, all upwards: that is no change of the market.
        if not amending:
            self.drift += surprise
            if self.level_watch.moved(surprise):
                self.shift(LEVEL_SHIFT)
                return surprise, receipt, False
            if self.scatter_watch.moved(abs(surprise)) > 0:
                self.shift(SHAPE_SHIFT)
                return surprise, receipt, False
            if self.scatter_watch.fall_length > YOUNG_REPORTS:
                self.scatter_watch.fall = 0.0
        if self.age < self.next_upkeep:
            return surprise, receipt, False
        return surprise, receipt, self._keep_up(fit, recent)

    def unlearn(self, offer: Offer, receipt: Receipt, recent: Recent) -> None:
        serial = int(receipt[0])
        self.amending = True
        if serial <= self.started_after:
            return
        if self.first_reports is not None:
            self.first_reports.pop(serial, None)
            self._rebuild(self.first_reports, recent)
        elif self.fit and (lessons := self.first_receipts.pop(serial, receipt[1:])):
            self.fit.unlearn(offer, lessons)

    def shift(self, change: tuple[float, float]) -> None:
        """Pay has changed. If it only just did, what was kept then was wrong too."""
        self.shifts += 1
        if self.fit is None or (self.started_after and self.age < 2 * YOUNG_REPORTS):
            self._start_over()
        else:
            self.fit.loosen(*change)
            self._begin_period()

    def _begin_period(self) -> None:
        self.started_after, self.next_upkeep, self.drift = self.serial, 3, 0.0
        self.level_watch, self.scatter_watch = Watch(), Watch()
        self.first_receipts = {}

    def _start_over(self) -> None:
        self._begin_period()
        self.fit, self.first_reports, self.log_level = None, {}, 0.0

    def _learn_early(
        self, reports: dict[int, FirstReport], report: FirstReport, recent: Recent
    ) -> bool:
        reports[self.serial] = report
        if len(reports) > FIRST_REPORTS:
            del reports[next(iter(reports))]
        if self.fit and len(reports) not in REBUILD_AT:
            self._teach(self.fit, self.serial, report)
            return False
        self._rebuild(reports, recent)
        if self.fit and len(reports) == FIRST_REPORTS:
            self.first_reports = None
            self.next_upkeep = int(UPKEEP_GROWTH * FIRST_REPORTS)
        return self.fit is not None

    def _rebuild(self, reports: dict[int, FirstReport], recent: Recent) -> None:
        self.fit, self.first_receipts = None, {}
        if not reports:
            return
        reported = [report.offer for report in reports.values()]
        case = shown(reported[0])
        # Rejected offers must be judged too, so the knots follow all offers where they can.
        offered = [offer for offer in recent.offers() if shown(offer) == case]
        basis = Basis.over(offered if len(offered) >= len(reported) else reported)
        levels = {
            serial: (abs(report.reward) or abs(report.offer.quote or 0.0))
            / basis.size(report.offer)
            for serial, report in reports.items()
        }
        money = typical_size(levels.values())
        if money <= NEGLIGIBLE:
            return
        self.fit = fit = Fit.blank(basis, money, quoted=reported[0].quote is not None)
        for offer in reported:
            fit.features.note(offer.features or {})
        # A wild report comes last, when the others can show it to be wild.
        for serial in sorted(reports, key=lambda serial: levels[serial] > WILD_IN_TYPICAL * money):
            self._teach(fit, serial, reports[serial])
        if len(reports) > 3:
            fit.tune()

    def _teach(self, fit: Fit, serial: int, report: FirstReport) -> None:
        _, receipt = fit.learn(report.offer, report.reward, fit.estimate(report.offer))
        self.first_receipts[serial] = receipt

    def _keep_up(self, fit: Fit, recent: Recent) -> bool:
        age = self.age
        if age > YOUNG_REPORTS and self._outgrown(fit, recent):
            self.shifts += 1
            self._start_over()
            return False
        if age > LONGEST_UPKEEP_GAP:
            self.first_receipts = {}
            gap = min(age - age / UPKEEP_GROWTH, LONGEST_UPKEEP_GAP)
            if abs(self.drift) > DRIFT_IN_SPREADS * math.sqrt(gap):
                fit.fade(KEPT_AFTER_DRIFT)
        fit.tune()
        self.drift = 0.0
        self.next_upkeep = min(math.ceil(UPKEEP_GROWTH * age), age + LONGEST_UPKEEP_GAP)
        return age <= YOUNG_REPORTS

    def _outgrown(self, fit: Fit, recent: Recent) -> bool:
        """Whether pay or the size of tasks has moved so far that the units no longer suit."""
        typical_s = recent.typical_duration_s()
        return abs(self.log_level) > OUTGROWN_LOG_LEVEL or (
            typical_s > 0 and not fit.basis.axes[0].covers(typical_s)
        )
