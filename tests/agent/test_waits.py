import random

import pytest

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer

HOUR, DAY = 3600, 86_400
GOOD, POOR = 1e6, 0


class Driver:
    """Takes a GOOD quote and rejects a POOR one. Its times reach the agent as `at`."""

    def __init__(self):
        self.agent = Agent.new(Settings(policy={"name": "fixed", "threshold_per_hour": 1}))

    def offered(self, at, quote=POOR, duration_s=600, waited_s=None):
        offer = Offer(duration_s, quote, waited_s=waited_s)
        self.task = self.agent.answer("", offer, now=0, at=at)
        self.agent.apply(self.task)
        return self.task.offer.waited_s

    def reports(self, **report):
        self.agent.apply(self.agent.settle(self.task, Report(5, **report), now=0))


@pytest.fixture
def driver():
    return Driver()


def test_the_first_offer_says_nothing_about_waiting(driver):
    assert [driver.offered(0), driver.offered(90)] == [None, 90]


def test_a_given_wait_is_always_believed(driver):
    driver.offered(0, GOOD)
    assert driver.offered(10, waited_s=30 * DAY) == 30 * DAY


def test_an_offer_during_a_task_says_nothing_about_waiting(driver):
    driver.offered(0, GOOD)
    assert [driver.offered(300), driver.offered(700)] == [None, 100]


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
    driver.offered(0, GOOD)
    driver.reports(**report)
    assert driver.offered(1000) == waited_s


def test_a_task_taken_against_advice_is_not_idle_time(driver):
    driver.offered(0, POOR)
    driver.reports()
    assert driver.offered(700) == 100


@pytest.mark.parametrize(
    ("mean_wait_s", "duration_s", "shift_s"),
    [(120, 900, 8 * HOUR), (1200, 1200, 8 * HOUR), (7 * DAY, 2 * HOUR, None), (0.01, 0.05, None)],
    ids=["taxi", "courier", "weekly", "machine"],
)
def test_the_offer_rate_is_learned_at_any_pace_without_the_nights(
    driver, mean_wait_s, duration_s, shift_s
):
    chance, at = random.Random(5), 0.0
    for _ in range(2000):
        at += chance.expovariate(1 / mean_wait_s)
        if shift_s and at % DAY > shift_s:
            at += DAY - shift_s
        quote = chance.choice([GOOD, POOR])
        driver.offered(at, quote, duration_s)
        at += duration_s if quote else 0
    assert driver.agent.learner.offers_per_hour == pytest.approx(HOUR / mean_wait_s, rel=0.1)


@pytest.mark.parametrize(
    "wild", [{"at": 50 * 365 * DAY}, {"at": 0, "quote": 1e9, "duration_s": 1e9}]
)
def test_one_wild_time_does_not_stop_the_learning_for_good(driver, wild):
    driver.offered(**wild)
    waits = [driver.offered(60 * n) for n in range(1, 120)]
    assert waits[-1] == 60
