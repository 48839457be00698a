"""A made-up fleet that is past its first offers."""

import base64
import random
import time
from functools import cache
from itertools import cycle, islice

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.store.backup import agent_state
from worthit.store.codec import FORMAT
from worthit_client import Client

OFFERS_AGED = 20_000
"""Spent on making distinct agents. The fleet is copies of those."""
BYTES_PER_IMPORT = 2**21


def made_up_ride(chance: random.Random) -> tuple[Offer, Report]:
    duration_s = 240 + 2160 * chance.random() ** 2
    distance = duration_s / 3600 * chance.uniform(12, 42)
    quote = 2.5 + 1.1 * distance + duration_s / 300
    offer = Offer(duration_s, quote, distance, waited_s=chance.expovariate(1 / 120))
    return offer, Report(quote * chance.uniform(1, 1.3), duration_s * chance.uniform(0.9, 1.2))


def seed_fleet(url: str, agents: int, age: int, *, with_history: bool = False) -> None:
    """Put in `driver-0` and so on, each with the default policy and `age` offers behind it."""
    seeds = range(max(OFFERS_AGED // age, 1))
    if agents:
        import_fleet(url, agents, [aged_state(seed, age, with_history) for seed in seeds])


def import_fleet(url: str, agents: int, states: list[str]) -> None:
    """Put in `driver-0` and so on, as copies of these."""
    records = (
        {"format": FORMAT, "kind": "agent", "id": f"driver-{number}", "state": state}
        for number, state in zip(range(agents), cycle(states))
    )
    at_once = min(max(BYTES_PER_IMPORT // len(states[0]), 1), 1000)
    with Client(url, deadline_s=120) as client:
        while some := list(islice(records, at_once)):
            for result in client.import_records(some, overwrite=True):
                if isinstance(result, Exception):
                    raise result


def warm_up(url: str, agents: int) -> None:
    """Offer each agent a few rides, so that it is cached and its tail has a random length."""
    chance = random.Random(0)
    offers = (
        {"agent_id": f"driver-{number}", "duration_s": offer.duration_s, "quote": offer.quote}
        | {"distance": offer.distance, "waited_s": offer.waited_s}
        for number in range(agents)
        for offer, _ in (made_up_ride(chance) for _ in range(chance.randint(1, 8)))
    )
    with Client(url, deadline_s=120) as client:
        while some := list(islice(offers, 1000)):
            client.propose_batch(some)


@cache
def aged_state(seed: int, age: int, with_history: bool) -> str:
    agent, chance, now, tasks = Agent.new(Settings()), random.Random(seed), time.time(), []
    for number in range(age):
        offer, report = made_up_ride(chance)
        task = agent.answer(f"{number:032d}", offer, now=now)
        agent.apply(task)
        if task.verdict.accept and (settled := agent.settle(task, report, now=now)):
            agent.apply(task := settled)
        if with_history:
            tasks.append(task)
    return base64.b64encode(agent_state(agent, tasks)).decode()
