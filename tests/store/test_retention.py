"""History pages, and what expires."""

import time

import pytest

from tests.store.driving import eventually
from worthit.agent.drafting import Limits
from worthit.agent.errors import NotFoundError
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio

DAY_S = 86_400
ANN = AgentKeys.of("ann")


@pytest.fixture
def pass_days(monkeypatch):
    """Moves the workers' clock ahead. Redis expires nothing, so whatever goes was swept."""

    def move(days):
        earlier = time.time
        monkeypatch.setattr(time, "time", lambda: earlier() + days * DAY_S)

    return move


@pytest.mark.parametrize("limit", [1, 7, 21, 22])
async def test_history_pages_hold_each_task_once_newest_first(worker, limit):
    tasks = await worker.offer_many("ann", range(21))
    await worker.report("ann", tasks[3].id)
    assert await worker.history("ann", limit) == [task.id for task in reversed(tasks)]


async def test_new_offers_do_not_shift_the_next_page_of_history(worker):
    await worker.offer_many("ann", range(4))
    _, onward = await worker.store.history("ann", from_serial=None, limit=2)
    await worker.offer("ann", "newer")
    tasks, _ = await worker.store.history("ann", from_serial=onward, limit=2)
    assert [task.id for task in tasks] == ["task-1", "task-0"]


async def test_expired_tasks_are_hidden_at_once(worker, pass_days):
    await worker.offer_many("ann", range(5))
    pass_days(15)
    assert await worker.history("ann", limit=2) == []
    with pytest.raises(NotFoundError):
        await worker.report("ann", "task-0")


async def test_an_expired_id_is_a_new_offer_wherever_its_record_lies(worker, new_worker, pass_days):
    await worker.offer_many("ann", range(40))
    await worker.pack()
    await worker.offer("ann", "in the tail")
    pass_days(15)
    task_ids = ["task-0", "task-39", "in the tail"]
    for task_id in task_ids:
        assert (await worker.offer("ann", task_id, quote=99)).serial > 41
    await worker.offer_many("ann", range(100, 170))
    await worker.pack()
    cold = await new_worker(cache_bytes=0)
    assert [(await cold.offer("ann", each, quote=99)).serial for each in task_ids] == [42, 43, 44]


@pytest.mark.parametrize("long_tasks", [0, 1, 100])
async def test_expired_tasks_are_swept_even_behind_long_ones(
    backend, worker, pass_days, long_tasks
):
    await worker.configure("ann", "accept_all")
    for number in range(long_tasks):
        await worker.offer("ann", f"voyage-{number}", duration_s=300 * DAY_S)
    await worker.offer_many("ann", range(150))
    pass_days(15)
    for number in range(1000, 1100):
        await worker.offer_many("ann", [number])

    await worker.pack()
    assert len(backend.stored_task_ids("ann")) == long_tasks + 100
    assert await worker.offers_seen("ann") == long_tasks + 250
    if long_tasks:
        assert await worker.report("ann", "voyage-0") == "recorded"


async def test_tasks_expire_with_the_last_of_them_and_learning_never(backend, worker, new_worker):
    await worker.offer("ann", "voyage", duration_s=30 * DAY_S)
    await (await new_worker()).offer("ann", "ride")
    days = [backend.holder("ann").ttl(key) / DAY_S for key in (ANN.tasks, ANN.history)]
    assert days == pytest.approx([44, 44], abs=0.1)
    assert backend.holder("ann").ttl(ANN.state) == -1


async def test_a_task_is_kept_for_as_long_as_it_can_be_reported(backend, new_worker):
    worker = await new_worker(history_s=1, limits=Limits(report_window_s=5 * DAY_S))
    await worker.offer("ann", "ride")
    assert backend.holder("ann").ttl(ANN.tasks) > 5 * DAY_S


async def test_an_idle_agent_is_forgotten_with_its_tasks(backend, new_worker):
    worker = await new_worker(forget_after_s=0.1)
    await worker.offer("ann", "ride", quote=10)

    async def is_erased():
        return not backend.keys()

    await eventually(is_erased)
    assert (await worker.offer("ann", "ride", quote=11)).serial == 1


async def test_a_change_puts_off_forgetting_and_a_read_does_not(backend, new_worker):
    worker, redis = await new_worker(forget_after_s=DAY_S), backend.holder("ann")
    await worker.offer("ann", "ride")
    for key in ANN.all:
        redis.expire(key, 1000)
    await worker.offers_seen("ann")
    assert all(redis.ttl(key) <= 1000 for key in ANN.all)
    await worker.report("ann", "ride")
    assert all(1000 < redis.ttl(key) <= DAY_S for key in ANN.all)


async def test_an_agent_is_kept_for_good_once_forgetting_is_off(backend, worker, new_worker):
    await (await new_worker(forget_after_s=DAY_S)).offer("ann", "first")
    await worker.offer("ann", "second")
    assert backend.holder("ann").ttl(ANN.state) == -1
    assert backend.holder("ann").ttl(ANN.tasks) > 14 * DAY_S


async def test_tasks_that_outlived_their_agent_are_not_the_next_agents(backend, worker):
    await worker.offer("ann", "ride", quote=10)
    await worker.offer("ann", "other")
    backend.holder("ann").delete(ANN.state)
    assert (await worker.offer("ann", "ride", quote=11)).serial == 1
    assert await worker.history("ann") == ["ride"]
