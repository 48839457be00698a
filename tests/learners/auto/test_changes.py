"""Markets that move, and values that only look as if they did."""

from random import Random

import pytest
from msgspec.structs import replace

from tests.learners.auto.drives import auto, drive, expected, fare, rides, trained
from worthit.learners.base import Lesson, Offer, Outcome


def test_a_steady_market_shows_no_shift():
    assert [trained(rides(3000, quote=quote)).shifts for quote in (False, True)] == [0, 0]


@pytest.mark.parametrize("quote", [False, True])
@pytest.mark.parametrize(("pay", "wait_s"), [(1.5, 40), (0.5, 360), (0.5, 120), (1000, 120)])
def test_the_threshold_follows_a_shift_within_200_offers(quote, pay, wait_s):
    learner = trained(rides(600, quote=quote))
    after = rides(1200, seed=1, quote=quote, pay=pay, wait_s=wait_s)
    drive(learner, after[:200])
    assert learner.shifts > 0
    assert learner.threshold_per_hour == pytest.approx(trained(after).threshold_per_hour, rel=0.15)


def test_a_market_that_swings_is_not_chased_but_a_real_shift_is_still_followed():
    learner, thresholds = auto(), []
    for half_day in range(16):
        drive(learner, rides(150, half_day, quote=True, pay=1.1 if half_day % 2 else 0.9))
        thresholds.append(learner.threshold_per_hour)
    assert max(thresholds[8:]) < 1.1 * min(thresholds[8:])
    after = rides(1200, seed=99, quote=True, pay=1.5)
    drive(learner, after[:200])
    assert learner.threshold_per_hour == pytest.approx(trained(after).threshold_per_hour, rel=0.15)


def test_a_slow_drift_is_followed():
    tasks = [
        (offer, Outcome(outcome.reward * (1 + number / 20_000)))
        for number, (offer, outcome) in enumerate(rides(4000))
    ]
    assert expected(trained(tasks), 900, distance=6) == pytest.approx(1.2 * fare(900, 6), rel=0.05)


def test_tasks_of_quite_another_length_are_learned_afresh():
    learner = trained(rides(300, distance=False))
    random = Random(0)
    days = [random.uniform(1, 3) for _ in range(500)]
    drive(
        learner,
        [(Offer(d * 86_400), Outcome(900 + 300 * (d - 2) ** 2)) for d in days],
        take_all=True,
    )
    assert [expected(learner, d * 86_400) for d in (1.2, 2)] == pytest.approx([1092, 900], rel=0.03)


def test_a_rejected_kind_of_task_is_taken_again_once_it_pays():
    def tasks(count, short_pays):
        random = Random(count)
        hours = [random.uniform(0, 3) for _ in range(count)]
        pays = [(short_pays if x < 0.5 else x - 0.5) + random.gauss(0, 0.2) for x in hours]
        return [(Offer(x * 3600), Outcome(pay)) for x, pay in zip(hours, pays, strict=True)]

    learner = trained(tasks(1000, -0.3), offers_per_hour=1)
    assert expected(learner, 900) < 0
    drive(learner, tasks(2000, 1.5))
    assert expected(learner, 900) == pytest.approx(1.5, abs=0.2)


WILD = {
    "fare": lambda offer, outcome: (offer, Outcome(700.0)),
    "quote": lambda offer, outcome: (replace(offer, quote=offer.quote and 700.0), Outcome(700.0)),
    "estimate": lambda offer, outcome: (replace(offer, duration_s=86_400.0), outcome),
    "meter left on": lambda offer, outcome: (offer, Outcome(outcome.reward, 86_400.0)),
    "distance": lambda offer, outcome: (replace(offer, distance=5000.0), outcome),
    "wait": lambda offer, outcome: (replace(offer, waited_s=86_400.0), outcome),
}


@pytest.mark.parametrize("quote", [False, True])
@pytest.mark.parametrize("place", [0, 150])
@pytest.mark.parametrize("kind", WILD)
def test_one_wild_value_moves_little(kind, place, quote):
    tasks = rides(250, quote=quote)
    usual = Offer(900, 13.5 if quote else None, 5)
    calm = trained(tasks, take_all=True).decide(usual)
    tasks[place] = WILD[kind](*tasks[place])
    shaken = trained(tasks, take_all=True).decide(usual)
    assert shaken.expected_reward == pytest.approx(calm.expected_reward, rel=0.05)
    assert shaken.break_even == pytest.approx(calm.break_even, rel=0.1)


@pytest.mark.parametrize("age", [3, 100])
def test_an_amended_report_leaves_no_trace_of_the_first(age):
    tasks = [(replace(o, features={"zone": "a"}), done) for o, done in rides(age + 1)]
    offer, right = tasks.pop()[0], Outcome(12.0, 1000.0)
    amended, direct = trained(tasks, take_all=True), trained(tasks, take_all=True)
    wrong = Outcome(15.0, 1400.0)
    amended.unlearn(offer, wrong, amended.learn(offer, wrong))
    for learner in (amended, direct):
        learner.learn(offer, right)
        # Taking a report back solves the posterior, which otherwise waits for more news.
        learner.unlearn(offer, right, learner.learn(offer, right))
    verdict, clean = amended.decide(offer), direct.decide(offer)
    assert verdict.expected_reward == pytest.approx(clean.expected_reward, rel=3e-3)
    assert verdict.time_s == pytest.approx(clean.time_s, rel=1e-3)


def test_tips_added_at_the_end_of_each_day_are_learned_and_are_no_shift():
    learner, untipped = auto(), []
    for offer, _ in rides(1000, quote=True):
        learner.observe(offer, Lesson.ACCEPTED)
        untipped.append((offer, learner.learn(offer, Outcome(offer.quote))))
        if len(untipped) == 20:
            for task, receipt in untipped:
                learner.unlearn(task, Outcome(task.quote), receipt)
                learner.learn(task, Outcome(task.quote + 3))
            untipped = []
    assert expected(learner, 900, 13.5, 5) == pytest.approx(16.5, rel=0.01)
    assert learner.shifts == 0


@pytest.mark.parametrize("factor", [100, 1 / 100])
def test_a_short_run_of_wild_quotes_moves_nothing_and_a_lasting_one_is_followed(factor):
    learner = trained(rides(300, quote=True))
    usual = learner.threshold_per_hour
    drive(learner, rides(10, seed=1, quote=True, pay=factor))
    drive(learner, rides(5, seed=2, quote=True))
    assert learner.threshold_per_hour == pytest.approx(usual, rel=0.05)
    drive(learner, rides(150, seed=3, quote=True, pay=factor))
    assert learner.threshold_per_hour == pytest.approx(factor * usual, rel=0.15)
