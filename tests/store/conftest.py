from contextlib import AsyncExitStack, ExitStack
from functools import cache

import pytest

from loadtest.servers import MissingProgramError
from tests.store.backends import BACKENDS
from tests.store.driving import Worker


@pytest.fixture(scope="session")
def start_backend(tmp_path_factory):
    """Each is started once, when a test first needs it."""
    with ExitStack() as stack:
        yield cache(lambda name: stack.enter_context(BACKENDS[name](tmp_path_factory.mktemp(name))))


@pytest.fixture(params=BACKENDS)
def backend(request, start_backend):
    """An empty Redis of each kind."""
    try:
        running = start_backend(request.param)
    except MissingProgramError as missing:
        pytest.skip(str(missing))
    running.wipe()
    return running


@pytest.fixture
async def connect(anyio_backend):
    """Opens a store of its own on a URL, as a worker process would."""
    async with AsyncExitStack() as stack:
        yield lambda url, **options: stack.enter_async_context(Worker.open(url, **options))


@pytest.fixture
def new_worker(connect, backend):
    return lambda **options: connect(backend.url, **options)


@pytest.fixture
async def worker(new_worker):
    return await new_worker()
