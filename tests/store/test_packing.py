"""Tasks that are packed into pages behave as loose ones do."""

import asyncio
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.store.backends import BACKENDS
from worthit.agent.errors import NotFoundError
from worthit.learners.base import Offer
from worthit.store import codec
from worthit.store.actions import Propose
from worthit.store.errors import UnreadableError
from worthit.store.keys import AgentKeys
from worthit.store.tasks.deflation import deflate, inflate_records

pytestmark = pytest.mark.anyio
ANN = AgentKeys.of("ann")
TAGS = st.lists(st.sampled_from([0xCB, 0xC0, 0x0A, 0]), max_size=20).map(bytes)
FIELDS = st.lists(st.floats() | st.none() | st.integers(0, 2**64 - 1) | TAGS, max_size=20)

on_one_server = pytest.mark.parametrize("backend", list(BACKENDS)[:1], indirect=True)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.text(), FIELDS), min_size=1, max_size=4))
def test_a_page_gives_back_its_records_byte_for_byte(tasks):
    records = [codec.encode([task_id, *fields]) for task_id, fields in tasks]
    assert inflate_records(deflate(records)) == records


def test_a_damaged_page_says_so():
    page = deflate([codec.encode(["ride", 1.5])])
    for damaged in (b"", page[:-1], page[:9] + b"?" + page[10:]):
        with pytest.raises(UnreadableError):
            inflate_records(damaged)


@on_one_server
async def test_retries_late_reports_and_history_match_a_plain_model(backend, new_worker):
    workers, draw = [await new_worker(), await new_worker(cache_bytes=0)], Random(5)
    answers, rewards = {}, {}

    async def step(worker):
        if answers and draw.random() < 0.5:
            task_id, reward = draw.choice(list(answers)), draw.randrange(3)
            if task_id not in busy:
                busy.add(task_id)
                assert (await worker.offer("ann", task_id)).verdict == answers[task_id].verdict
                status = await worker.report("ann", task_id, reward, amend=True)
                assert (status == "duplicate") == (rewards.get(task_id) == reward)
                rewards[task_id] = reward
        else:
            task = await worker.offer("ann", f"ride {draw.random()}")
            answers[task.id] = task

    await workers[0].configure("ann", "accept_all")
    for _ in range(100):
        busy = set()
        await asyncio.gather(*(step(draw.choice(workers)) for _ in range(8)))
    newest_first = sorted(answers, key=lambda task_id: -answers[task_id].serial)
    assert backend.holder("ann").zcount(ANN.history, "-inf", -1) > 5
    assert await workers[0].history("ann", limit=37) == newest_first
    tasks, _ = await workers[1].store.history("ann", from_serial=None, limit=1000)
    assert {task.id: task.report.reward for task in tasks if task.report} == rewards


@on_one_server
async def test_an_agent_over_its_budget_loses_its_oldest_records_but_no_open_task(
    backend, new_worker
):
    worker, draw = await new_worker(max_agent_bytes=100_000), Random(1)
    await worker.configure("ann", "known_reward")
    ride = Propose("open", Offer(600.0, 100.0, features={"shop": "bakery"}, waited_s=60.0))
    first = await worker.store.run("ann", ride)
    assert first.verdict.accept
    for number in range(300):
        features = {"note": draw.randbytes(1000).hex()}
        offer = Offer(1e9, 0.0, features=features, waited_s=60.0)
        assert not (await worker.store.run("ann", Propose(str(number), offer))).verdict.accept
    await worker.pack()

    assert backend.holder("ann").memory_usage(ANN.tasks, samples=0) < 200_000
    kept = await worker.history("ann")
    assert kept[:40] == [str(number) for number in range(299, 259, -1)]
    again = await worker.store.run("ann", ride)
    assert (again.verdict, again.offer.features) == (first.verdict, None)
    assert await worker.report("ann", "open") == "recorded"
    with pytest.raises(NotFoundError):
        await worker.report("ann", "0")
