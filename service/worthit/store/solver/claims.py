"""Only one solver at a time makes a group's pool or outlook: the one whose worker has the claim.

A claim is short and is renewed, so that one whose holder was killed holds up nobody for long.
"""

import asyncio
import secrets
from collections.abc import Awaitable, Callable

from msgspec import structs
from redis.crc import key_slot

from worthit.store import keys, scripts
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.solver.chore import Chore, Done, Result

CLAIM_MS = 8000
RENEW_EVERY_S = 1.0


async def under_claim(
    database: Database, chore: Chore, do: Callable[[Chore], Awaitable[Done]]
) -> Done:
    """A chore that another has claimed is postponed."""
    key, claim = keys.claim(chore.name, chore.kind), secrets.token_urlsafe(12)

    async def keep(for_ms: int) -> None:
        command = Command.calling(scripts.KEEP_CLAIM, key_slot(key), (key,), claim, for_ms)
        await database.attempt([command])

    async def renew() -> None:
        while True:
            await asyncio.sleep(RENEW_EVERY_S)
            await keep(CLAIM_MS)

    take = [Command.on("SET", key, claim, "NX", "PX", CLAIM_MS), Command.on("GET", key)]
    if (await database.attempt(take))[1] != claim.encode():
        return Done(Result.POSTPONED)
    renewing = asyncio.create_task(renew())
    try:
        done = await do(structs.replace(chore, claim=claim))
    finally:
        renewing.cancel()
    await keep(0)
    return done
