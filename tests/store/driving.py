"""A store as the tests drive it."""

import asyncio
import random
import time
from contextlib import asynccontextmanager

from loadtest.servers.polling import PATIENCE_S, PAUSE_S
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.store import codec
from worthit.store.actions import Complete, Configure, Inspect, Propose
from worthit.store.observer import Observer
from worthit.store.options import Options
from worthit.store.store import open_store

# No background work, and no 503 because the machine is busy.
QUIET = {"deadline_s": PATIENCE_S, "survey_every_s": 3600}


class Worker(Observer):
    """One store, with a count of what it did."""

    def __init__(self):
        self.round_trips = self.conflicts = self.events = self.chores_begun = self.chores_ended = 0

    @classmethod
    @asynccontextmanager
    async def open(cls, url, **options):
        worker = cls()
        async with open_store(url, Options(**QUIET | options), worker) as worker.store:
            yield worker

    def round_trip(self, seconds):
        self.round_trips += 1

    def conflict(self):
        self.conflicts += 1

    def committed(self, events, missing_reports, shifts):
        self.events += len(events)

    def chore_began(self, kind, waited_s):
        self.chores_begun += 1

    def chore_ended(self, kind, result, cpu_s):
        self.chores_ended += 1

    async def settle(self):
        """Waits until the solver has done all that it was asked."""

        async def is_idle():
            lanes = self.store.upkeep.backlog._lanes.values()
            return self.chores_begun == self.chores_ended and not any(e.waiting for e in lanes)

        await eventually(is_idle)

    async def offer(self, agent_id, task_id, duration_s=600, quote=10, **how):
        offer = Offer(float(duration_s), float(quote), waited_s=120.0)
        return await self.store.run(agent_id, Propose(task_id, offer, **how))

    async def offer_many(self, agent_id, numbers):
        """All at once. A number always stands for the same task."""
        return await asyncio.gather(*(self.offer(agent_id, *numbered_task(n)) for n in numbers))

    async def pack(self):
        """Waits for the packing that earlier commits have set off."""
        await self.store.committer.packer.finish()

    async def offer_to_each(self, agent_ids):
        await asyncio.gather(*(self.offer(agent_id, "first") for agent_id in agent_ids))

    async def report(self, agent_id, task_id, reward=10, **how):
        report = Complete(task_id, Report(float(reward)), **how)
        status, _ = await self.store.run(agent_id, report)
        return status

    async def configure(self, agent_id, policy, reset=False, **fields):
        settings = Settings(policy={"name": policy}, **fields)
        await self.store.run(agent_id, Configure(settings, reset, lambda agent, now: None))

    async def read(self, agent_id, describe):
        return await self.store.run(agent_id, Inspect(lambda agent, now: describe(agent)))

    async def offers_seen(self, agent_id):
        return await self.read(agent_id, lambda agent: agent.life.tally.offers_seen)

    async def snapshot(self, agent_id):
        return await self.read(agent_id, codec.encode_agent)

    async def history(self, agent_id, limit=1000):
        task_ids, serial = [], None
        while True:
            tasks, serial = await self.store.history(agent_id, from_serial=serial, limit=limit)
            task_ids += [task.id for task in tasks]
            if serial is None:
                return task_ids

    async def pages(self, limit, search=""):
        cursor = None
        while True:
            page, cursor = await self.store.agents(search=search, cursor=cursor, limit=limit)
            yield page
            if cursor is None:
                return

    async def listed(self, limit=1000, search=""):
        return [agent_id async for page in self.pages(limit, search) for agent_id in page]

    async def export(self):
        records, cursor = await self.store.backup.page(None)
        while cursor is not None:
            more, cursor = await self.store.backup.page(cursor)
            records += more
        return records

    async def restore(self, record, overwrite=False):
        return await self.store.backup.restore(
            record.kind, record.id, codec.FORMAT, record.state, overwrite=overwrite
        )


def numbered_task(number):
    draw = random.Random(number)
    return f"task-{number}", draw.uniform(60, 3600), draw.uniform(1, 40)


async def eventually(condition):
    """The first true value of an async condition."""
    gives_up_at = time.monotonic() + PATIENCE_S
    while not (value := await condition()):
        assert time.monotonic() < gives_up_at, "the condition never held"
        await asyncio.sleep(PAUSE_S)
    return value
