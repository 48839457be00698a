"""What an export holds. A state can be large, so it is neither copied nor worked on at one go."""

import zlib
from collections import deque
from typing import Any, Literal

from msgspec import Struct

from worthit.agent.agent import Agent
from worthit.agent.task import Task
from worthit.store import codec
from worthit.store.errors import UnreadableError
from worthit.store.pacing import Pacer

Kind = Literal["agent", "group"]
Sealed = bytes | bytearray

MOST_STATE_BYTES = 256 * 2**20
CHECKSUM_BYTES, CHECKSUM_STEP = 4, 2**20
ARRAY_OF_THREE, LONG_ARRAY = b"\x93", b"\xdd"


class Record(Struct):
    kind: Kind
    id: str
    settings: dict[str, Any] | None = None
    """For people to read. What is restored is `state`."""
    state: Sealed | None = None
    error: str | None = None
    """Why there is no state."""


class AgentState(Struct, array_like=True):
    """Both lists are in serial order. A loose task is newer than the same one in a page."""

    snapshot: memoryview
    loose: list[memoryview]
    pages: list[memoryview] = []


class GroupState(Struct, array_like=True):
    settings: bytes
    experience: bytes


def agent_state(agent: Agent, tasks: list[Task]) -> bytes:
    """The `state` of an agent's record."""
    return codec.seal(codec.encode((codec.encode_agent(agent), list(map(codec.encode, tasks)))))


async def seal_agent(snapshot: bytes, loose: deque[bytes], pages: deque[bytes]) -> bytearray:
    """An `AgentState` as `codec.seal` would make it. The parts are let go as they are written."""
    sealed, pacer = bytearray(CHECKSUM_BYTES) + ARRAY_OF_THREE + codec.encode(snapshot), Pacer()
    for parts in (loose, pages):
        sealed += LONG_ARRAY + len(parts).to_bytes(4)
        while parts:
            sealed += codec.encode(parts.popleft())
            await pacer.breathe()
    sealed[:CHECKSUM_BYTES] = await _checksum(memoryview(sealed)[CHECKSUM_BYTES:])
    return sealed


async def unseal(sealed: Sealed) -> memoryview:
    data = memoryview(sealed)[CHECKSUM_BYTES:]
    if not data or await _checksum(data) != sealed[:CHECKSUM_BYTES]:
        raise UnreadableError("it is damaged: the checksum is wrong")
    return data


async def _checksum(data: memoryview) -> bytes:
    checksum, pacer = 0, Pacer()
    for start in range(0, len(data), CHECKSUM_STEP):
        checksum = zlib.crc32(data[start : start + CHECKSUM_STEP], checksum)
        await pacer.breathe()
    return checksum.to_bytes(CHECKSUM_BYTES)
