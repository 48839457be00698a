"""The threshold and the offer rate, with no pay model in the way."""

from random import Random

import numpy as np
import pytest

from worthit.learners.auto.tuning import USUAL_TUNING as TUNING
from worthit.learners.auto.value.level import Level
from worthit.learners.auto.value.market import Market
from worthit.learners.base import Offer, Terms
from worthit_tools.replay.hindsight import best_threshold

WAIT_S = 120.0
NO_TERMS = Terms()


def entries(count, seed=0):
    random = Random(seed)
    times_s = [random.uniform(300, 2400) for _ in range(count)]
    return [(time_s / 90 * random.lognormvariate(0, 0.4), time_s) for time_s in times_s]


def after(waits_s, terms=NO_TERMS, *, available=lambda number: True):
    level = Level()
    for number, (wait_s, (pay, time_s)) in enumerate(zip(waits_s, entries(9999), strict=False)):
        offer = Offer(time_s, pay, waited_s=wait_s)
        level.arrive(offer, terms, TUNING, available=available(number))
        if available(number):
            level.add(offer, pay, time_s, TUNING)
    level.settle(terms, TUNING)
    return level


def waits(count, mean_s=WAIT_S):
    random = Random(count)
    return [random.expovariate(1 / mean_s) for _ in range(count)]


@pytest.mark.parametrize("wait_s", [10, 120, 2000])
def test_the_histograms_root_is_the_exact_one_within_a_percent(wait_s):
    offers = entries(2000)
    exact = best_threshold(*np.transpose(offers), wait_s * len(offers))
    assert 3600 * Market.of(offers, TUNING).threshold_per_s(wait_s, TUNING) == pytest.approx(
        exact, rel=0.01
    )


def test_an_offer_that_is_removed_leaves_no_trace():
    market = Market.of(entries(50), TUNING)
    before = market.threshold_per_s(WAIT_S, TUNING)
    market.add(25.0, 1000.0, TUNING)
    assert market.threshold_per_s(WAIT_S, TUNING) > before
    market.remove(25.0, 1000.0, 0, TUNING)
    assert market.threshold_per_s(WAIT_S, TUNING) == pytest.approx(before)


def test_one_lucky_offer_does_not_set_the_threshold():
    assert 3600 * Market.of([(25.0, 900.0)], TUNING).threshold_per_s(10, TUNING) < 45


def test_a_night_sent_as_a_wait_hardly_moves_the_pace():
    usual = waits(300)
    with_night = after([*usual[:100], 50_000, *usual[100:]])
    assert with_night.pace.mean_wait_s == pytest.approx(after(usual).pace.mean_wait_s, rel=0.05)


def test_a_lasting_change_of_pace_is_followed():
    level = after(waits(500) + waits(150, 5 * WAIT_S))
    assert level.pace.mean_wait_s == pytest.approx(5 * WAIT_S, rel=0.2)
    assert level.shifts == 1


def test_offers_that_cannot_be_had_lengthen_the_wait():
    terms = Terms(offers_per_hour=30)
    halved = after(waits(400), terms, available=lambda number: number % 2 == 0)
    assert halved.wait_s(terms) == pytest.approx(2 * WAIT_S, rel=0.03)
    halved.uptake = 0.5
    assert halved.wait_s(terms) == pytest.approx(4 * WAIT_S, rel=0.03)
