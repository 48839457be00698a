"""TLS to Sentinel and Cluster, and certificates that do not hold."""

import shutil
from urllib.parse import quote

import pytest
from redis.crc import REDIS_CLUSTER_HASH_SLOTS as SLOTS

from loadtest.servers import TlsServer, quiet_port, wait_until
from loadtest.servers.tls import PASSWORD
from worthit.store.errors import UnavailableError

pytestmark = [
    pytest.mark.anyio,
    pytest.mark.skipif(
        not (shutil.which("redis-server") and shutil.which("openssl")),
        reason="TLS needs redis-server and openssl installed",
    ),
]


@pytest.mark.parametrize(
    "mistake",
    [("ssl_ca_certs=", "ssl_certfile="), ("127.0.0.1", "localhost")],
    ids=["unknown authority", "another name"],
)
async def test_a_certificate_that_does_not_hold_is_not_trusted(connect, tmp_path, mistake):
    with TlsServer(tmp_path) as server:
        worker = await connect(server.url.replace(*mistake))
        with pytest.raises(UnavailableError) as refusal:
            await worker.offer("ann", "ride")
    assert "CERTIFICATE_VERIFY_FAILED" in str(refusal.value.__cause__)


async def test_a_sentinel_and_its_master_are_reached_over_tls(connect, tmp_path):
    with TlsServer(tmp_path) as master:
        watch = f"sentinel monitor main 127.0.0.1 {master.port} 1"
        with TlsServer(tmp_path, watch, "tls-replication yes", sentinel=True) as sentinel:
            login = f"sentinel_password={quote(PASSWORD, safe='')}"
            url = sentinel.url.replace("://", "+sentinel://").replace("?", f"/main?{login}&")
            await (await connect(url)).offer("ann", "ride")
        assert master.client.dbsize() == 3


async def test_a_cluster_is_reached_over_tls(connect, tmp_path):
    settings = ("cluster-enabled yes", "tls-cluster yes", f"cluster-port {quiet_port()}")
    with TlsServer(tmp_path, *settings) as member:
        member.client.execute_command("CLUSTER", "ADDSLOTSRANGE", 0, SLOTS - 1)
        wait_until(lambda: member.client.cluster("INFO")["cluster_state"] == "ok", "it is up")
        await (await connect(member.url.replace("://", "+cluster://"))).offer("ann", "ride")
        assert member.client.dbsize() == 3
