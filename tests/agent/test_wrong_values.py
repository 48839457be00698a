"""No wrong time or unit blocks an agent, sets its price, or goes unsaid."""

from random import Random

import pytest

from tests.agent.driver import DAY, GOOD, HOUR, Driver
from worthit.learners.base import Reason

YEAR = 365 * DAY
AUTO = {"name": "auto"}


@pytest.mark.parametrize("voided", [False, True])
def test_completed_tasks_dated_a_year_ahead_hold_no_slot(voided):
    driver = Driver(slots=2)
    driver.offered(0)
    wrong = [driver.offered(YEAR + n, GOOD + n) for n in range(2)]
    for task in wrong:
        task = driver.reports(task, GOOD, at=task.at + 600)
        if voided:
            driver.voids(task)
    assert driver.offered(60, GOOD).offer.free_slots == 2


def test_advice_dated_a_year_ahead_is_given_up_within_three_offers():
    driver = Driver(slots=2)
    for n in range(2):
        driver.offered(YEAR + n, GOOD + n)
    assert [driver.offered(60 * n, 1 + n).offer.free_slots for n in range(4)][-1] == 2


def test_one_offer_dated_a_year_ahead_does_not_end_the_work_under_way():
    driver = Driver(slots=3)
    for n in range(2):
        driver.offered(n, GOOD + n)
    driver.offered(YEAR)
    assert driver.offered(60, 2).offer.free_slots == 1


@pytest.mark.parametrize("estimate_s", [600, 600_000])
def test_a_report_in_milliseconds_ends_no_shift(estimate_s):
    driver = Driver({"name": "accept_all"})
    driver.reports(driver.offered(0, 10, estimate_s), 10, duration_s=600_000)
    assert driver.offered(700, 10, shift_ends_at=HOUR).verdict.accept


def test_one_report_in_milliseconds_warns_until_it_is_amended():
    driver = Driver()
    task = driver.reports(driver.offered(0, GOOD), GOOD, duration_s=600_000)
    assert driver.agent.warnings == ("wrong_unit",)
    driver.reports(task, GOOD, duration_s=600, amend=True)
    assert (driver.agent.warnings, driver.agent.earned_per_hour) == ((), 6 * GOOD)
    assert driver.offered(700, shift_ends_at=HOUR).offer.waited_s == 100


def rides(driver, count, seed, *, in_cents=0.0, paid_in_cents=True, large=0.0):
    """Yields after each offer."""
    chance = Random(seed)
    for _ in range(count):
        size = 20 if chance.random() < large else 1
        duration_s = size * chance.uniform(600, 2400)
        pay = duration_s / 100 * chance.lognormvariate(0, 0.5)
        unit = 100 if chance.random() < in_cents else 1
        task = driver.offered(None, unit * pay, duration_s, waited_s=chance.expovariate(1 / 240))
        if task.verdict.accept:
            driver.reports(task, unit * pay if paid_in_cents else pay)
        yield task


@pytest.mark.parametrize("paid_in_cents", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_one_quote_in_five_in_cents_warns_and_leaves_the_threshold(seed, paid_in_cents):
    driver = Driver(AUTO)
    list(rides(driver, 200, seed))
    before = driver.agent.learner.threshold_per_hour
    later = list(rides(driver, 300, seed + 10, in_cents=0.2, paid_in_cents=paid_in_cents))
    assert any("wrong_unit" in task.warnings for task in later[:30])
    assert driver.agent.learner.threshold_per_hour == pytest.approx(before, rel=0.1)
    assert sum(task.verdict.reason is Reason.ABOVE_THRESHOLD for task in later) > 120


def test_rare_large_tasks_are_no_wrong_unit():
    assert not any(task.warnings for task in rides(Driver(AUTO), 1000, 0, large=0.03))


def test_the_warning_stands_until_the_wrong_offers_are_voided_not_just_one_of_them():
    driver = Driver()
    list(rides(driver, 30, 0))
    wrong = [driver.offered(None, 1500 + n, 1500, waited_s=60.0) for n in range(4)]
    warned = [driver.voids(task) and "wrong_unit" in driver.agent.warnings for task in wrong]
    assert (warned[0], warned[-1]) == (True, False)
