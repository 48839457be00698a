"""An earlier release took any time zone that its host had a file for."""

import pytest
from pydantic import ValidationError

from worthit.agent.agent import Agent
from worthit.agent.settings import GroupSettings, Settings
from worthit.store import codec, keys
from worthit.store.keys import AgentKeys

pytestmark = pytest.mark.anyio

NEAREST = {"posix/Europe/Paris": "Europe/Paris", "right/Japan": "Japan", "Site/Depot": "UTC"}


@pytest.mark.parametrize("name", ["posix/Europe/Paris", "posixrules", "localtime", "utc", ""])
def test_a_name_that_only_some_hosts_have_is_refused(name):
    with pytest.raises(ValidationError, match="IANA"):
        Settings(timezone=name)


@pytest.mark.parametrize("backend", ["embedded"], indirect=True)
@pytest.mark.parametrize(("stored", "nearest"), NEAREST.items())
async def test_what_holds_such_a_name_opens_in_the_nearest_zone(backend, worker, stored, nearest):
    [redis], agent = backend.masters, Agent.new(Settings())
    await worker.configure("ann", "auto")
    agent.settings = Settings.model_construct(timezone=stored)
    redis.hset(AgentKeys.of("ann").state, "snapshot", codec.encode_agent(agent))
    redis.hset(AgentKeys.of("ann").state, "version", "of another host")
    group = GroupSettings.model_construct(timezone=stored).model_dump_json()
    redis.hset(keys.group("north"), mapping={"format": 2, "settings": group})

    for name in ("ann", "newcomer"):
        await worker.offer(name, "ride", group="north")
        assert await worker.read(name, lambda agent: agent.settings.timezone) == nearest
    await worker.configure("ann", "auto", timezone="Asia/Tokyo")
