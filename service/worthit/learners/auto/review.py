"""Goes back to the latest offers, to start the level again or to begin a sample."""

import math
from collections.abc import Sequence

from worthit.learners.auto.state import State
from worthit.learners.auto.task.recent import Judged, Recent
from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.market import Entry, Market
from worthit.learners.auto.value.sample import UNTAGGED, Sample
from worthit.learners.base import Offer, Terms


def is_new_mix(state: State, offer: Offer, offers_ago: int, terms: Terms, tuning: Tuning) -> bool:
    """Answer an alarm on the mix of offers. If it is a large change, a rebuild must follow."""
    # The alarm's run tends to start a little before the change.
    offers = max(offers_ago * 3 // 4, tuning.least_offers_after_shift)
    market, wait_s = state.level.market, state.level.wait_s(terms) * terms.slots
    if not market.quarantine.has_lasted(market.seen, tuning) and _agree(
        _threshold_of(state.task.recent.judged()[-offers:], wait_s, tuning),
        market.threshold_per_s(wait_s, tuning),
        tuning.least_shift,
    ):
        market.cusum = market.cusum.calmed(tuning.overdispersion)
        market.discount(
            tuning.kept_after_small_shift / max(market.offers, tuning.kept_after_small_shift)
        )
        return False
    state.level.shifts, state.sample = state.level.shifts + 1, None
    state.task.recent.keep_latest(offers)
    # New quotes are the first sign of new pay, long before the reports can show it.
    if offer.quote is not None:
        for model in state.task.pay_models.values():
            model.suspect_shift(tuning)
    return True


def review(state: State, terms: Terms, tuning: Tuning, *, rebuild: bool) -> None:
    """Judge the latest offers again, and start the market from them if that tells more."""
    task, level, wait_s = state.task, state.level, state.level.wait_s(terms) * terms.slots
    task.imputer.renew(task.recent.offers(), tuning)
    judged = task.reappraise(terms.cost_per_distance, tuning)
    if not (rebuild or judged):
        return
    if not rebuild and level.market.offers > len(task.recent):
        now, before = (_threshold_of(o, wait_s, tuning) for o in (judged, task.recent.judged()))
        if _agree(now, before, tuning.stale_prices):
            return
    task.recent = Recent()
    for offer in judged:
        task.recent.add(*offer, tuning)
    level.rebuild(_entries(judged), tuning)
    level.settle(terms, tuning)


def first_sample(state: State, terms: Terms, tuning: Tuning) -> Sample:
    sample = Sample()
    for offer, pay, time_s, _, _ in state.task.recent.judged():
        sample.add(pay, time_s, offer.distance, UNTAGGED)
    sample.settle(state.level.wait_s(terms) * terms.slots, tuning)
    return sample


def _threshold_of(offers: Sequence[Judged], wait_s: float, tuning: Tuning) -> float:
    return Market.of(_entries(offers), tuning).threshold_per_s(wait_s, tuning)


def _agree(one: float, other: float, factor: float) -> bool:
    return one <= factor * other and other <= factor * one


def _entries(offers: Sequence[Judged]) -> list[Entry]:
    return [(offer.net_pay, offer.time_s) for offer in offers if not math.isnan(offer.net_pay)]
