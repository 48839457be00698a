"""Orders that are added to a running one."""

from random import Random

import pytest

from tests.agent.driver import GOOD, HOUR, POOR, Driver
from worthit.agent.errors import ConflictError
from worthit.learners.base import Reason


@pytest.mark.parametrize("slots", [1, 2])
def test_an_add_on_needs_no_slot(slots):
    driver = Driver(slots=slots)
    running = [driver.offered(n, GOOD + n) for n in range(slots)]
    assert driver.offered(100, GOOD, 300, on=running[0], free_slots=0).verdict.accept


def test_it_must_fit_from_the_end_of_all_that_is_stacked():
    driver = Driver()
    base = driver.offered(0, GOOD)
    first = driver.offered(100, GOOD, 300, on=base, shift_ends_at=1000)
    second = driver.offered(200, GOOD, 200, on=first, shift_ends_at=1000)
    assert (first.verdict.accept, second.verdict.reason) == (True, Reason.PAST_SHIFT_END)
    driver.reports(first, 0, ending="skipped")
    assert driver.offered(250, GOOD, 200, on=base, shift_ends_at=1000).verdict.accept


@pytest.mark.parametrize("base_first", [True, False])
def test_a_stacks_reports_share_its_time_and_do_not_overlap(base_first):
    driver = Driver()
    for n in range(10):
        base = driver.offered(2000 * n, GOOD + n)
        add_on = driver.offered(2000 * n + 100, GOOD + n, 300, on=base)
        first, last = (base, add_on) if base_first else (add_on, base)
        first = driver.reports(first, GOOD, at=2000 * n + 850)
        last = driver.reports(last, GOOD, at=2000 * n + 1080)
    # Together they took a fifth longer than expected, and only the last report can tell.
    assert first.report.outcome.duration_s is None
    assert last.report.outcome.duration_s == pytest.approx(1.2 * last.offer.duration_s)
    assert driver.offered(20_000).offer.waited_s == 920
    assert driver.agent.earned_per_hour == pytest.approx(20 * GOOD / 20_000 * HOUR)
    assert (driver.agent.life.tally.busy_s, driver.agent.warnings) == (10_800, ())


@pytest.mark.parametrize("undo", ["skipped", "void"])
def test_an_add_on_that_is_not_done_leaves_its_base_an_ordinary_task(undo):
    driver = Driver()
    base = driver.offered(0, GOOD)
    driver.reports(driver.offered(100, GOOD, 300, on=base), 0, ending=undo)
    assert driver.reports(base, GOOD, at=700).report.outcome.duration_s == 700
    assert driver.offered(800).offer.waited_s == 100


def test_an_add_on_taken_against_advice_is_counted_once():
    driver = Driver()
    base = driver.offered(0, GOOD)
    add_on = driver.offered(100, POOR, 300, on=base)
    driver.reports(base, GOOD, at=700)
    driver.reports(add_on, POOR, at=900)
    assert driver.agent.life.tally.busy_s == 900


def test_add_ons_are_no_arrivals_and_leave_the_threshold():
    plain, stacked = Driver({"name": "known_reward"}), Driver({"name": "known_reward"})
    for n in range(30):
        plain.offered(None, 10.0 + n, waited_s=300.0)
        stacked.offered(None, 50, 60, on=stacked.offered(None, 10.0 + n, waited_s=300.0))
    assert stacked.agent.learner.threshold_per_hour == plain.agent.learner.threshold_per_hour


def test_nothing_can_be_added_to_a_task_that_has_ended():
    driver = Driver()
    with pytest.raises(ConflictError, match="completed"):
        driver.offered(700, GOOD, on=driver.reports(driver.offered(0, GOOD)))


@pytest.mark.parametrize("share_of_a_task", [1, 0.3])
def test_slots_that_stand_in_for_stacks_are_warned_of(share_of_a_task):
    driver, chance = Driver(slots=2), Random(0)
    for n in range(60):
        duration_s = chance.uniform(600, 2400) * (share_of_a_task if n % 2 else 1)
        driver.offered(300 * n, POOR, duration_s, free_slots=2 - n % 2)
    assert ("missing_adds_to" in driver.agent.warnings) == (share_of_a_task < 1)
