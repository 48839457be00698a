import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest


@pytest.fixture
def start():
    """Enters a server, a service or a client, and leaves it when the test ends."""
    with ExitStack() as stack:
        yield stack.enter_context


@pytest.fixture
def folder(start):
    """Unlike `tmp_path`, short enough for a socket's address."""
    return Path(start(tempfile.TemporaryDirectory()))
