import pytest

from tests.agent.driver import Driver
from tests.learners.driving import learner_of
from worthit.learners.base import Offer, Reason

ABOVE, BELOW, BETTER = Reason.ABOVE_THRESHOLD, Reason.BELOW_THRESHOLD, Reason.BETTER_OFFER


@pytest.mark.parametrize(
    ("settings", "reasons"),
    [
        ({}, [ABOVE, BETTER, BETTER, BETTER]),
        ({"slots": 2}, [ABOVE, ABOVE, BETTER, BETTER]),
        ({"slots": 9}, [ABOVE, ABOVE, ABOVE, BELOW]),
        ({"limits": {"min_reward": 7}}, [ABOVE, BETTER, Reason.LIMIT, Reason.LIMIT]),
    ],
)
def test_the_best_offers_get_the_free_slots(settings, reasons):
    tasks = Driver(**settings).chooses(0, [6, 1, 9, 8])
    assert [task.offer.quote for task in tasks] == [9, 8, 6, 1]
    assert [task.verdict.reason for task in tasks] == reasons


def test_a_poor_set_is_rejected_whole_unless_the_floor_needs_its_best():
    assert [task.verdict.reason for task in Driver().chooses(0, [1, 2])] == [BELOW, BELOW]
    best, other = Driver(min_accept_rate=0.5).chooses(0, [1, 2])
    assert (best.offer.quote, best.verdict.accept, other.verdict.reason) == (2, True, BETTER)


def test_the_offers_not_chosen_do_not_count_against_the_floor():
    driver = Driver(min_accept_rate=0.5)
    for n in range(20):
        driver.reports(driver.chooses(700 * n, [9, 8, 7, 1])[0])
    assert not driver.offered(14_000, 1).verdict.accept


@pytest.mark.parametrize("name", ["auto", "known_reward"])
def test_the_threshold_is_that_of_the_best_of_each_set(name):
    driver = Driver({"name": name})
    for _ in range(200):
        driver.chooses(None, [2, 10, 6], waited_s=600.0)
    assert driver.agent.learner.threshold_per_hour == pytest.approx(30, rel=0.05)


def test_taking_another_of_the_set_is_no_lost_offer():
    driver = Driver()
    for n in range(20):
        chosen, other = driver.chooses(700 * n, [9, 8])
        driver.reports(chosen, 0, ending="skipped")
        driver.reports(other, 8, at=700 * n + 600)
    life = driver.agent.life
    assert (life.timeline.uptake.ratio, life.tally.total_reward, life.warnings) == (1, 160, ())


@pytest.mark.parametrize("name", ["bandit", "finite", "monotone"])
def test_any_offer_of_a_set_can_be_reported_to_a_paper_policy(name):
    driver = Driver(learner_of(name).policy, limits={"max_duration_s": 9000})
    offers = [("", Offer(duration_s)) for duration_s in (600.0, 8000.0, 1e6)]
    tasks = driver.agent.choose(offers, now=0)
    for task in tasks:
        driver.agent.apply(task)
    for task in tasks:
        driver.reports(task)
    assert driver.agent.life.tally.completed == 3
