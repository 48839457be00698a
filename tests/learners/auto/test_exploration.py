"""When a poor-looking task is taken all the same."""

from random import Random

import pytest

from tests.learners.auto.drives import drive, rides, trained
from worthit.learners.auto.exploration.explorer import Explorer
from worthit.learners.auto.tuning import USUAL_TUNING as TUNING
from worthit.learners.base import Offer, Outcome, Reason


def probes_among(poor_tasks, *, quoted=False, shortfall=0.1):
    explorer, probes = Explorer(), 0
    for _ in range(poor_tasks):
        if explorer.probe_is_due(600, TUNING, quoted=quoted):
            explorer.probed(shortfall, 1.0, TUNING)
            probes += 1
        else:
            explorer.rejected()
    return probes


def test_probes_get_rarer_but_never_stop():
    assert probes_among(1000) < probes_among(10_000) < 3 * probes_among(1000)


def test_probes_are_rarer_under_a_quote_and_after_a_dear_one():
    assert 0 < probes_among(1000, quoted=True) < probes_among(1000) / 3
    assert 0 < probes_among(1000, shortfall=3) < probes_among(1000) / 3


def test_a_probe_that_pays_too_well_is_followed_up_on_a_like_task_only():
    explorer = Explorer(rejections=1000)
    assert not explorer.reported(600, 3, TUNING)
    assert explorer.probe_is_due(700, TUNING, quoted=False)
    assert not explorer.probe_is_due(3000, TUNING, quoted=False)


def test_it_takes_four_such_probes_to_conclude_that_pay_has_changed():
    explorer = Explorer()
    assert [explorer.reported(600, 50, TUNING) for _ in range(4)] == [False, False, False, True]


def test_an_experienced_agent_explores_little():
    verdicts = drive(trained(rides(1000)), rides(1000, seed=1))
    assert 0 < sum(verdict.reason is Reason.EXPLORING for verdict in verdicts) < 60


def test_a_rare_huge_task_is_not_taken_on_a_guess():
    for seed in range(5):
        learner = trained(rides(300, seed, distance=False, wait_s=600))
        usual_pay = learner.decide(Offer(900)).expected_reward
        verdict = learner.decide(Offer(36_000))
        assert verdict.reason is not Reason.EXPLORING
        assert verdict.expected_reward < learner._appraise(Offer(36_000)).pay_estimate.value
        assert verdict.expected_reward > usual_pay


@pytest.mark.parametrize("seed", range(3))
def test_huge_tasks_that_come_often_are_tried_and_found_good(seed):
    random = Random(seed)

    def task(duration_s, pay):
        size = random.lognormvariate(0, 0.2)
        pay *= size * random.lognormvariate(0, 0.2)
        return Offer(duration_s * size, waited_s=60), Outcome(pay)

    learner = trained([task(300, 3) for _ in range(100)])
    verdicts = drive(learner, [task(300, 3) if n % 8 else task(7200, 200) for n in range(800)])
    assert sum(verdict.accept for verdict in verdicts[::8]) > 50
