import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.learners.driving import learner_of, put, seeded
from tests.learners.plain_models import Algorithm3, Paper
from worthit.learners.base import Offer, Outcome
from worthit.learners.paper.ladder import RUNGS

# The learner's cut-offs lie on a grid. These durations do too, so the plain model needs no grid.
DURATIONS_H = [3 * eighths / 8 for eighths in range(9)]
TASKS = st.lists(
    st.tuples(st.sampled_from(DURATIONS_H), st.integers(-8, 12).map(lambda quarters: quarters / 4)),
    min_size=5,
    max_size=40,
)


def learner_and_model(rate, direction, constants, cut_offs):
    learner = learner_of("monotone", rate, direction=direction, constants=constants)
    paper = Paper(rate, 10_000, 3, -0.5, 2.5, 0.25, theory=constants == "theory")
    return learner, Algorithm3(paper, cut_offs, 1 if direction == "increasing" else -1)


@seeded(80)
@given(TASKS, st.sampled_from([0.1, 1.0]), st.sampled_from(["increasing", "decreasing"]))
def test_decisions_are_those_of_the_plain_formulas(tasks, rate, direction):
    learner, model = learner_and_model(rate, direction, "tuned", DURATIONS_H)
    for hours, reward in tasks:
        assert put(learner, Offer(hours * 3600), reward).accept == model.offer(hours, reward)


@pytest.mark.parametrize(("constants", "scale"), [("tuned", 3), ("theory", 200)])
def test_a_cut_off_rises_step_for_step_with_the_plain_formulas(constants, scale):
    learner, model = learner_and_model(1.0, "increasing", constants, DURATIONS_H)
    generator = np.random.default_rng(0)
    for hours in generator.choice(DURATIONS_H, 300).tolist():
        reward = scale * (hours - 1 + generator.uniform(-1, 1))
        assert put(learner, Offer(hours * 3600), reward).accept == model.offer(hours, reward)
    assert learner.portrait().details["cut_off_s"] > 0.375 * 3600


def test_the_grid_holds_the_cut_off_within_a_rung_of_the_exact_one():
    hours = np.random.default_rng(1).uniform(0, 3, 70).tolist()
    learner, model = learner_and_model(1.0, "increasing", "tuned", [0, *np.nextafter(hours, 4)])
    for x in hours:
        put(learner, Offer(x * 3600), 4 * (x - 1))
        model.offer(x, 4 * (x - 1))
    assert 0 < model.cut_offs[0] <= learner.portrait().details["cut_off_s"] / 3600
    assert learner.portrait().details["cut_off_s"] / 3600 <= model.cut_offs[0] + 3 / RUNGS


def test_decreasing_pay_learns_to_reject_long_tasks():
    learner = learner_of("monotone", direction="decreasing", min_reward=0, max_reward=1)
    for hours in np.random.default_rng(2).uniform(0, 3, 3000).tolist():
        put(learner, Offer(hours * 3600), reward=1.0)
    # Every task pays 1, so c* solves c = 1/(6c), and tasks up to 1/c* hours are worth taking.
    assert learner.threshold_per_hour == pytest.approx(6**-0.5, rel=0.02)
    assert learner.portrait().details["best_cut_off_s"] == pytest.approx(6**0.5 * 3600, rel=0.02)
    assert 6**0.5 * 3600 < learner.portrait().details["cut_off_s"] < 10_800


def test_a_report_that_is_taken_back_leaves_no_trace_in_the_estimate():
    learner, offer = learner_of("monotone"), Offer(3600)
    put(learner, offer, reward=0.1)
    put(learner, offer)
    before = learner.threshold_per_hour, learner.portrait().pay_curve
    learner.unlearn(offer, Outcome(1e12), learner.learn(offer, Outcome(1e12)))
    assert (learner.threshold_per_hour, learner.portrait().pay_curve) == before
