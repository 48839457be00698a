"""A command with the slot that it is for, and Lua scripts."""

import hashlib
from collections.abc import Callable
from typing import Any

import hiredis
from msgspec import Struct
from redis.crc import key_slot

Argument = bytes | str | int | float

EVALSHA = b"EVALSHA"

# The library's stub allows a tuple of one word only.
pack: Callable[[Any], bytes] = hiredis.pack_command


class Script:
    def __init__(self, source: bytes) -> None:
        self.source = source
        self.sha = hashlib.sha1(source, usedforsecurity=False).hexdigest().encode()


class Command(Struct, gc=False):
    slot: int
    words: tuple[Any, ...]
    script: Script | None = None

    @classmethod
    def on(cls, verb: str, key: bytes, *arguments: Argument) -> "Command":
        return cls(key_slot(key), (verb, key, *arguments))

    @classmethod
    def calling(
        cls, script: Script, slot: int, keys: tuple[bytes, ...], *arguments: Argument
    ) -> "Command":
        return cls(slot, (EVALSHA, script.sha, len(keys), *keys, *arguments), script)

    def with_source(self) -> "Command":
        """The same call for a server that has lost the script. It keeps it from then on."""
        assert self.script is not None
        return Command(self.slot, (b"EVAL", self.script.source, *self.words[2:]))
