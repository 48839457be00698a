"""When a poor-looking task is taken all the same."""

from tests.learners.auto.drives import drive, rides, trained
from worthit.learners.auto.exploration.explorer import Explorer
from worthit.learners.base import Reason


def probes_among(poor_tasks, *, quoted=False, shortfall=0.1):
    explorer, probes = Explorer(), 0
    for _ in range(poor_tasks):
        if explorer.probe_is_due(600, quoted=quoted):
            explorer.probed(shortfall, pay_per_offer=1.0)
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
    assert not explorer.reported(600, z_score=3)
    assert explorer.probe_is_due(700, quoted=False)
    assert not explorer.probe_is_due(3000, quoted=False)


def test_it_takes_four_such_probes_to_conclude_that_pay_has_changed():
    explorer = Explorer()
    assert [explorer.reported(600, z_score=50) for _ in range(4)] == [False, False, False, True]


def test_an_experienced_agent_explores_little():
    verdicts = drive(trained(rides(1000)), rides(1000, seed=1))
    assert 0 < sum(verdict.reason is Reason.EXPLORING for verdict in verdicts) < 60
