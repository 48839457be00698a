"""Does one chore: reads the evidence under a claim, and writes the result if that still holds.

An erasure removes the claim, so nothing that was read before it is written after it.
"""

import secrets
import statistics
import time
from collections.abc import Awaitable, Callable

from redis.crc import key_slot

from worthit.learners.auto.value.outlook import MEMBERS_WANTED
from worthit.learners.registry import LEARNERS
from worthit.store import codec, keys, scripts
from worthit.store.activity import Activity
from worthit.store.draft import as_fields
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.groups import NO_GROUP, Experience, Groups
from worthit.store.impact.computing import compute
from worthit.store.impact.stored import KEPT_S, field_of
from worthit.store.keys import AgentKeys
from worthit.store.outlooks.own import FIELD, OwnOutlook, has_outlook
from worthit.store.outlooks.shelf import FIRST_HOURS, SOLUTION, STAMP
from worthit.store.outlooks.solution import STALE_AFTER_S, Solution
from worthit.store.redis.address import Address
from worthit.store.redis.command import Argument, Command
from worthit.store.redis.database import Database
from worthit.store.renewals import Renewals
from worthit.store.solver.chore import Chore, Done, Kind, Result, Setup
from worthit.store.solver.evidence import Evidence, Members
from worthit.store.survey import present_members

MEMBERS_POOLED = 100
# The solver has a low priority, so it can be slow to read an answer that came in time.
SHORTEST_DEADLINE_S = 10.0


class Work:
    def __init__(self, setup: Setup) -> None:
        deadline_s = max(setup.options.deadline_s, SHORTEST_DEADLINE_S)
        self.database = database = Database(Address.parse(setup.redis_url), deadline_s=deadline_s)
        self._activity, self._options = Activity(database), setup.options
        self._evidence = Evidence(database, self._activity, setup.options)
        self._groups = Groups(database)
        self._renewals = Renewals(database, setup.options)

    async def do(self, chore: Chore) -> Done:
        started, cause, answer = time.process_time(), None, b""
        try:
            await self.database.topology.refresh()
            if chore.kind is Kind.AGENT:
                result = await self._solve_agent(chore.name)
            elif chore.kind is Kind.AGENT_IMPACT:
                computed = await compute(self.database, self._options, [chore.name], chore.period)
                result, answer = Result.DONE, computed.encode()
            elif chore.kind in (Kind.GROUP_IMPACT, Kind.GAUGED_IMPACT):
                result = await self._impact_of_group(chore)
            elif chore.kind is Kind.GROUP:
                result = await self._for_group(chore, MEMBERS_WANTED, self._solve_group)
            else:
                result = await self._for_group(chore, MEMBERS_POOLED, self._pool)
        except UnavailableError:
            result = Result.POSTPONED
        except UnreadableError:
            result = Result.NEEDLESS
        except Exception as error:
            result, cause = Result.FAILED, repr(error)
        return Done(result, time.process_time() - started, cause, answer=answer)

    async def _solve_agent(self, agent_id: str) -> Result:
        where, claim = AgentKeys.of(agent_id), secrets.token_urlsafe(12)
        state = await self.database.call(
            Command.calling(scripts.CLAIM_AGENT, where.slot, (where.state,), claim)
        )
        if not state:
            return Result.NEEDLESS
        fields = as_fields(state)
        agent = codec.decode_state(fields)
        own = OwnOutlook(fields.get(FIELD))
        if not (has_outlook(agent) and own.is_due(agent)):
            return Result.NEEDLESS

        async def write(solution: Solution) -> Result:
            stored = OwnOutlook.encode(agent, solution)
            command = Command.calling(
                scripts.SET_OUTLOOK, where.slot, (where.state,), claim, stored
            )
            return Result.DONE if await self.database.call(command) else Result.NEEDLESS

        try:
            solution = await self._evidence.solve(
                {agent_id: agent}, agent.learner.terms.timezone, shared=False
            )
        except UnavailableError:
            raise
        except Exception:
            # Left unmarked, this agent would be due again each time that it is loaded.
            await write(Solution())
            raise
        return await write(solution)

    async def _for_group(
        self, chore: Chore, most: int, derive: Callable[[str, Members, str], Awaitable[Result]]
    ) -> Result:
        members, least_recent = await self._evidence.members(chore.name, most)
        await self._renewals.schedule(chore, least_recent)
        if not members:
            await self._groups.withdraw(chore.name)
            return Result.NEEDLESS
        return await derive(chore.name, members, chore.claim)

    async def _solve_group(self, name: str, members: Members, claim: str) -> Result:
        single = {key: agent for key, agent in members.items() if agent.learner.terms.slots == 1}
        solution = Solution()
        if any(has_outlook(m) and m.life.level.hours >= FIRST_HOURS for m in single.values()):
            timezone = statistics.mode(agent.learner.terms.timezone for agent in single.values())
            solution = await self._evidence.solve(single, timezone, shared=True)
        where = (keys.claim(name, Kind.GROUP), keys.group_outlook(name))
        return await self._share(
            where, claim, STALE_AFTER_S, STAMP, claim, SOLUTION, solution.encode()
        )

    async def _impact_of_group(self, chore: Chore) -> Result:
        members = await present_members(self.database, self._activity, chore.name)
        computed = await compute(self.database, self._options, members, chore.period)
        where = (keys.claim(chore.name, chore.kind), keys.group_impact(chore.name))
        if not members and chore.kind is Kind.GAUGED_IMPACT:
            return Result.NEEDLESS
        return await self._share(
            where, chore.claim, KEPT_S, field_of(chore.period), computed.encode()
        )

    async def _pool(self, name: str, members: Members, claim: str) -> Result:
        group = await self._groups.get(name) or NO_GROUP
        policy = group.settings.policy.name
        learners = [m.learner for m in members.values() if m.settings.policy.name == policy]
        pooled = LEARNERS[policy].pool(learners) if learners else None
        if pooled is None and group.experience is None:
            return Result.NEEDLESS
        stored = b""
        if pooled is not None:
            stored = Experience(policy, pooled, len(learners), time.time()).encode()
        where = (keys.claim(name, Kind.POOL), keys.group(name))
        return await self._share(where, claim, 0, "format", codec.FORMAT, "experience", stored)

    async def _share(
        self, where: tuple[bytes, bytes], claim: str, keep_s: int, *fields: Argument
    ) -> Result:
        command = Command.calling(scripts.SHARE, key_slot(where[0]), where, claim, keep_s, *fields)
        return Result.DONE if await self.database.call(command) else Result.POSTPONED
