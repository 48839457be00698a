"""What the agent is taken to have done, and earned."""

import random

import pytest

from tests.agent.driver import DAY, GOOD, HOUR, Driver


@pytest.fixture
def driver():
    return Driver()


@pytest.mark.parametrize(
    ("ended_at", "took_s"), [(900, 900), (-100, None), (1, None), (DAY, None), (None, None)]
)
def test_a_reports_time_gives_the_real_length_if_it_can_be_true(driver, ended_at, took_s):
    task = driver.reports(driver.offered(0, GOOD), at=ended_at)
    assert task.report.outcome.duration_s == took_s


def test_a_report_cannot_end_a_task_after_the_app_has_moved_on(driver):
    task = driver.offered(0, GOOD)
    driver.offered(700)
    assert driver.reports(task, at=2000).report.took_s is None


def test_a_queued_trip_begins_when_the_last_one_ends(driver):
    first, queued = driver.offered(0, GOOD), driver.offered(500, 2 * GOOD)
    driver.reports(first, GOOD, at=600)
    assert driver.reports(queued, GOOD, at=1200).report.took_s == 600
    assert driver.agent.earned_per_hour == pytest.approx(6 * GOOD)
    assert driver.agent.warnings == ()


@pytest.mark.parametrize("offset_s", [HOUR, -HOUR])
def test_a_reports_clock_is_set_right(driver, offset_s):
    for n in range(12):
        task = driver.reports(driver.offered(700 * n, GOOD + n), at=700 * n + 600 + offset_s)
    assert task.report.took_s == pytest.approx(600, abs=100)


def test_a_late_tip_does_not_move_the_end_of_its_task(driver):
    task = driver.reports(driver.offered(0, GOOD), 10, at=900)
    driver.reports(task, 15, amend=True, at=3000)
    assert (driver.agent.life.tally.busy_s, driver.agent.earned_per_hour) == (900, 60)


def test_earnings_are_after_costs_and_over_waits_and_work_but_not_nights():
    driver = Driver(cost_per_distance=0.5)
    assert driver.agent.earned_per_hour is None
    for day in range(2):
        for n in range(10):
            at = day * DAY + 900 * n
            task = driver.offered(at, GOOD + n, distance=4.0)
            driver.offered(at + 300, distance=4.0)
            driver.reports(task, 12, at=at + 600)
    assert driver.agent.earned_per_hour == pytest.approx(20 * 10 / (2 * 8700 / HOUR))


def test_offers_lost_to_others_lower_the_uptake(driver):
    for n in range(90):
        task = driver.offered(700 * n, GOOD + n)
        driver.reports(task, ending="skipped" if n % 3 else "completed")
    assert driver.agent.life.timeline.uptake.ratio == pytest.approx(1 / 3, abs=0.02)


def test_offers_that_time_out_during_a_task_do_not_lower_the_uptake(driver):
    for n in range(30):
        task = driver.offered(700 * n, GOOD + n)
        driver.offered(700 * n + 100, 2 * GOOD + n)
        driver.reports(task, GOOD, at=700 * n + 600)
    assert (driver.agent.life.timeline.uptake.ratio, driver.agent.warnings) == (1, ())


def test_the_floor_counts_what_was_done_when_advice_times_out():
    driver, chance, at, done = Driver(min_accept_rate=0.7), random.Random(2), 0.0, []
    for _ in range(1000):
        at += chance.expovariate(1 / 120)
        task = driver.offered(at, chance.uniform(0, 7))
        done.append(task.verdict.accept and chance.random() > 0.2)
        if done[-1]:
            at += 600
            driver.reports(task, at=at)
    assert sum(done) / len(done) == pytest.approx(0.71, abs=0.02)
