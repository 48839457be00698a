"""The stored format. Floats stay exact, and nothing is pickled.

Structs are stored as arrays, so a new field goes last and has a default, and what an earlier format
stored is read by the same structs. Every new field takes a new `FORMAT` all the same: an older
worker would drop it without a word, and store the agent without it.

| Format | Change |
|---|---|
| 2 | Older tasks are packed into pages. Tasks, settings and an agent's life have more fields. |
| 3 | The summary is an array. A record in the tail is nowhere else until the next snapshot. |
|   | A life has one timeline, which `agent/format_2.py` makes from the earlier parts. |
|   | The tail also holds the sightings of an idle agent. |

A learner's state is opaque here. It says which version it is, and migrates itself.
"""

import zlib
from functools import lru_cache

from msgspec import DecodeError, Raw, Struct, msgpack

from worthit.agent import format_2
from worthit.agent.agent import Agent
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.task import Sighting, Task
from worthit.learners.registry import new_learner
from worthit.store.errors import UnreadableError

FORMAT = 3

encode = msgpack.Encoder().encode
_decode_task = msgpack.Decoder(Task).decode
_decode_sighting = msgpack.Decoder(Sighting).decode

SIGHTING = b"\xc1"
"""Stands before an event that is no task's record. MessagePack never uses this byte."""


class _Snapshot(Struct, array_like=True):
    settings: bytes
    life: Raw
    learner: bytes
    format: int = 2


_decode_snapshot = msgpack.Decoder(_Snapshot).decode
_decode_life = msgpack.Decoder(Life).decode


def check_format(stored: bytes | int | None) -> None:
    number = int(stored) if isinstance(stored, bytes) and stored.isdigit() else stored
    if isinstance(number, int) and 1 <= number <= FORMAT:
        return
    if isinstance(number, int) and number > FORMAT:
        raise UnreadableError(
            f"it has format {number}, and this release reads up to {FORMAT}; upgrade worthit"
        )
    raise UnreadableError("it has no valid format version")


def seal(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4) + data


def unseal(sealed: bytes) -> bytes:
    data = sealed[4:]
    if not data or zlib.crc32(data) != int.from_bytes(sealed[:4]):
        raise UnreadableError("it is damaged: the checksum is wrong")
    return data


def encode_agent(agent: Agent) -> bytes:
    return seal(encode((agent.settings.as_json, agent.life, agent.learner.dump(), FORMAT)))


def decode_agent(sealed: bytes) -> Agent:
    data = unseal(sealed)
    try:
        snapshot = _decode_snapshot(data)
        settings = _settings(snapshot.settings)
        learner = new_learner(settings.policy, settings.terms)
        learner.load(snapshot.learner)
        life = _decode_life(snapshot.life) if snapshot.format > 2 else format_2.life(snapshot.life)
    except Exception as error:
        raise UnreadableError("it is damaged, or has settings that this release lacks") from error
    return Agent(settings, learner, life)


def decode_state(fields: dict[bytes, bytes]) -> Agent:
    """The agent that a state hash stands for: its snapshot, then each event of the tail."""
    check_format(fields.get(b"format"))
    try:
        snapshot = fields[b"snapshot"]
        tail = [fields[b"event:%d" % place] for place in range(int(fields[b"tail"]))]
    except (KeyError, ValueError):
        raise UnreadableError("it is damaged: a part is missing") from None
    agent = decode_agent(snapshot)
    try:
        for event in tail:
            is_task = not event.startswith(SIGHTING)
            agent.apply(_decode_task(event) if is_task else _decode_sighting(event[1:]))
    except Exception as error:
        raise UnreadableError("it is damaged: an event cannot be applied") from error
    return agent


def decode_task(record: bytes) -> Task:
    try:
        return _decode_task(record)
    except (DecodeError, ValueError) as error:
        raise UnreadableError("it is damaged: a task's record cannot be read") from error


@lru_cache(maxsize=1024)
def _settings(as_json: bytes) -> Settings:
    """Most of a fleet has the same settings, so they are parsed and held once."""
    return Settings.load(as_json)
