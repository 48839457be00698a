"""A service as a child process on loopback: for the demo, the benchmarks and the tests."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Self

import httpx

from worthit_tools.errors import UserError

START_S = 60
STOP_S = 30


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        port: int = listener.getsockname()[1]
        return port


class LocalService:
    """`worthit serve` with these flags, its log in `folder`, and its data too unless in a Redis.

    It takes no `WORTHIT_*` variable from this process, so it cannot reach a real deployment.
    """

    def __init__(self, folder: Path, *flags: object, port: int | None = None) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.port = port or free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.log = folder / f"serve-{self.port}.log"
        self.data_dir = folder / "data"
        storage = () if "--redis-url" in flags else ("--data-dir", self.data_dir)
        self._flags = [str(flag) for flag in ("--port", self.port, *storage, *flags)]

    def start(self) -> None:
        """Returns once a worker answers."""
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "worthit_tools", "serve", *self._flags],
                env={k: value for k, value in os.environ.items() if not k.startswith("WORTHIT_")},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        gives_up_at = time.monotonic() + START_S
        with httpx.Client(base_url=self.url, trust_env=False) as http:
            while self.process.poll() is None and time.monotonic() < gives_up_at:
                with suppress(httpx.TransportError):
                    # Another program may hold the port, so the log must agree.
                    if "serving on" in self.log.read_text():
                        http.get("/healthz")
                        return
                time.sleep(0.05)
        self.kill()
        raise UserError(f"the service did not start: {self.log.read_text()[-2000:].strip()}")

    def stop(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(STOP_S)
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self) -> None:
        """`kill -9` of the service and all its workers."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()
