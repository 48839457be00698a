"""A made-up town whose centre is busy and whose edge is quiet, and drivers who work in it."""

import asyncio
import random

from tests.store.driving import eventually
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.store.actions import Complete, Propose
from worthit.store.outlooks.reading import outlook_of_agent

MONDAY = 1_780_272_000.0
DAY_S = 86_400
TASK_S = 600.0
MEMBERS = ("ann", "bob", "cy")


async def drive(
    worker, agent_id, *, group=None, day=0, offers=100, quiet="edge", busy="centre", then=()
):
    """The driver takes every other offer. Those between would lose money."""
    chance, at, place = random.Random(f"{agent_id} {day}"), MONDAY + day * DAY_S, busy
    actions = []
    for number in range(offers):
        at += chance.expovariate(1 / (900 if place == quiet else 60))
        task_id, pay, to = f"{day}-{number}", chance.uniform(6, 14), chance.choice((quiet, busy))
        offer = Offer(TASK_S, pay if number % 2 else -1.0, place=place, destination=to)
        actions.append(Propose(task_id, offer, at=at, group=group))
        if number % 2:
            at, place = at + TASK_S, to
            actions.append(Complete(task_id, Report(pay, at=at)))
    await asyncio.gather(*(worker.store.run(agent_id, action) for action in (*actions, *then)))


async def drive_together(worker, members=MEMBERS, group="north", **how):
    await asyncio.gather(*(drive(worker, name, group=group, **how) for name in members))


async def worth_of(worker, agent_id, place="edge", *, day=1, group=None):
    """What a dry run makes of ending up there, or None if no table judged it."""
    offer = Offer(TASK_S, 10.0, place="centre", destination=place)
    action = Propose("probe", offer, at=MONDAY + day * DAY_S, group=group, dry_run=True)
    return (await worker.store.run(agent_id, action)).verdict.destination_value


async def shuns(worker, agent_id, place="edge", **how):
    async def is_dear():
        return (await worth_of(worker, agent_id, place, **how) or 0) < 0

    await eventually(is_dear)


async def solution_of(worker, agent_id):
    _, solved, _ = await outlook_of_agent(worker.store, agent_id)
    return solved and solved.solution
