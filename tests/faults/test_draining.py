"""Too many requests at once, and requests under way when the service is told to stop."""

import os
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from loadtest.servers import Service, wait_until
from loadtest.servers.polling import PATIENCE_S
from tests.faults.single_tries import assert_try_again, try_offer, try_once

# No deadline passes, and only requests write.
PATIENT = ("--deadline-s", 3 * PATIENCE_S, "--survey-every-s", 3600)


@contextmanager
def writes_held(redis):
    redis.client_pause(int(PATIENCE_S * 1000), all=False)
    yield
    redis.client_unpause()


def refuses_connections(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) != 0


def test_requests_beyond_the_limit_are_shed_and_the_others_served(start, folder):
    service = start(Service(folder, *PATIENT, "--max-pending", 4))
    pool = start(ThreadPoolExecutor(10))
    with writes_held(start(service.embedded_server())):
        tries = [pool.submit(try_offer, service, f"driver-{n}", "ride") for n in range(10)]
        wait_until(lambda: sum(each.done() for each in tries) == 6, "six requests are shed")
        shed = [each for each in tries if each.done()]
    for each in shed:
        assert_try_again(each.result(), "overloaded")
    assert [each.result().status_code for each in tries if each not in shed] == [200] * 4
    assert try_offer(service, "ann", "ride").status_code == 200


@pytest.mark.parametrize(
    ("workers", "send", "stop"),
    [(1, os.kill, signal.SIGTERM), (2, os.kill, signal.SIGTERM), (1, os.killpg, signal.SIGINT)],
    ids=["SIGTERM", "SIGTERM with two workers", "Ctrl-C"],
)
def test_a_stop_finishes_the_request_under_way_and_then_ends_the_server(
    start, folder, workers, send, stop
):
    service = start(Service(folder, *PATIENT, workers=workers))
    redis, server_pid = start(service.embedded_server()), service.embedded_pid()
    with writes_held(redis):
        under_way = start(ThreadPoolExecutor(1)).submit(try_offer, service, "ann", "ride")
        wait_until(lambda: redis.info("clients")["blocked_clients"], "the request is at Redis")
        send(service.process.pid, stop)
        wait_until(lambda: refuses_connections(service.port), "new connections are refused")
        assert not under_way.done()
    assert under_way.result().status_code == 200
    assert service.process.wait(PATIENCE_S) == 0
    with pytest.raises(ProcessLookupError):
        os.kill(server_pid, 0)


def test_a_set_counts_as_its_offers(start, folder):
    service = start(Service(folder, *PATIENT, "--max-pending", 150))
    pool, offers = start(ThreadPoolExecutor(3)), [{"duration_s": 60}] * 100
    with writes_held(start(service.embedded_server())):
        tries = [
            pool.submit(try_once, service, "POST", "/choose", agent_id=name, offers=offers)
            for name in ("ann", "bob", "cy")
        ]
        wait_until(lambda: sum(each.done() for each in tries) == 2, "two sets are shed")
        assert try_once(service, "GET", "/healthz").status_code == 200
    assert sorted(each.result().status_code for each in tries) == [200, 503, 503]
