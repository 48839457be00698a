"""A model's first reports. They are kept whole, since its units still change with each of them."""

from msgspec import Struct

from worthit.learners.auto.basis import Basis, shown
from worthit.learners.auto.fit import Fit, line_receipt
from worthit.learners.auto.recent import Recent
from worthit.learners.auto.units import typical_size
from worthit.learners.base import Offer, Receipt

FIRST_REPORTS = 12
REBUILD_AT = (1, 2, 3, 6, FIRST_REPORTS)
WILD_IN_TYPICAL = 6
REPORTS_TO_TUNE = 4


class FirstReports(Struct, array_like=True, gc=False):
    reports: dict[int, tuple[Offer, float]] = {}
    """Each offer and its reward, by serial. Emptied once the units are settled."""
    receipts: dict[int, Receipt] = {}
    """A rebuild voids the receipts that were handed out, so the valid ones are kept here."""

    def add(self, serial: int, offer: Offer, reward: float) -> None:
        self.reports[serial] = offer, reward
        if len(self.reports) > FIRST_REPORTS:
            del self.reports[next(iter(self.reports))]

    def teach(self, fit: Fit, serial: int) -> None:
        offer, reward = self.reports[serial]
        _, _, receipt = fit.learn(offer, reward, fit.estimate(offer))
        self.receipts[serial] = line_receipt(receipt)
        fit.noise.tune()

    def build(self, recent: Recent) -> Fit | None:
        """A fit in units that suit these reports. None while nothing but zero was paid."""
        self.receipts = {}
        reported = [offer for offer, _ in self.reports.values()]
        if not reported:
            return None
        # Rejected offers must be judged too, so the knots follow all offers where they can.
        offered = [offer for offer in recent.offers() if shown(offer) == shown(reported[0])]
        basis = Basis.over(max(offered, reported, key=len))
        levels = {
            serial: abs(reward or offer.quote or 0.0) / basis.size(offer)
            for serial, (offer, reward) in self.reports.items()
        }
        money = typical_size(levels.values())
        if not money:
            return None
        fit = Fit.blank(basis, money, quoted=reported[0].quote is not None)
        for offer in reported:
            fit.features.note(offer.features or {})
        # A wild report comes last, when the others can show it to be wild.
        for serial in sorted(levels, key=lambda serial: levels[serial] > WILD_IN_TYPICAL * money):
            self.teach(fit, serial)
        if len(reported) >= REPORTS_TO_TUNE:
            fit.tune()
        return fit
