"""A made-up fleet with an agent of every policy, and the offers that it gets."""

import random

from tests.learners.driving import learner_of
from worthit.learners.registry import LEARNERS

GROUP = "north/1"


def enrol(client):
    client.configure_group(GROUP, {"cost_per_distance": 0.01})
    for name in LEARNERS:
        policy = learner_of(name).policy.model_dump(mode="json")
        client.configure_agent(name, {"policy": policy, "group": GROUP, "min_accept_rate": 0.3})


def work(client, first, last, agents=tuple(LEARNERS), at_once=25):
    """The answers to offers `first` to `last` at each agent, and to reports of every kind."""
    answers = []
    for start in range(first, last, at_once):
        rides = [_ride(number) for number in range(start, min(start + at_once, last))]
        offers = [{"agent_id": agent, **offer} for agent in agents for offer, _ in rides]
        reports = [{"agent_id": agent, **r} for agent in agents for _, some in rides for r in some]
        answers += client.propose_batch(offers) + client.complete_batch(reports)
    assert not [answer for answer in answers if isinstance(answer, Exception)]
    return answers


def _ride(number):
    chance, task_id = random.Random(number), f"ride-{number}"
    duration_s = 900 * chance.randint(0, 12)
    pay = round(duration_s / 3600 - 0.5 + chance.uniform(-0.3, 0.3), 2)
    offer = {
        "task_id": task_id,
        "duration_s": duration_s,
        "quote": pay,
        "distance": round(chance.uniform(0, 9), 1),
        "features": {"zone": chance.choice("ab"), "surge": chance.choice([1, 1.5])},
        "waited_s": round(chance.expovariate(1 / 3600)),
    }
    paid = {"task_id": task_id, "reward": pay + 0.1, "duration_s": duration_s * 1.1}
    reports = {
        0: [],
        1: [{"task_id": task_id, "outcome": "skipped"}],
        2: [paid, paid | {"reward": pay + 0.5, "amend": True}],
    }
    return offer, reports.get(number % 7, [paid])
