"""The store follows slots that move and servers that start again."""

import asyncio
from pathlib import Path

import pytest

from loadtest.servers import Server, open_cluster, quiet_port
from loadtest.servers.server import DURABLE
from tests.store.driving import eventually
from worthit.agent.errors import RefusalError
from worthit.store.errors import UnavailableError
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio

FLEET = [f"driver-{number}" for number in range(600)]
MANUAL = (Path(__file__).parents[2] / "docs" / "redis.md").read_text()
[RIGHTS] = [line for line in MANUAL.splitlines() if line.startswith("~worthit:*")]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with open_cluster(tmp_path_factory.mktemp("cluster")) as running:
        yield running


def slot_and_new_owner(cluster, agent_id):
    slot = AgentKeys.of(agent_id).slot
    target = next(master for master in cluster.masters if master is not cluster.owner(slot))
    target.client.script_flush()
    return slot, target


async def test_an_agent_is_served_while_its_slot_moves_and_after(cluster, connect):
    worker = await connect(cluster.url)
    first = await worker.offer("ann", "before")
    with cluster.moving(*slot_and_new_owner(cluster, "ann")):
        assert (await worker.offer("ann", "during")).serial == 2
    assert (await worker.offer("ann", "after")).serial == 3
    assert await worker.offer("ann", "before") == first


async def test_a_new_agent_on_a_moving_slot_waits_for_the_move(cluster, connect):
    worker = await connect(cluster.url)
    with cluster.moving(*slot_and_new_owner(cluster, "bob")):
        offered = asyncio.ensure_future(worker.offer("bob", "first"))

        async def has_tried_again():
            return worker.round_trips > 4

        await eventually(has_tried_again)
    assert (await offered).serial == 1


async def test_a_listing_that_slots_moved_under_is_refused_not_left_short(cluster, connect):
    worker = await connect(cluster.url)
    await worker.offer_to_each(FLEET[:20])
    _, cursor = await worker.store.agents(search="", cursor=None, limit=5)
    cluster.move(*slot_and_new_owner(cluster, FLEET[0]))
    await worker.offers_seen(FLEET[0])
    with pytest.raises(RefusalError, match="start again"):
        await worker.store.agents(search="", cursor=cursor, limit=5)


async def test_a_silent_master_holds_up_its_own_agents_and_nothing_else(cluster, connect):
    worker, silent = await connect(cluster.url), cluster.masters[0]
    names = [f"neighbour-{number}" for number in range(12)]
    held = {name for name in names if cluster.owner(AgentKeys.of(name).slot) is silent}
    await worker.offer_to_each(names)
    with silent.frozen():
        offers = {name: asyncio.ensure_future(worker.offer(name, "second")) for name in names}
        await asyncio.wait([offers[name] for name in names if name not in held])
        await worker.store.ping()
        assert {name for name in names if not offers[name].done()} == held != set()
    assert {task.serial for task in await asyncio.gather(*offers.values())} == {2}


async def test_one_member_under_a_plain_url_leads_to_the_whole_cluster(cluster, connect):
    worker = await connect(cluster.members[1].url)
    names = [f"plain-{number}" for number in range(20)]
    await worker.offer_to_each(names)
    assert sorted(await worker.listed(search="plain")) == sorted(names)


async def test_a_user_with_only_the_documented_rights_follows_a_move(cluster, connect):
    for member in cluster.members:
        member.client.execute_command("ACL", "SETUSER", "worthit", "on", ">secret", *RIGHTS.split())
    worker = await connect(cluster.url.replace("//", "//worthit:secret@"))
    await worker.offer("dan", "before")
    with cluster.moving(*slot_and_new_owner(cluster, "dan")):
        with pytest.raises(UnavailableError, match="moving slots"):
            await worker.export()
        assert await worker.report("dan", "before") == "recorded"
    assert await worker.listed(search="dan") == ["dan"]
    assert [member.client.acl_log() for member in cluster.members] == [[]] * len(cluster.members)


async def test_a_member_that_is_cut_off_is_not_believed(cluster, connect, tmp_path):
    with Server(tmp_path, "cluster-enabled yes", f"cluster-port {quiet_port()}") as outcast:
        outcast.client.execute_command("CLUSTER", "ADDSLOTSRANGE", 0, 16_000)
        worker = await connect(cluster.url.replace("//", f"//127.0.0.1:{outcast.port},"))
        assert (await worker.offer("cat", "first")).serial == 1


async def test_a_cluster_url_for_a_single_server_is_not_served(connect, tmp_path):
    with Server(tmp_path) as server:
        worker = await connect(server.url.replace("redis", "redis+cluster"))
        with pytest.raises(UnavailableError):
            await worker.offer("ann", "first")


async def test_a_listing_misses_nobody_across_a_restart_of_redis(connect, tmp_path):
    with Server(tmp_path, *DURABLE) as server:
        worker, seen = await connect(server.url), []
        await worker.offer_to_each(FLEET)
        async for page in worker.pages(limit=400):
            if not seen:
                server.kill()
                server.start()
            seen += page
    assert set(seen) == set(FLEET)


async def test_a_store_opened_before_its_redis_serves_once_that_is_up(connect, tmp_path):
    server = Server(tmp_path)
    worker = await connect(server.url)
    with pytest.raises(UnavailableError, match="cannot be reached"):
        await worker.offer("ann", "first")
    with server:
        assert (await worker.offer("ann", "first")).serial == 1


async def test_an_export_fails_while_a_slot_moves_and_if_one_has_left_and_come_back(
    cluster, connect
):
    worker = await connect(cluster.url)
    await worker.offer("eve", "first")
    _, cursor = await worker.store.backup.page(None)
    slot, target = slot_and_new_owner(cluster, "eve")
    home = cluster.owner(slot)
    with cluster.moving(slot, target), pytest.raises(UnavailableError, match="moving slots"):
        await worker.export()
    cluster.move(slot, home)
    with pytest.raises(RefusalError, match="start again"):
        await worker.store.backup.page(cursor)
    assert "eve" in {record.id for record in await worker.export()}
