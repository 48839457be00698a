"""Every key's name. An id is percent-encoded, so nothing in it can end its hash tag."""

import hashlib
from urllib.parse import quote, unquote

from msgspec import Struct
from redis.crc import key_slot

AGENT_PREFIX = b"worthit:agent:"
GROUP_PREFIX = b"worthit:group:"

ACTIVE_GROUPS = b"worthit:{fleet}:groups"
"""Sorted set: each group by when a member was last active. No group is the empty name."""
GAUGES = b"worthit:{fleet}:gauges"
"""The latest survey of thresholds, as JSON."""
SURVEYOR = b"worthit:{fleet}:surveyor"
"""The lease of the one worker that surveys and pools."""
WARNED = b"worthit:{fleet}:warned"
"""Sorted set: the agents that last had a warning, by when."""
RENEWALS = b"worthit:{fleet}:renewals"
"""Sorted set: "<kind> <group>", by when a member of that pool or outlook will be forgotten."""
PURGE = b"worthit:{fleet}:purge"
"""Asks the embedded server's keeper to rid its files of an agent that was deleted."""


class AgentKeys(Struct, frozen=True, gc=False):
    slot: int
    state: bytes
    """Hash: format, version, summary, snapshot, the tail of events since, and its own outlook."""
    tasks: bytes
    """Hash: loose task records, pages of older ones, and their index. See lua/pages.lua."""
    history: bytes
    """Sorted set: the loose tasks and the pages, by serial."""

    @classmethod
    def of(cls, agent_id: str) -> "AgentKeys":
        state = AGENT_PREFIX + _tag(agent_id)
        return cls(key_slot(state), state, state + b":tasks", state + b":history")

    @property
    def all(self) -> tuple[bytes, bytes, bytes]:
        return self.state, self.tasks, self.history

    @property
    def staged(self) -> tuple[bytes, bytes]:
        """`tasks` and `history` while an import builds them."""
        return self.tasks + b":staged", self.history + b":staged"

    @property
    def upload(self) -> bytes:
        """Hash: the pieces of a record that is too large for one request."""
        return self.state + b":upload"


def revocation(agent_id: str) -> bytes:
    """The mark of the agent's last deletion. It outlives the agent, so it does not hold the id."""
    return b"worthit:revoked:" + hashlib.sha256(agent_id.encode()).hexdigest()[:32].encode()


def group(group_id: str) -> bytes:
    """Hash: format, settings and pooled experience."""
    return GROUP_PREFIX + _tag(group_id)


def group_outlook(group_id: str) -> bytes:
    """Hash: the group's solved outlook, and a stamp that changes with it."""
    return b"worthit:outlook:" + _tag(group_id)


def group_impact(group_id: str) -> bytes:
    """Hash: what the advice gains in the group, for all time and for a few periods."""
    return b"worthit:impact:" + _tag(group_id)


def claim(group_id: str, kind: str) -> bytes:
    """Held by the one solver that is making the group's pool, outlook or impact."""
    return b"worthit:claim:%s:%s" % (_tag(group_id), kind.encode())


def members(group_id: str) -> bytes:
    """Sorted set: the group's most recently active agents, by when."""
    return b"worthit:members:" + _tag(group_id)


def pattern(prefix: bytes, holding: str = "") -> bytes:
    """Matches at least the main keys of the ids that hold this text, in any letter case."""
    plain = [c for c in holding if c.isascii() and c.isalnum()]
    # Only a run of plain characters keeps Redis's matcher from backtracking.
    run = holding if len(plain) == len(holding) else ""
    return prefix + b"{*" + "".join(f"[{c.lower()}{c.upper()}]" for c in run).encode() + b"*}"


def id_in(key: bytes) -> str:
    return unquote(key[key.index(b"{") + 1 : -1])


def _tag(name: str) -> bytes:
    return b"{%s}" % quote(name, safe="").encode()
