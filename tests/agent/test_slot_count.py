"""How many slots the service takes to be free, when the app does not say."""

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer, Reason

TASK_S = 1000.0
DAY_S = 86_400.0


class Depot:
    def __init__(self):
        self.agent = Agent.new(Settings(policy={"name": "accept_all"}, slots=3))

    def offer(self, at, quote=10.0):
        task = self.agent.answer("task", Offer(TASK_S, quote), now=0, at=at)
        self.agent.apply(task)
        return task

    def report(self, task, took_s=TASK_S):
        self.agent.apply(self.agent.settle(task, Report(10.0, at=task.at + took_s), now=0))

    def work(self, days, took_s=TASK_S, unreported=lambda day: False):
        for day in range(days):
            task = self.offer(day * DAY_S, quote=10.0 + day)
            if not unreported(day):
                self.report(task, took_s)
        return days * DAY_S


def test_equal_tasks_that_come_at_once_each_take_a_slot():
    depot = Depot()
    now = depot.work(20)
    reasons = [depot.offer(now + second).verdict.reason for second in range(4)]
    assert reasons == [Reason.ACCEPT_ALL] * 3 + [Reason.NO_FREE_SLOT]


def test_a_task_past_its_estimate_holds_its_slot_only_where_tasks_do_run_late():
    for took_s, free_slots in ((TASK_S, 3), (1.5 * TASK_S, 2)):
        depot = Depot()
        now = depot.work(5, took_s)
        depot.offer(now)
        assert depot.offer(now + 1.2 * TASK_S).offer.free_slots == free_slots


def test_where_advice_often_goes_unreported_the_count_turns_no_offer_away():
    depot = Depot()
    now = depot.work(20, unreported=lambda day: day % 2)
    tasks = [depot.offer(now + 60 * number, quote=50.0 + number) for number in range(8)]
    free_slots = [task.offer.free_slots for task in tasks]
    assert (free_slots[0], free_slots[-1]) == (3, 1)
    assert all(task.verdict.accept for task in tasks)


def test_copies_hold_one_slot_and_a_report_on_any_of_them_frees_it():
    depot = Depot()
    now = depot.work(20, unreported=lambda day: day % 4 == 0)
    *_, last = (depot.offer(now + 3 * copy, quote=77.0) for copy in range(4))
    assert depot.agent.free_slots == 2
    depot.report(last, took_s=0.5 * TASK_S)
    depot.offer(now + 0.6 * TASK_S)
    assert depot.agent.free_slots == 2
