"""The embedded server's folder, which one service at a time may use."""

import fcntl
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO
from urllib.parse import quote

from worthit.store.redis.embedded.keeper import PURGE_EVERY_S, Keeper
from worthit.store.redis.embedded.process import (
    SERVER_EXIT_S,
    SOCKET,
    EmbeddedServerError,
    Process,
    ask,
)

LONGEST_SOCKET_PATH = 100


@contextmanager
def embedded_server(folder: Path, purge_every_s: float = PURGE_EVERY_S) -> Iterator[str]:
    """Serve the data in `folder` until the block ends, and yield the server's URL."""
    folder = folder.resolve()
    with ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(_locked(folder / "service.lock", patience_s=0))
            socket_path = stack.enter_context(_short_way_to(folder)) / SOCKET
            # The server holds this lock too, so a killed service's has left before ours starts.
            dismiss = partial(ask, socket_path, b"SHUTDOWN")
            lock = stack.enter_context(_locked(folder / "server.lock", SERVER_EXIT_S, dismiss))
            keeper = Keeper(Process(folder, socket_path, lock), purge_every_s)
        except OSError as error:
            raise EmbeddedServerError(
                f"cannot keep data in {folder}: {error.strerror}; see --data-dir"
            ) from None
        stack.callback(keeper.stop)
        keeper.server.wait_until_ready()
        keeper.start()
        yield f"unix://{quote(bytes(socket_path))}"


@contextmanager
def _short_way_to(folder: Path) -> Iterator[Path]:
    """The folder, or a link to it if a socket's address cannot hold its path."""
    if len(bytes(folder / SOCKET)) <= LONGEST_SOCKET_PATH:
        yield folder
        return
    is_short = len(tempfile.gettempdir()) < LONGEST_SOCKET_PATH // 2
    with tempfile.TemporaryDirectory(
        prefix="worthit-", dir=None if is_short else "/tmp"
    ) as private:
        link = Path(private) / "data"
        link.symlink_to(folder)
        yield link


@contextmanager
def _locked(
    path: Path, patience_s: float, hurry_holder: Callable[[], object] = lambda: None
) -> Iterator[IO[str]]:
    gives_up_at = time.monotonic() + patience_s
    with path.open("w") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= gives_up_at:
                    raise EmbeddedServerError(
                        f"another worthit is using {path.parent}; stop it or change --data-dir"
                    ) from None
                hurry_holder()
                time.sleep(0.05)
        yield file
