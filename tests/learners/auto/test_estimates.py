"""What `auto` learns from the things that an offer shows, and from those that it leaves out."""

from random import Random

import pytest
from msgspec.structs import replace

from tests.learners.auto.drives import auto, drive, expected, fare, rides, trained
from worthit.learners.base import Lesson, Offer, Outcome, Reason, Terms


def test_the_first_offer_is_taken_to_learn_from():
    verdict = auto().decide(Offer(600))
    assert (verdict.accept, verdict.reason) == (True, Reason.EXPLORING)
    assert verdict.expected_reward is None


def test_the_numbers_of_an_answer_bear_out_its_reason():
    verdicts = drive(auto(), rides(400))[1:]
    assert {verdict.reason for verdict in verdicts} == {
        Reason.ABOVE_THRESHOLD,
        Reason.BELOW_THRESHOLD,
        Reason.EXPLORING,
    }
    for verdict in verdicts:
        worth_it = verdict.expected_reward >= verdict.break_even
        assert worth_it == (verdict.reason is Reason.ABOVE_THRESHOLD)
        assert verdict.accept == (verdict.reason is not Reason.BELOW_THRESHOLD)


def test_a_poor_quote_is_rejected_within_five_offers_and_with_no_report():
    learner = auto()
    for offer, _ in rides(5, quote=True):
        learner.observe(offer, Lesson.ACCEPTED)
    assert not learner.decide(Offer(900, quote=4)).accept
    assert learner.decide(Offer(900, quote=20)).accept


def test_what_comes_on_top_of_a_quote_is_learned():
    tasks = [(offer, Outcome(1.1 * offer.quote + 2)) for offer, _ in rides(100, quote=True)]
    assert expected(trained(tasks), 900, 15, 6) == pytest.approx(18.5, rel=0.02)


@pytest.mark.parametrize("distance", [3, 5, 9])
def test_pay_is_learned_from_the_distance(distance):
    pay = expected(trained(rides(400)), 900, distance=distance)
    assert pay == pytest.approx(fare(900, distance), rel=0.06)


@pytest.mark.parametrize("quote", [False, True])
def test_what_an_offer_leaves_out_is_taken_to_be_usual_and_not_zero(quote):
    learner = trained(rides(300, quote=quote))
    assert expected(learner, 900) == pytest.approx(fare(900, 5.4), rel=0.15)


def test_the_cost_of_the_distance_is_added_to_break_even():
    learner = trained(rides(200), cost_per_distance=0.5)
    near, far, unknown = (learner.decide(Offer(900, distance=d)).break_even for d in (0, 8, None))
    assert far - near == pytest.approx(4)
    assert unknown - near == pytest.approx(0.5 * 5.4, rel=0.2)


def test_a_new_cost_or_offer_rate_takes_effect_at_once_and_keeps_what_was_learned():
    tasks = rides(500)
    learner = trained(tasks)
    pay = expected(learner, 900, distance=5)
    assert learner.adopt(learner.policy, Terms(4.0, 0.8))
    from_the_start = trained(tasks, offers_per_hour=4.0, cost_per_distance=0.8)
    assert learner.threshold_per_hour == pytest.approx(from_the_start.threshold_per_hour, rel=0.1)
    assert expected(learner, 900, distance=5) == pay


def test_the_offer_rate_is_learned_from_the_waits_that_are_known():
    tasks = [
        (replace(offer, waited_s=None) if number % 2 else offer, outcome)
        for number, (offer, outcome) in enumerate(rides(1500, quote=True))
    ]
    assert auto().portrait().offers_per_hour is None
    assert trained(tasks).portrait().offers_per_hour == pytest.approx(30, rel=0.1)


def test_waits_of_zero_do_not_shut_every_task_out():
    random = Random(0)
    tasks = [(Offer(900, waited_s=0), Outcome(random.gauss(10, 2))) for _ in range(600)]
    tasks[0] = (tasks[0][0], Outcome(14))
    verdicts = drive(auto(), tasks)
    assert sum(verdict.accept for verdict in verdicts) > len(tasks) / 2


def test_a_task_is_priced_at_the_time_that_it_will_really_take():
    tasks = [(o, Outcome(done.reward, 1.3 * o.duration_s + 120)) for o, done in rides(300)]
    verdict = trained(tasks).decide(Offer(1000, distance=5))
    assert verdict.break_even / verdict.threshold_per_hour * 3600 == pytest.approx(1420, rel=0.02)


def test_a_jump_in_pay_is_placed_to_within_a_few_percent():
    random = Random(0)
    durations_s = [random.uniform(300, 3600) for _ in range(600)]
    tasks = [(Offer(x), Outcome(random.gauss(52 if x > 2400 else x / 120, 2))) for x in durations_s]
    learner = trained(tasks, take_all=True)
    assert expected(learner, 2330) == pytest.approx(19.4, abs=3)
    assert expected(learner, 2470) == pytest.approx(52, abs=3)


def test_rare_large_tips_count_towards_the_mean():
    random = Random(0)
    tasks = [(Offer(900, 10), Outcome(10 + 50 * (random.random() < 0.04))) for _ in range(2500)]
    mean = sum(outcome.reward for _, outcome in tasks) / len(tasks)
    assert expected(trained(tasks), 900, 10) == pytest.approx(mean, rel=0.06)


def test_pay_is_learned_after_a_long_run_of_zeros():
    learner = trained([(offer, Outcome(0.0)) for offer, _ in rides(100)])
    assert expected(learner, 900, distance=5) == 0
    drive(learner, rides(400, seed=1))
    assert expected(learner, 900, distance=5) == pytest.approx(fare(900, 5), rel=0.1)


@pytest.mark.parametrize("quote", [False, True])
@pytest.mark.parametrize("distance", [False, True])
def test_the_pay_curve_shows_pay_by_duration_within_its_interval(quote, distance):
    curve = trained(rides(300, quote=quote, distance=distance)).portrait().pay_curve
    assert [band.duration_s for band in curve] == sorted({band.duration_s for band in curve})
    band = min(curve, key=lambda band: abs(band.duration_s - 900))
    assert band.low < fare(band.duration_s, 1.083 * band.duration_s / 180) < band.high
    assert band.high < 1.4 * band.low


def test_the_pay_curve_narrows_as_reports_come():
    assert auto().portrait().pay_curve == []
    young, old = (
        trained(rides(count, distance=False)).portrait().pay_curve[8] for count in (8, 800)
    )
    assert old.high - old.low < (young.high - young.low) / 3


@pytest.mark.parametrize("waits_s", [(10, None), (10, 600), (None, 10), (25, 25)])
def test_one_lucky_start_does_not_set_the_threshold(waits_s):
    learner = trained([(Offer(900, 25, waited_s=waits_s[0]), Outcome(25))])
    assert learner.decide(Offer(1200, 15, waited_s=waits_s[1])).reason is Reason.ABOVE_THRESHOLD


def test_the_second_offer_is_judged_by_its_own_wait():
    learner = trained([(Offer(900, 10), Outcome(10))])
    verdicts = [learner.decide(Offer(900, 5, waited_s=wait_s)) for wait_s in (200, 7200)]
    assert [verdict.accept for verdict in verdicts] == [False, True]
