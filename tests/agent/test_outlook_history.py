"""Task records become one past offer for each real chance of work."""

import pytest

from worthit.agent.agent import Agent
from worthit.agent.outlook import history_of
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer


class Diary:
    """An agent that asks 30 an hour, with the latest record of each of its tasks."""

    def __init__(self, **settings):
        policy = {"name": "fixed", "threshold_per_hour": 30}
        self.agent = Agent.new(Settings.model_validate({"policy": policy, **settings}))
        self.tasks = {}

    def offer(self, at, quote, destination="there"):
        offer = Offer(600, quote, place="here", destination=destination)
        self._keep(self.agent.answer(str(at), offer, now=0, at=at))

    def report(self, offered_at, report):
        self._keep(self.agent.settle(self.tasks[str(offered_at)], report, now=0))

    def _keep(self, task):
        self.agent.apply(task)
        self.tasks[task.id] = task

    @property
    def offers(self):
        return history_of(reversed(self.tasks.values()), 0).offers


def test_a_report_says_when_and_where_a_task_really_ended():
    diary = Diary()
    diary.offer(0, 1)
    diary.offer(100, 9)
    diary.report(100, Report(20, at=900, place="further"))
    diary.offer(1000, 2)

    rejected, taken, following = diary.offers
    assert (rejected.taken, taken.taken) == (False, True)
    assert (taken.waited_s, taken.pay, taken.destination) == (100, 9, "there")
    assert (following.free_since, taken.ended_in) == (900, "further")


@pytest.mark.parametrize("fate", ["skipped", "void", "avoided"])
def test_the_wait_for_an_offer_that_was_no_chance_goes_on_to_the_next(fate):
    diary = Diary(limits={"avoid": {"destination": ["far"]}})
    diary.offer(0, 1)
    diary.offer(100, 9, "far" if fate == "avoided" else "there")
    if fate != "avoided":
        diary.report(100, Report(0, ending=fate))
    diary.offer(250, 2)

    assert [(offer.pay, offer.waited_s) for offer in diary.offers] == [(1, None), (2, 250)]


def test_an_offer_that_is_sent_again_counts_once_and_may_be_taken_under_either_id():
    diary = Diary()
    diary.offer(0, 1)
    diary.offer(100, 9.25)
    diary.offer(103, 9.25)
    diary.report(103, Report(9.25, duration_s=500))
    diary.offer(700, 2)

    assert [(o.at, o.free_since) for o in diary.offers] == [(0, None), (100, 0), (700, 600)]


def test_a_cancelled_task_leaves_the_agent_where_it_was():
    diary = Diary()
    diary.offer(0, 9)
    diary.report(0, Report(0, duration_s=120, ending="cancelled"))
    diary.offer(200, 1)

    assert (diary.offers[0].ended_in, diary.offers[1].free_since) == ("here", 120)


def test_a_queued_trip_ends_a_whole_trip_after_the_one_before():
    diary = Diary()
    diary.offer(0, 9)
    diary.offer(500, 10)
    diary.report(0, Report(9, at=600))
    diary.report(500, Report(10, at=1200))
    diary.offer(1300, 1)

    assert [offer.waited_s for offer in diary.offers] == [None, None, 100]
