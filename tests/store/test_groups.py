"""A group's settings, and the experience that its members pool."""

import pytest

from tests.store.driving import eventually
from tests.store.solving import solve_in_process
from worthit.agent.settings import GroupSettings
from worthit.learners.registry import DEFAULT_POLICY, LEARNERS
from worthit.store import keys
from worthit.store.errors import UnreadableError

pytestmark = pytest.mark.anyio

FIXED = GroupSettings(policy={"name": "fixed", "threshold_per_hour": 40})
NORTH = keys.group("north")


@pytest.fixture
async def surveyor(monkeypatch, new_worker):
    solve_in_process(monkeypatch)
    return await new_worker(survey_every_s=0.02)


async def work_a_shift(worker, agent_id, group):
    await worker.configure(agent_id, DEFAULT_POLICY, group=group)
    for task in await worker.offer_many(agent_id, range(40)):
        await worker.report(agent_id, task.id, task.offer.quote)


async def pooled(worker, name, members):
    async def experience():
        group = await worker.store.groups.get(name)
        return group and group.experience and group.experience.members == members

    await eventually(experience)


async def test_only_new_members_take_the_groups_present_settings(worker, new_worker):
    await worker.offer("early", "first", group="north")
    await (await new_worker()).store.groups.configure("north", FIXED)
    assert (await worker.offer("late", "first", group="north")).policy == "fixed"
    assert (await worker.offer("early", "second", group="north")).policy == DEFAULT_POLICY


async def test_a_newcomer_starts_from_what_members_on_any_worker_learned(surveyor, new_worker):
    await work_a_shift(surveyor, "ann", "north")
    await work_a_shift(await new_worker(survey_every_s=0.02), "bob", "north")
    await pooled(surveyor, "north", members=2)
    member = await surveyor.offer("newcomer", "first", group="north", dry_run=True)
    stranger = await surveyor.offer("newcomer", "first", dry_run=True)
    assert member.verdict.threshold_per_hour > stranger.verdict.threshold_per_hour


async def test_damaged_experience_stops_no_newcomer_and_is_pooled_again(backend, surveyor):
    await surveyor.store.groups.configure("north", GroupSettings(min_accept_rate=0.25))
    backend.holder_of_key(NORTH).hset(NORTH, "experience", "garbage")
    await work_a_shift(surveyor, "ann", "north")
    assert await surveyor.read("ann", lambda agent: agent.settings.min_accept_rate) == 0.25
    await pooled(surveyor, "north", members=1)


async def test_damaged_settings_stop_only_that_groups_newcomers_until_set_again(backend, worker):
    await worker.offer("member", "first", group="north")
    backend.holder_of_key(NORTH).hset(NORTH, mapping={"format": 1, "settings": "{"})
    with pytest.raises(UnreadableError):
        await worker.offer("newcomer", "first", group="north")
    assert (await worker.offer("member", "second", group="north")).serial == 2
    await worker.store.groups.configure("north", FIXED)
    assert (await worker.offer("newcomer", "first", group="north")).policy == "fixed"


async def test_a_group_that_cannot_be_pooled_holds_up_no_other(surveyor, monkeypatch):
    def fail(members):
        raise ArithmeticError

    monkeypatch.setattr(LEARNERS["fixed"], "pool", fail)
    await surveyor.store.groups.configure("south", FIXED)
    await surveyor.offer("sue", "first", group="south")
    await work_a_shift(surveyor, "ann", "north")
    await surveyor.offer("sue", "second")
    await work_a_shift(surveyor, "bob", "north")
    await pooled(surveyor, "north", members=2)
