"""`bandit` and `finite`, which share their rule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from tests.learners.driving import learner_of, put, seeded
from tests.learners.plain_models import Algorithm2, FiniteSupport, Paper
from worthit.learners.base import Offer, Outcome, Reason, Terms, UnplaceableOfferError
from worthit.learners.paper.bins import MAX_BINS

# Narrow bounds make narrow margins, so that a short run reaches a lower threshold and rejections.
NARROW = {"horizon_s": 36_000, "min_reward": -0.125, "max_reward": 0.125, "noise_variance": 0.01}
DURATIONS_H = [0, 0.25, 0.75, 1, 1.5, 2.25, 3]

STEPS = st.lists(
    st.tuples(
        st.sampled_from(DURATIONS_H),
        st.integers(-4, 12).map(lambda quarters: quarters / 4),
        st.sampled_from(["prompt", "prompt", "late", "never", "whatever the answer"]),
    ),
    min_size=10,
    max_size=50,
)
RATES = st.sampled_from([0.1, 1.0, 4.0])


def narrow_paper(rate, theory=False):
    return Paper(rate, horizon=10, longest=3, low=-0.125, high=0.125, variance=0.01, theory=theory)


def assert_same_decisions(learner, model, steps):
    late, decisions = [], []
    for hours, reward, reporting in steps:
        offer = Offer(hours * 3600)
        verdict = put(learner, offer)
        accept, lower = model.offer(hours)
        assert (verdict.accept, verdict.threshold_per_hour) == (accept, pytest.approx(lower))
        decisions.append(accept)
        if reporting == "whatever the answer" or (accept and reporting != "never"):
            late.append((hours, reward))
        while late and reporting != "late":
            hours, reward = late.pop()
            learner.learn(Offer(hours * 3600), Outcome(reward))
            model.report(hours, reward)
    assert learner.portrait().details["estimate_per_hour"] == pytest.approx(model.estimate())
    assert [
        band.high - band.expected_reward for band in learner.portrait().pay_curve
    ] == pytest.approx([model.eta(len(seen)) for _, seen in sorted(model.rewards.items()) if seen])
    return decisions


@seeded(80)
@given(STEPS, RATES, st.sampled_from([None, 1, 4, 12]), st.sampled_from([0.5, 1.0]))
def test_bandit_decides_as_the_plain_formulas(steps, rate, bins, beta):
    learner = learner_of(
        "bandit", rate, bins=bins, holder_constant=0.25, holder_exponent=beta, **NARROW
    )
    assert_same_decisions(learner, Algorithm2(narrow_paper(rate), 0.25, beta, bins), steps)


@seeded(60)
@given(STEPS, RATES, st.booleans())
def test_finite_decides_as_the_plain_formulas(steps, rate, listed):
    durations_s = [hours * 3600 for hours in DURATIONS_H] if listed else None
    learner = learner_of("finite", rate, durations_s=durations_s, **NARROW)
    model = FiniteSupport(narrow_paper(rate), len(DURATIONS_H) if listed else None)
    assert_same_decisions(learner, model, steps)


@pytest.mark.parametrize("constants", ["tuned", "theory"])
def test_a_long_run_of_bandit_follows_the_plain_formulas(constants):
    generator = np.random.default_rng(0)
    hours = generator.uniform(0, 3, 1000)
    rewards = 40 * (hours - 0.5) + generator.normal(0, 10, 1000)
    steps = [(x, y, "prompt") for x, y in zip(hours.tolist(), rewards.tolist(), strict=True)]
    learner = learner_of("bandit", constants=constants, bins=24, **NARROW)
    model = Algorithm2(narrow_paper(1, constants == "theory"), bins=24)
    assert 0.5 < np.mean(assert_same_decisions(learner, model, steps)) < 0.9
    assert learner.threshold_per_hour > 0


@pytest.mark.parametrize("name", ["bandit", "finite"])
def test_a_bin_rejected_once_stays_rejected(name):
    learner, offer = learner_of(name, **NARROW), Offer(3600)
    reasons = [put(learner, offer, reward=-50).reason for _ in range(2)]
    learner.learn(offer, Outcome(1000))
    reasons.append(learner.decide(offer).reason)
    assert reasons == [Reason.EXPLORING, Reason.BELOW_THRESHOLD, Reason.RULED_OUT]
    assert learner.portrait().details["estimate_per_hour"] == 0


@pytest.mark.parametrize("name", ["bandit", "finite"])
def test_a_huge_report_that_is_taken_back_leaves_no_trace(name):
    learner, offer = learner_of(name), Offer(3600)
    put(learner, offer, reward=0.1)
    put(learner, offer)
    before = learner.dump(), learner.portrait().details
    receipt = learner.learn(offer, Outcome(1e12))
    learner.unlearn(offer, Outcome(1e12), receipt)
    assert (learner.dump(), learner.portrait().details) == before


def test_expected_pay_and_break_even_are_before_costs():
    learner = learner_of("bandit", cost_per_distance=2.0)
    put(learner, Offer(3600, distance=1), reward=10)
    verdict = learner.decide(Offer(3600, distance=3))
    assert (verdict.expected_reward, verdict.break_even) == (14, 6)


def test_a_new_offer_rate_keeps_the_bins_through_a_reload():
    learner = learner_of("bandit", 1.0)
    put(learner, Offer(5000), reward=1)
    assert learner.adopt(learner.policy, Terms(offers_per_hour=50.0))
    copy = learner_of("bandit", 50.0)
    copy.load(learner.dump())
    assert copy.decide(Offer(5000)).expected_reward == 1


def test_the_number_of_bins_is_capped():
    learner = learner_of("bandit", 1e9, holder_constant=1e12)
    assert learner.portrait().details["bin_width_s"] == 10_800 / MAX_BINS
    with pytest.raises(ValidationError, match="less than or equal to 2048"):
        learner_of("bandit", bins=MAX_BINS + 1)
    with pytest.raises(ValidationError, match="at most 2048"):
        learner_of("finite", durations_s=list(range(MAX_BINS + 1)))


@pytest.mark.parametrize(
    ("name", "fields", "setting"),
    [
        ("bandit", {}, "max_duration_s"),
        ("monotone", {}, "max_duration_s"),
        ("finite", {"durations_s": [600]}, "durations_s"),
    ],
)
def test_an_offer_that_cannot_be_placed_is_refused_with_the_setting(name, fields, setting):
    with pytest.raises(UnplaceableOfferError, match=setting):
        learner_of(name, **fields).decide(Offer(10_800.001))


def test_finite_refuses_only_new_durations_once_it_is_full():
    learner = learner_of("finite")
    for duration_s in range(MAX_BINS):
        put(learner, Offer(duration_s))
    assert learner.decide(Offer(7)).accept
    with pytest.raises(UnplaceableOfferError, match="2048 different durations"):
        learner.decide(Offer(MAX_BINS))


def test_the_order_of_durations_is_no_part_of_the_settings():
    first, second = (learner_of("finite", durations_s=order) for order in ([1, 2], [2, 1, 2]))
    assert first.policy == second.policy


@pytest.mark.parametrize("name", ["known_reward", "bandit", "finite", "monotone"])
def test_bounds_in_the_wrong_order_are_refused(name):
    with pytest.raises(ValidationError, match="min_reward must be less than max_reward"):
        learner_of(name, min_reward=3, max_reward=1)
