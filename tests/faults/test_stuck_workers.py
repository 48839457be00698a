"""A worker that cannot serve ends, and another takes its place."""

import os
import resource
import signal
import sys
from contextlib import suppress
from itertools import count
from pathlib import Path
from random import Random

import httpx
import pytest

from loadtest.servers import Service, wait_until
from loadtest.servers.polling import PATIENCE_S
from tests.faults.single_tries import try_once

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it needs /proc and prlimit")


def has_ended(pid):
    return not Path(f"/proc/{pid}").exists()


def losses(service):
    return [line["cause"] for line in service.logged() if "worker is lost" in line["message"]]


def test_a_stuck_worker_is_replaced_and_holds_up_no_stop(start, folder):
    service = start(Service(folder, "--stuck-after-s", 1.5, "--deadline-s", 3 * PATIENCE_S))
    client, [stuck] = start(service.patient_client()), service.worker_pids()
    client.propose("ann", duration_s=60)

    os.kill(stuck, signal.SIGSTOP)
    assert client.propose("ann", duration_s=90).offers_seen == 2
    assert has_ended(stuck)
    assert "stuck" in losses(service)[0]

    *_, latest = (line["pid"] for line in service.logged() if "has started" in line["message"])
    os.kill(latest, signal.SIGSTOP)
    service.process.terminate()
    assert service.process.wait(PATIENCE_S) == 0
    assert has_ended(latest)


def test_a_worker_that_runs_out_of_memory_is_replaced(start, folder):
    service, draw, numbers = start(Service(folder)), Random(1), count()
    client, [starved] = start(service.patient_client()), service.worker_pids()
    client.propose("ann", duration_s=60)
    resource.prlimit(starved, resource.RLIMIT_DATA, (2**20, 2**20))

    def has_been_filled():
        features = {str(number): draw.randbytes(100).hex() for number in range(32)}
        offer = {"duration_s": 60, "features": features}
        items = [offer | {"agent_id": str(next(numbers))} for _ in range(50)]
        with suppress(httpx.TransportError):
            try_once(service, "POST", "/propose/batch", items=items)
        return has_ended(starved)

    wait_until(has_been_filled, "the worker has ended")
    assert client.propose("ann", duration_s=90).offers_seen == 2
    assert losses(service)
