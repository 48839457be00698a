"""A request for an impact. The solver does the work, and the caller waits only so long for it."""

import time

from worthit.agent.impact import FIGURES, Doubt, Impact
from worthit.store.actions import no_such_agent
from worthit.store.errors import UnreadableError
from worthit.store.impact.stored import KEPT_S, Computed, read_impacts
from worthit.store.solver.chore import Chore, Kind, Period
from worthit.store.store import Store

LONGEST_WAIT_S = 8.0
WAIT_FOR_NEWER_S = 2.0
FRESH_FOR_CPU = 20
"""A result is good for this many times the CPU time that it took, so a small group's is current."""


async def impact_of_agent(store: Store, agent_id: str, period: Period) -> Computed:
    """It is stored nowhere, so it goes with the agent's records."""
    summaries = await store.summaries([agent_id])
    if agent_id not in summaries:
        raise no_such_agent()
    if summaries[agent_id] is None:
        raise UnreadableError("it is damaged: its summary cannot be read")
    chore = Chore(Kind.AGENT_IMPACT, agent_id, period=period)
    done = await store.upkeep.backlog.wait_for(chore, LONGEST_WAIT_S)
    return Computed.decode(done and done.answer) or _pending()


async def impact_of_group(store: Store, group_id: str, period: Period) -> Computed:
    await store.group(group_id)
    last, wait_s = await _stored(store, group_id, period), LONGEST_WAIT_S
    if last is not None:
        if _age_s(last) < FRESH_FOR_CPU * last.cpu_s:
            return last
        wait_s = WAIT_FOR_NEWER_S if last.cpu_s < WAIT_FOR_NEWER_S / 2 else 0.0
    await store.upkeep.backlog.wait_for(Chore(Kind.GROUP_IMPACT, group_id, period=period), wait_s)
    # Read again in any case: a member may have been erased meanwhile.
    return await _stored(store, group_id, period) or _pending()


async def _stored(store: Store, group_id: str, period: Period) -> Computed | None:
    found = (await read_impacts(store.database, [group_id], period)).get(group_id)
    return found if found and _age_s(found) < KEPT_S else None


def _age_s(computed: Computed) -> float:
    return abs(time.time() - (computed.at or 0.0))


def _pending() -> Computed:
    return Computed(Impact(reasons=dict.fromkeys(FIGURES, Doubt.PENDING)))
