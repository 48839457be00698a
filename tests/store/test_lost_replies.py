"""Redis has done the write, and the connection breaks before it can say so."""

import pytest

from loadtest.servers import Proxy, Server
from loadtest.servers.proxy import COMMIT, Exchange

pytestmark = pytest.mark.anyio


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture
def proxy(server):
    server.client.flushall()
    with Proxy(server.port) as running:
        yield running
        assert running.replies_lost == 1


@pytest.fixture
async def worker(connect, proxy):
    opened = await connect(f"redis://127.0.0.1:{proxy.port}")
    await opened.offer("ann", "first")
    return opened


async def test_the_offer_is_answered_and_counted_once(worker, proxy):
    proxy.lose_reply(COMMIT)
    assert (await worker.offer("ann", "second")).serial == 2
    assert await worker.offers_seen("ann") == worker.events == 2


async def test_a_first_report_is_not_taken_for_its_own_duplicate(worker, proxy):
    proxy.lose_reply(COMMIT)
    assert await worker.report("ann", "first") == "recorded"


async def test_a_restored_agent_is_not_said_to_have_existed(worker, proxy):
    [record] = await worker.export()
    await worker.store.delete("ann")
    proxy.lose_reply(COMMIT)
    assert await worker.restore(record)


async def test_a_deleted_agent_is_not_said_to_be_unknown(server, worker, proxy):
    proxy.lose_reply(Exchange(b"{ann}:history", b":"))
    await worker.store.delete("ann")
    assert server.client.dbsize() == 0
