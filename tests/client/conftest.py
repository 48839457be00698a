import pytest

from tests.client.network import THIRTY_AN_HOUR, Signal
from worthit_client import Client


@pytest.fixture
def signal():
    return Signal()


@pytest.fixture
def start_app(service, signal, tmp_path):
    options = {"deadline_s": 30, "fallback": "threshold", "outbox": tmp_path / "outbox.db"}
    return lambda: Client(service.url, transport=signal, **options)


@pytest.fixture
def phone(start_app, agent_id):
    with start_app() as app:
        app.configure_agent(agent_id, THIRTY_AN_HOUR)
        yield app
