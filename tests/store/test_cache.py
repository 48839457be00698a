"""The cache holds as many agents as really fit."""

from random import Random

import pytest

from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.store import cache
from worthit.store.actions import Complete, Propose

pytestmark = [pytest.mark.anyio, pytest.mark.parametrize("backend", ["embedded"], indirect=True)]

FLEET = [f"driver-{number}" for number in range(30)]


@pytest.mark.parametrize(("labels", "all_fit"), [(0, True), (32, False)])
async def test_agents_with_many_labels_take_more_of_it(new_worker, monkeypatch, labels, all_fit):
    monkeypatch.setattr(cache, "SHARE_OF_TIME", float("inf"), raising=False)
    worker, draw = await new_worker(cache_bytes=1_200_000), Random(1)
    for name in FLEET:
        for task_id in "ab":
            features = {str(number): draw.randbytes(100).hex() for number in range(labels)}
            await worker.store.run(
                name, Propose(task_id, Offer(600.0, 9.0, None, features or None))
            )
            await worker.store.run(name, Complete(task_id, Report(10.0)))
    worker.round_trips = 0
    await worker.offers_seen(FLEET[0])
    assert worker.round_trips == (1 if all_fit else 2)
