"""Limits, the end of a shift, and slots."""

import pytest
from pydantic import ValidationError

from tests.agent.driver import FIXED, GOOD, POOR, Driver
from tests.learners.driving import learner_of
from worthit.agent.errors import RefusalError
from worthit.agent.settings import Settings
from worthit.learners.base import Reason
from worthit.learners.registry import LEARNERS


@pytest.mark.parametrize(
    ("limits", "passes", "fails"),
    [
        ({"min_reward": 10}, {"quote": 10}, {"quote": 9.99}),
        ({"min_reward": 10}, {"quote": None}, {"quote": 0}),
        ({"min_reward_per_distance": 0.1}, {"quote": 0.3, "distance": 3}, {"distance": 11}),
        ({"max_duration_s": 600}, {}, {"duration_s": 601}),
        ({"max_distance": 5}, {}, {"distance": 6}),
        ({"avoid": {"shop": ["a"]}}, {"features": {"car": "a"}}, {"features": {"shop": "a"}}),
        ({"avoid": {"stairs": [True]}}, {}, {"features": {"stairs": "true"}}),
        ({"avoid": {"destination": ["port"]}}, {"place": "port"}, {"destination": "port"}),
    ],
)
def test_a_limit_rules_out_only_what_is_known_to_break_it(limits, passes, fails):
    driver = Driver({"name": "accept_all"}, limits=limits)
    assert driver.offered(0, **passes).verdict.accept
    assert driver.offered(900, **fails).verdict.reason is Reason.LIMIT


@pytest.mark.parametrize("name", LEARNERS)
def test_a_limit_and_the_end_of_a_shift_beat_the_floor_under_every_policy(name):
    driver = Driver(learner_of(name).policy, min_accept_rate=1, limits={"max_duration_s": 900})
    verdicts = [
        driver.offered(0, GOOD, duration_s=1e6).verdict,
        driver.offered(100, GOOD, shift_ends_at=699).verdict,
        driver.offered(200, POOR, shift_ends_at=800).verdict,
    ]
    assert [verdict.accept for verdict in verdicts] == [False, False, True]
    assert [verdict.reason for verdict in verdicts[:2]] == [Reason.LIMIT, Reason.PAST_SHIFT_END]


@pytest.mark.parametrize("name", ["auto", "known_reward"])
def test_what_a_limit_rules_out_is_no_opportunity(name):
    driver = Driver({"name": name}, limits={"max_distance": 5})
    for _ in range(200):
        driver.offered(None, 10, distance=1.0, waited_s=300.0)
        driver.offered(None, 50, distance=9.0, waited_s=300.0)
    # A task of 10 for ten minutes, after ten minutes of waiting.
    assert driver.agent.learner.threshold_per_hour == pytest.approx(30, rel=0.05)


def test_a_queued_task_must_end_within_the_shift_too():
    driver = Driver()
    driver.offered(0, GOOD)
    queued = driver.offered(300, 2 * GOOD, busy=True, shift_ends_at=1100)
    assert queued.verdict.reason is Reason.PAST_SHIFT_END


def test_slots_fill_with_advice_and_are_freed_by_reports_and_by_time():
    driver = Driver(slots=2)
    first, _, third = (driver.offered(60 * n, GOOD + n) for n in range(3))
    assert (third.verdict.reason, driver.agent.free_slots) == (Reason.NO_FREE_SLOT, 0)
    driver.reports(first, at=150)
    assert driver.offered(200).offer.free_slots == 1
    assert driver.offered(700).offer.free_slots == 2


def test_an_offer_that_finds_no_free_slot_still_teaches_the_offer_rate():
    driver = Driver(slots=2)
    for n in range(20):
        driver.offered(60 * n, GOOD + n, free_slots=0)
    assert driver.agent.learner.portrait().offers_per_hour == pytest.approx(60)


def test_an_amended_offer_does_not_compete_with_itself_for_the_last_slot():
    driver = Driver(slots=2)
    driver.offered(0, GOOD)
    assert driver.amends(driver.offered(60, 2 * GOOD), 3 * GOOD).verdict.accept
    assert driver.agent.free_slots == 0


def test_a_task_under_way_keeps_its_slot_when_slots_change():
    driver = Driver()
    task = driver.offered(0, GOOD)
    driver.agent.configure(Settings(policy=FIXED, slots=3), reset=False, experience=None)
    assert driver.agent.free_slots == 2
    driver.reports(task, ending="skipped")
    assert driver.agent.free_slots == 3


def test_more_free_slots_than_slots_are_refused():
    with pytest.raises(RefusalError, match="slots"):
        Driver(slots=2).offered(0, free_slots=3)


@pytest.mark.parametrize("name", ["known_reward", "bandit", "finite", "monotone"])
def test_a_paper_policy_refuses_several_slots(name):
    with pytest.raises(ValidationError, match="one task at a time"):
        Settings(policy=learner_of(name).policy, slots=2)
