import random

import pytest

from tests.agent.driver import DAY, GOOD, HOUR, POOR, Driver


def wait_before(driver, *offer, **fields):
    return driver.offered(*offer, **fields).offer.waited_s


@pytest.fixture
def driver():
    return Driver()


def test_the_first_offer_says_nothing_about_waiting(driver):
    assert [wait_before(driver, 0), wait_before(driver, 90)] == [None, 90]


def test_a_given_wait_is_always_believed(driver):
    driver.offered(0, GOOD)
    assert wait_before(driver, 10, waited_s=30 * DAY) == 30 * DAY


def test_an_offer_during_a_task_says_nothing_about_waiting(driver):
    driver.offered(0, GOOD)
    assert [wait_before(driver, 300), wait_before(driver, 700)] == [None, 100]


@pytest.mark.parametrize(
    ("report", "waited_s"),
    [
        ({}, 400),
        ({"duration_s": 900}, 100),
        ({"at": 450}, 550),
        ({"ending": "skipped"}, 1000),
        ({"ending": "cancelled", "at": 200}, 800),
    ],
)
def test_idle_time_starts_when_the_task_really_ended(driver, report, waited_s):
    driver.reports(driver.offered(0, GOOD), **report)
    assert wait_before(driver, 1000) == waited_s


def test_a_task_taken_against_advice_is_not_idle_time(driver):
    driver.reports(driver.offered(0, POOR))
    assert wait_before(driver, 700) == 100


@pytest.mark.parametrize(
    ("mean_wait_s", "duration_s", "shift_s"),
    [
        (120, 900, 8 * HOUR),
        (1200, 1200, 8 * HOUR),
        (7 * DAY, 2 * HOUR, None),
        (0.01, 0.05, None),
        (2400, 2.5 * HOUR, 16 * HOUR),
        (HOUR, HOUR, None),
    ],
    ids=["taxi", "courier", "weekly", "machine", "haulier", "round_the_clock"],
)
def test_the_offer_rate_is_learned_at_any_pace_without_the_nights(
    driver, mean_wait_s, duration_s, shift_s
):
    chance, at = random.Random(5), 0.0
    for _ in range(1500):
        at += chance.expovariate(1 / mean_wait_s)
        if shift_s and at % DAY > shift_s:
            at += DAY - shift_s
        quote = chance.choice([GOOD, 0])
        driver.offered(at, quote, duration_s)
        at += duration_s if quote else 0
    assert driver.agent.learner.portrait().offers_per_hour == pytest.approx(
        HOUR / mean_wait_s, rel=0.1
    )


@pytest.mark.parametrize(
    "wild", [{"at": 50 * 365 * DAY}, {"at": 0, "quote": 1e12, "duration_s": 1e9}]
)
def test_one_wild_time_does_not_stop_the_learning_for_good(driver, wild):
    driver.offered(**wild)
    waits = [wait_before(driver, 60 * n) for n in range(1, 120)]
    assert waits[-1] == 60


def test_busy_is_believed_either_way(driver):
    driver.offered(0, GOOD)
    assert wait_before(driver, 100, 2, busy=False) == 100
    assert wait_before(driver, 200, 3, busy=True) is None


def test_a_card_that_is_read_again_is_one_arrival(driver):
    for card in range(40):
        for copy in range(4):
            driver.offered(300 * card + 5 * copy, POOR + card / 100)
    assert driver.agent.learner.portrait().offers_per_hour == pytest.approx(12)


def test_equal_offers_that_come_at_random_are_each_an_arrival(driver):
    chance, at = random.Random(1), 0.0
    for _ in range(1000):
        at += chance.expovariate(1 / 60)
        driver.offered(at, chance.choice([1, 2, 3]))
    assert driver.agent.learner.portrait().offers_per_hour == pytest.approx(60, rel=0.1)
