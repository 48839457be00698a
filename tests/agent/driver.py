"""Calls an agent as the store would, and can reload it between any two calls."""

from worthit.agent.agent import Agent
from worthit.agent.idle import Question
from worthit.agent.settings import Settings
from worthit.agent.task import Report, Sighting
from worthit.learners.base import Offer
from worthit.store import codec

HOUR, DAY = 3600, 86_400
GOOD, POOR = 1000.0, 1.0
FIXED = {"name": "fixed", "threshold_per_hour": 30}


class Driver:
    """By default it takes a GOOD quote and rejects a POOR one. Times reach the agent as `at`."""

    def __init__(self, policy=FIXED, **settings):
        self.agent = Agent.new(Settings(policy=policy, **settings))
        self.events = []

    def offered(self, at, quote=POOR, duration_s=600.0, busy=None, on=None, **fields):
        """`on` is the running task that this one adds to."""
        offer = Offer(duration_s, quote, adds_to=on and "running", **fields)
        return self._apply(self.agent.answer("", offer, now=0, at=at, busy=busy, running=on))

    def chooses(self, at, quotes, **fields):
        offers = [(f"pays-{quote}", Offer(600.0, quote, **fields)) for quote in quotes]
        return [self._apply(task) for task in self.agent.choose(offers, now=0, at=at)]

    def idles(self, at, place=None, **fields):
        guidance = self.agent.guide(Question(place, at, **fields), now=0)
        self._apply(guidance.sighting)
        return guidance

    def amends(self, task, quote, duration_s=600.0):
        return self._apply(self.agent.amend(task, Offer(duration_s, quote), now=0))

    def reports(self, task, reward=5.0, amend=False, **report):
        return self._apply(self.agent.settle(task, Report(reward, **report), now=0, amend=amend))

    def voids(self, task):
        return self.reports(task, ending="void")

    def reload(self):
        self.agent = codec.decode_agent(codec.encode_agent(self.agent))

    def _apply(self, task):
        if task is not None:
            self.agent.apply(task)
            self.events.append(codec.SIGHTING * isinstance(task, Sighting) + codec.encode(task))
        return task
