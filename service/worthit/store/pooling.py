"""Pools the experience of a group's members, for its newcomers to start from."""

import logging
import math
import time
from contextlib import suppress
from typing import Any

from worthit.learners.base import Learner
from worthit.learners.registry import LEARNERS
from worthit.store import codec
from worthit.store.activity import UNGROUPED, Activity
from worthit.store.draft import as_fields
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.groups import NO_GROUP, Experience, Groups
from worthit.store.keys import AgentKeys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

logger = logging.getLogger("worthit")

MEMBERS_POOLED = 100
# Requests are served between two such reads.
MEMBERS_PER_READ = 10
SHARE_OF_TIME = 0.05
MOST_TIME_SAVED_S = 1.0


class Pooling:
    """Works within a small share of the worker's time, on the group that has waited longest."""

    def __init__(self, database: Database, activity: Activity) -> None:
        self._database = database
        self._activity = activity
        self._groups = Groups(database)
        self._pooled_for: dict[str, float] = {}
        """For each group, the time of the latest activity that its pool holds."""
        self._time_left_s = MOST_TIME_SAVED_S

    async def catch_up(self, active: dict[str, float], period_s: float) -> None:
        self._pooled_for = {name: self._pooled_for.get(name, -math.inf) for name in active}
        self._time_left_s = min(self._time_left_s + SHARE_OF_TIME * period_s, MOST_TIME_SAVED_S)
        for name in sorted(active, key=self._pooled_for.__getitem__):
            if self._time_left_s <= 0:
                return
            if name == UNGROUPED or self._pooled_for[name] == active[name]:
                continue
            started = time.perf_counter()
            try:
                await self._pool(name)
            except UnavailableError:
                raise
            except Exception as error:
                # Left unmarked, this group would come first again and hold up all the others.
                logger.warning("a group cannot be pooled", extra={"cause": repr(error)})
            self._pooled_for[name] = active[name]
            self._time_left_s -= time.perf_counter() - started

    async def _pool(self, name: str) -> None:
        policy = (await self._groups.get(name) or NO_GROUP).settings.policy.name
        agent_ids = (await self._activity.members(name))[:MEMBERS_POOLED]
        learners: list[Learner[Any]] = []
        for start in range(0, len(agent_ids), MEMBERS_PER_READ):
            some = agent_ids[start : start + MEMBERS_PER_READ]
            reads = [Command.on("HGETALL", AgentKeys.of(agent_id).state) for agent_id in some]
            for state in await self._database.attempt(reads):
                if isinstance(state, list) and state:
                    with suppress(UnreadableError):
                        agent = codec.decode_state(as_fields(state))
                        if (agent.settings.group, agent.settings.policy.name) == (name, policy):
                            learners.append(agent.learner)
        if learners and (pooled := LEARNERS[policy].pool(learners)) is not None:
            await self._groups.share(name, Experience(policy, pooled, len(learners), time.time()))
