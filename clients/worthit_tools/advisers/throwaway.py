"""New agents for the length of one run."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit_client import WorthitError
from worthit_tools.advisers import Adviser
from worthit_tools.advisers.local import LocalAdviser
from worthit_tools.advisers.outlooks import Outlooks
from worthit_tools.advisers.remote import RemoteAdviser
from worthit_tools.service import connect


@contextmanager
def open_adviser(
    settings: Settings, url: str | None = None, *, agents: int = 1, outlooks: Outlooks | None = None
) -> Iterator[Adviser]:
    """Agents with these settings: in this process, or at `url` and removed afterwards.

    A service solves its own outlooks, so there `outlooks` only says whether they are a group.
    """
    if url is None:
        yield LocalAdviser(*(Agent.new(settings) for _ in range(agents)), outlooks=outlooks)
        return
    name = f"throwaway-{uuid.uuid4().hex}"
    agent_ids = [f"{name}-{number}" for number in range(agents)]
    group = name if outlooks and outlooks.group else None
    with connect(url) as client:
        try:
            for agent_id in agent_ids:
                client.configure_agent(
                    agent_id, settings.model_dump(mode="json") | {"group": group}
                )
            yield RemoteAdviser(client, *agent_ids)
        finally:
            # If the service is gone, the error that says so is the one worth showing.
            with suppress(WorthitError):
                for agent_id in agent_ids:
                    client.delete_agent(agent_id)
