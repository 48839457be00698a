"""Deleting an agent revokes its tokens, or a phone that still runs would create it again.

A deletion leaves a random mark, under a digest of the id. A token carries the mark that stood when
it was issued, so no clocks are compared.
"""

import secrets
from collections.abc import Sequence

from redis.crc import key_slot

from worthit.store import keys, scripts
from worthit.store.draft import Draft
from worthit.store.errors import RevokedError
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database

LONGEST_TOKEN_S = 366 * 86_400


class Revocations:
    def __init__(self, database: Database) -> None:
        self._database = database

    async def revoke(self, agent_id: str) -> None:
        key, mark = keys.revocation(agent_id), secrets.token_urlsafe(6)
        write = Command.calling(scripts.MARK, key_slot(key), (key,), mark, LONGEST_TOKEN_S)
        await self._database.call(write, durable=True)

    async def mark(self, agent_id: str) -> str:
        """Empty if no token of the agent is revoked."""
        return _text(await self._database.call(Command.on("GET", keys.revocation(agent_id))))

    async def check(self, agent_id: str, token_mark: str) -> None:
        if refusal := refusal_of(token_mark, await self.mark(agent_id)):
            raise refusal

    async def look_up(self, drafts: Sequence[Draft], within_s: float) -> None:
        """A mark changes only with a deletion, so it holds for as long as the draft does."""
        reads = [Command.on("GET", keys.revocation(draft.agent_id)) for draft in drafts]
        replies = await self._database.attempt(reads, within_s=within_s)
        for draft, reply in zip(drafts, replies, strict=True):
            draft.mark = reply if isinstance(reply, Exception) else _text(reply)


def refusal_of(token_mark: str, standing: str | Exception | None) -> Exception | None:
    if isinstance(standing, Exception):
        return standing
    return RevokedError() if standing and standing != token_mark else None


def _text(stored: bytes | None) -> str:
    return stored.decode(errors="replace") if stored else ""
