"""`worthit serve` as something to break."""

import json
import os
import signal
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from redis import Redis

from loadtest.servers.polling import PATIENCE_S, wait_until
from loadtest.servers.ports import quiet_port
from loadtest.servers.server import frozen
from worthit.store.redis.embedded import SOCKET
from worthit_client import Client
from worthit_tools.launch import LocalService


class Service(LocalService):
    def __init__(self, folder: Path, *flags: object, workers: int = 1) -> None:
        super().__init__(folder, *flags, "--workers", workers, port=quiet_port())
        self._workers = workers
        self._dead: set[int] = set()

    def logged(self) -> list[dict[str, Any]]:
        lines = self.log.read_text().splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]

    def worker_pids(self) -> list[int]:
        """Once all workers are there."""
        wait_until(lambda: len(self._started() - self._dead) == self._workers, "all workers run")
        return sorted(self._started() - self._dead)

    def kill_worker(self, pid: int) -> None:
        self._dead.add(pid)
        os.kill(pid, signal.SIGKILL)

    def kill(self) -> None:
        super().kill()
        self._dead = self._started()

    def patient_client(self) -> Client:
        return Client(self.url, deadline_s=PATIENCE_S)

    def client_of_worker(self, pid: int) -> Client:
        """Workers share a port, so the others are held still while this one's client connects."""
        client = self.patient_client()
        with ExitStack() as others:
            for other in set(self.worker_pids()) - {pid}:
                others.enter_context(frozen(other))
            client.wait_until_ready()
        return client

    def embedded_server(self) -> Redis:
        return embedded_redis(self)

    def embedded_pid(self) -> int:
        with self.embedded_server() as server:
            return int(server.info("server")["process_id"])

    def _started(self) -> set[int]:
        return {line["pid"] for line in self.logged() if line["message"] == "a worker has started"}


def embedded_redis(service: LocalService) -> Redis:
    """A client of the service's embedded server."""
    return Redis(unix_socket_path=str(service.data_dir / SOCKET), protocol=2)
