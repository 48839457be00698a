from functools import cache

import pytest
from msgspec.structs import replace

from loadtest.auto import bad_members
from tests.learners.auto.drives import auto, drive, expected, fare, rides, trained
from tests.learners.driving import reloaded
from worthit.learners.auto import Auto
from worthit.learners.base import Offer, Outcome


@cache
def veterans():
    return [trained(rides(200, seed)) for seed in range(100, 112)]


def heir_of(members, **terms):
    learner = auto(**terms)
    learner.inherit(Auto.pool(members))
    return learner


def test_a_newcomer_knows_the_pay_the_pace_and_the_threshold_before_its_first_offer():
    heir = heir_of(veterans())
    assert expected(heir, 900, distance=5) == pytest.approx(fare(900, 5), rel=0.03)
    assert heir.portrait().offers_per_hour == pytest.approx(30, rel=0.1)
    assert heir.threshold_per_hour == pytest.approx(
        trained(rides(2000)).threshold_per_hour, rel=0.05
    )
    assert not heir.decide(Offer(1800, distance=3)).accept
    assert heir.portrait().pay_curve


def test_pooling_leaves_the_members_as_they_were():
    before = [member.dump() for member in veterans()]
    assert Auto.pool(veterans()) == Auto.pool([reloaded(member) for member in veterans()])
    assert [member.dump() for member in veterans()] == before


def test_a_group_that_has_seen_nothing_has_nothing_to_hand_on():
    assert Auto.pool([]) is None
    assert Auto.pool([auto(), auto()]) is None


def test_many_very_young_members_add_up_to_experience():
    heir = heir_of([trained(rides(3, seed)) for seed in range(80)])
    assert expected(heir, 900, distance=5) == pytest.approx(fare(900, 5), rel=0.07)


def test_experience_outlives_the_members_that_gathered_it():
    members = veterans()
    for generation in range(3):
        members = [heir_of(members) for _ in range(6)]
        for seed, member in enumerate(members):
            drive(member, rides(2, 10 * generation + seed))
    assert expected(heir_of(members), 900, distance=5) == pytest.approx(fare(900, 5), rel=0.06)


def test_a_member_paid_in_another_currency_is_left_out():
    heir = heir_of([*veterans(), trained(rides(600, pay=100))])
    assert expected(heir, 900, distance=5) == pytest.approx(fare(900, 5), rel=0.03)
    assert heir.threshold_per_hour == pytest.approx(heir_of(veterans()).threshold_per_hour, 0.01)


def test_features_and_overruns_are_handed_on():
    def member(seed):
        tasks = [
            (
                replace(offer, features={"surge": "on" if number % 2 else "off"}),
                Outcome(outcome.reward * (1.5 if number % 2 else 1), 1.4 * offer.duration_s),
            )
            for number, (offer, outcome) in enumerate(rides(80, seed))
        ]
        return trained(tasks, take_all=True)

    verdict = heir_of([*map(member, range(8))]).decide(Offer(900, None, 5, {"surge": "on"}))
    assert verdict.expected_reward == pytest.approx(1.5 * fare(900, 5), rel=0.05)
    assert verdict.break_even / verdict.threshold_per_hour * 3600 == pytest.approx(1260, rel=0.05)


def test_a_newcomer_with_other_costs_works_out_its_own_threshold():
    heir, tasks = heir_of(veterans(), cost_per_distance=1.0), rides(60)
    drive(heir, tasks)
    alone = trained(tasks, cost_per_distance=1.0)
    assert heir.threshold_per_hour == pytest.approx(alone.threshold_per_hour, rel=0.1)


@pytest.mark.parametrize(("pay", "wait_s"), [(2, 360), (0.5, 40), (0.85, 120)])
def test_an_agent_unlike_its_group_ends_at_its_own_threshold(pay, wait_s):
    heir, tasks = heir_of(veterans()), rides(1000, pay=pay, wait_s=wait_s)
    drive(heir, tasks)
    assert heir.threshold_per_hour == pytest.approx(trained(tasks).threshold_per_hour, rel=0.06)


@pytest.mark.parametrize("fault", bad_members.FAULTS)
def test_three_of_thirty_members_in_a_wrong_unit_cost_newcomers_under_two_percent(fault):
    assert bad_members.change(bad_members.FAULTS[fault], range(6), quote="Quote" in fault) > -0.02


def test_a_label_that_only_one_member_sent_is_not_handed_on():
    def member(seed, label):
        tasks = [(replace(o, features={"shop": label}), paid) for o, paid in rides(40, seed)]
        return trained(tasks, take_all=True)

    pooled = Auto.pool([member(0, "the clinic"), member(1, "bakery"), member(2, "bakery")])
    assert b"bakery" in pooled
    assert b"clinic" not in pooled
