import numpy as np
import pytest
from msgspec import msgpack

from tests.learners.driving import learner_of
from worthit.agent.agent import Agent
from worthit.agent.floor import WINDOW, Floor
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer, Reason, Verdict
from worthit.learners.registry import LEARNERS

FIXED = {"name": "fixed", "threshold_per_hour": 30}


def answers(agent, offers, ending="completed"):
    verdicts = []
    for offer in offers:
        task = agent.answer("", offer, now=0)
        agent.apply(task)
        if task.verdict.accept:
            agent.apply(agent.settle(task, Report(offer.quote, ending=ending), now=0))
        verdicts.append(task.verdict)
    return verdicts


def hours_paying(quotes):
    return [Offer(3600.0, float(quote), waited_s=60.0) for quote in quotes]


def least_share_taken(verdicts):
    taken = [verdict.accept for verdict in verdicts]
    return min(np.mean(taken[max(end - WINDOW, 0) : end]) for end in range(1, len(taken) + 1))


@pytest.mark.parametrize("name", LEARNERS)
def test_the_floor_holds_from_the_first_offer_under_every_policy(name):
    settings = Settings(policy=learner_of(name).policy, offers_per_hour=20, min_accept_rate=0.7)
    hours = np.random.default_rng(0).integers(1, 13, 600) / 4
    offers = [Offer(x * 3600, x - 0.5) for x in hours.tolist()]
    assert least_share_taken(answers(Agent.new(settings), offers)) >= 0.7


@pytest.mark.parametrize("rate", [0.07, 0.335, 0.7, 0.99, 1.0])
def test_no_more_hopeless_offers_are_taken_than_the_floor_needs(rate):
    agent = Agent.new(Settings(policy=FIXED, min_accept_rate=rate))
    verdicts = answers(agent, hours_paying([1] * 400))
    assert least_share_taken(verdicts) >= rate
    assert np.mean([verdict.accept for verdict in verdicts[-WINDOW:]]) < rate + 0.01


def test_the_poor_offers_taken_are_the_best_of_them():
    quotes = np.random.default_rng(1).uniform(0, 30, 2000)
    agent = Agent.new(Settings(policy=FIXED, min_accept_rate=0.5))
    verdicts = answers(agent, hours_paying(quotes))
    taken = np.array([verdict.accept for verdict in verdicts])
    assert {verdict.reason for verdict in verdicts if verdict.accept} == {Reason.MIN_ACCEPT_RATE}
    # Taking whichever comes would average 15, and exactly the better half 22.5.
    assert quotes[taken].mean() > 21


def test_a_floor_that_is_far_off_changes_no_answer():
    offers = hours_paying(np.random.default_rng(2).uniform(25, 60, 600))
    floored = answers(Agent.new(Settings(policy=FIXED, min_accept_rate=0.5)), offers)
    assert floored[10:] == answers(Agent.new(Settings(policy=FIXED)), offers)[10:]


def test_a_skipped_task_does_not_count_as_taken():
    agent = Agent.new(Settings(policy=FIXED, min_accept_rate=0.5))
    answers(agent, hours_paying([50] * 20), ending="skipped")
    assert answers(agent, hours_paying([1]))[0].reason is Reason.MIN_ACCEPT_RATE


def test_a_rejection_with_no_estimate_stands_while_the_floor_allows_it():
    floor, rejection = Floor(), Verdict(False, Reason.RULED_OUT, 1.0, None, 1.0)
    taken = []
    for _ in range(300):
        verdict = floor.review(rejection, {None: 0.25})
        floor.observe(verdict, {None: 0.25})
        taken.append(verdict.accept)
        floor = msgpack.decode(msgpack.encode(floor), type=Floor)
    assert sum(taken[-WINDOW:]) == 25


def test_without_a_floor_only_a_byte_an_offer_is_kept():
    agent = Agent.new(Settings(policy=FIXED))
    answers(agent, hours_paying(range(300)))
    assert len(msgpack.encode(agent.life.floor)) < WINDOW + 10
