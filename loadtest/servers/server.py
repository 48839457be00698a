"""One server as a child process."""

import os
import shutil
import signal
import subprocess
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Self

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from loadtest.servers.polling import PATIENCE_S, wait_until
from loadtest.servers.ports import LOOPBACK, quiet_port
from worthit.store.redis.embedded import server_binary

DURABLE = ("appendonly yes", "appendfsync always")


class MissingProgramError(Exception):
    """A set-up needs a program that this machine lacks."""


def installed(program: str) -> Path:
    if (path := shutil.which(program)) is None:
        raise MissingProgramError(f"{program} is not installed")
    return Path(path)


@contextmanager
def frozen(pid: int) -> Iterator[None]:
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


class Server:
    """The embedded server's Valkey unless a `binary` is given. `settings` are redis.conf lines."""

    def __init__(
        self, folder: Path, *settings: str, binary: Path | None = None, sentinel: bool = False
    ) -> None:
        self.port = quiet_port()
        self.folder = folder / str(self.port)
        self.folder.mkdir(parents=True)
        self.url = f"redis://{LOOPBACK}:{self.port}"
        self.client = self.connect()
        self._command = [str(binary or server_binary()), "server.conf"]
        self._command += ["--sentinel"] if sentinel else []
        self.configure(f"bind {LOOPBACK}", f"port {self.port}")
        if not sentinel:
            self.configure('save ""', "repl-diskless-sync-delay 0", "enable-debug-command local")
        self.configure(*settings)

    def configure(self, *settings: str) -> None:
        """Takes effect at the next start."""
        with (self.folder / "server.conf").open("a") as file:
            file.writelines(f"{line}\n" for line in settings)

    def connect(self, **options: Any) -> Redis:
        once = Retry(NoBackoff(), 0)
        return Redis(
            LOOPBACK, self.port, protocol=2, retry=once, socket_timeout=PATIENCE_S, **options
        )

    def start(self) -> None:
        """Returns once the server has loaded its data."""
        log = self.folder / "server.log"
        with log.open("a") as output:
            self.process = subprocess.Popen(
                self._command, cwd=self.folder, stdout=output, stderr=output
            )
        wait_until(lambda: not self.is_running or self.client.ping(), "a server answers")
        if not self.is_running:
            raise ChildProcessError(f"a server did not start: {log.read_text()[-500:]}")

    @property
    def is_running(self) -> bool:
        return self.process.poll() is None

    @property
    def is_master(self) -> bool:
        return self.is_running and self.client.info("replication")["role"] == "master"

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.client.connection_pool.disconnect()

    def frozen(self) -> AbstractContextManager[None]:
        """The server takes connections and bytes, and answers nothing."""
        return frozen(self.process.pid)

    def wait_for_replicas(self) -> None:
        """Until it has a replica, and each holds all that was written so far."""
        written = self.client.info("replication")["master_repl_offset"]

        def caught_up() -> bool:
            info = self.client.info("replication")
            replicas = [info[f"slave{number}"] for number in range(info["connected_slaves"])]
            return bool(replicas) and all(
                replica["state"] == "online" and replica["offset"] >= written
                for replica in replicas
            )

        wait_until(caught_up, "the replicas have caught up")

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.kill()
