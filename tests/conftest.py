import uuid

import httpx
import pytest

from worthit_client import Client
from worthit_tools.launch import LocalService


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One worker on the embedded server, with no key. Tests share it, so each uses its own ids."""
    with LocalService(tmp_path_factory.mktemp("service"), "--survey-every-s", 0.2) as running:
        yield running


@pytest.fixture(scope="session")
def http(service):
    with httpx.Client(base_url=service.url, timeout=30) as connection:
        yield connection


@pytest.fixture(scope="session")
def client(service):
    with Client(service.url, deadline_s=30) as connection:
        yield connection


@pytest.fixture
def agent_id():
    return f"agent-{uuid.uuid4().hex[:12]}"


@pytest.fixture(scope="session")
def anyio_backend():
    return "asyncio"
