"""Runs pipelines against any kind of Redis, under one deadline."""

import asyncio
import logging
import time
from collections.abc import Callable, Sequence
from typing import Any

from redis import exceptions

from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.redis.address import Address
from worthit.store.redis.command import Command, pack
from worthit.store.redis.node import Node
from worthit.store.redis.topology import Topology

logger = logging.getLogger("worthit")

ASKING = pack(("ASKING",))
SLOT_MOVING_PAUSE_S = 0.01
# Enough for a redirection and a lost script. After more, a slot is most likely on the move.
SENDS_WITHOUT_PAUSE = 3
COMPLAIN_EVERY_S = 5.0

REFUSALS_IN_WORDS = {
    "OOM": "Redis is full",
    "READONLY": "Redis is read-only",
    "MISCONF": "Redis cannot write to its disk",
    "LOADING": "Redis is loading its data",
    "NOREPLICAS": "Redis has too few replicas",
    "CLUSTERDOWN": "the Redis cluster is down",
}
# Its keeper stops writes by asking for a replica.
EMBEDDED_REFUSALS = {"NOREPLICAS": "the service's disk is full or failing, so it only reads"}
NO_WAIT = "this Redis has no WAIT command, or forbids it, so --wait-for-replicas cannot be used"


class _Pipeline:
    """The commands of one call, and what has become of each."""

    def __init__(self, commands: Sequence[Command]) -> None:
        self.commands = list(commands)
        self.replies: list[Any] = [None] * len(commands)
        self.unsent: list[int] = list(range(len(commands)))
        self.unanswered = set(self.unsent)
        self.asked_elsewhere: dict[int, Node] = {}
        self.failures: dict[int, Exception] = {}
        self.sends = 0

    def settle(self, index: int, reply: Any) -> None:
        self.replies[index] = reply
        self.unanswered.remove(index)


class Database:
    """A command that may not have arrived is sent once more, so each must be safe to repeat."""

    def __init__(
        self,
        address: Address,
        *,
        deadline_s: float,
        wait_for_replicas: int = 0,
        is_embedded: bool = False,
        on_round_trip: Callable[[float], None] = lambda seconds: None,
    ) -> None:
        self.topology = Topology(address, deadline_s)
        self.deadline_s = deadline_s
        self._wait_for_replicas = wait_for_replicas
        self._refusals = REFUSALS_IN_WORDS | (EMBEDDED_REFUSALS if is_embedded else {})
        self._on_round_trip = on_round_trip
        self._complained_at = -COMPLAIN_EVERY_S

    async def call(self, command: Command, *, durable: bool = False) -> Any:
        return (await self.call_all([command], durable=durable))[0]

    async def call_all(self, commands: Sequence[Command], *, durable: bool = False) -> list[Any]:
        """Every command's reply. The first failure is raised."""
        replies = await self.attempt(commands, durable=durable)
        for reply in replies:
            if isinstance(reply, Exception):
                raise reply
        return replies

    async def attempt(
        self, commands: Sequence[Command], *, durable: bool = False, within_s: float | None = None
    ) -> list[Any]:
        """For each command its reply, or else an `UnavailableError` or `UnreadableError`.

        A `durable` reply also waits for as many replicas as the operator asked for.
        """
        pipeline = _Pipeline(commands)
        try:
            async with asyncio.timeout(self.deadline_s if within_s is None else within_s):
                while pipeline.unsent:
                    await self._send_all(pipeline, self._wait_for_replicas if durable else 0)
        except TimeoutError:
            late = self._unavailable("Redis did not answer in time")
            for index in pipeline.unanswered:
                pipeline.replies[index] = late
        return pipeline.replies

    async def masters(self) -> list[int]:
        """A slot of each master."""
        if self.topology.owners[0] is None:
            await self.call(Command(0, ("PING",)))
        return self.topology.first_slots()

    async def _send_all(self, pipeline: _Pipeline, replicas: int) -> None:
        if pipeline.sends >= SENDS_WITHOUT_PAUSE:
            await asyncio.sleep(SLOT_MOVING_PAUSE_S)
        pipeline.sends += 1
        lost = None
        if pipeline.failures or self.topology.owners[0] is None:
            lost = await self.topology.refresh()
        by_node: dict[Node | None, list[int]] = {}
        for index in pipeline.unsent:
            owner = self.topology.owners[pipeline.commands[index].slot]
            by_node.setdefault(pipeline.asked_elsewhere.get(index, owner), []).append(index)
        pipeline.unsent = []
        for index in by_node.pop(None, ()):
            self._fail(pipeline, index, lost or exceptions.ConnectionError("a slot has no server"))
        sends = [self._send(pipeline, node, by_node[node], replicas) for node in by_node if node]
        await (sends[0] if len(sends) == 1 else asyncio.gather(*sends))

    async def _send(
        self, pipeline: _Pipeline, node: Node, indexes: list[int], replicas: int
    ) -> None:
        packed: list[bytes] = []
        places: list[int] = []
        for index in indexes:
            if pipeline.asked_elsewhere.pop(index, None):
                packed.append(ASKING)
            places.append(len(packed))
            packed.append(pack(pipeline.commands[index].words))
        if replicas:
            packed.append(pack(("WAIT", replicas, max(int(self.deadline_s * 500), 1))))
        started = time.perf_counter()
        try:
            replies = await node.send(b"".join(packed), len(packed))
        except (exceptions.RedisError, OSError) as error:
            for index in indexes:
                self._fail(pipeline, index, error)
            return
        self._on_round_trip(time.perf_counter() - started)

        unconfirmed = self._unconfirmed(replies[-1], replicas) if replicas else None
        for index, place in zip(indexes, places, strict=True):
            reply = replies[place]
            if isinstance(reply, exceptions.ResponseError):
                self._refused(pipeline, index, reply, node)
            else:
                pipeline.settle(index, unconfirmed or reply)

    def _unconfirmed(self, reply_to_wait: Any, replicas: int) -> UnavailableError | None:
        if isinstance(reply_to_wait, exceptions.ResponseError) and lacks_wait(reply_to_wait):
            return self._unavailable(NO_WAIT, reply_to_wait)
        if isinstance(reply_to_wait, int) and reply_to_wait >= replicas:
            return None
        return self._unavailable("too few Redis replicas confirmed the write")

    def _refused(
        self, pipeline: _Pipeline, index: int, error: exceptions.ResponseError, node: Node
    ) -> None:
        command = pipeline.commands[index]
        if isinstance(error, exceptions.NoScriptError):
            pipeline.commands[index] = command.with_source()
        elif isinstance(error, exceptions.AskError):
            target = self.topology.node((error.host or node.endpoint[0], error.port))
            if isinstance(error, exceptions.MovedError):
                self.topology.owners[command.slot] = target
                self.topology.can_change = True
            else:
                pipeline.asked_elsewhere[index] = target
        elif "WRONGTYPE" in str(error):
            return pipeline.settle(index, UnreadableError("a key holds another kind of value"))
        elif not isinstance(error, exceptions.TryAgainError):
            return self._fail(pipeline, index, error)
        return pipeline.unsent.append(index)

    def _fail(self, pipeline: _Pipeline, index: int, error: Exception) -> None:
        """The first failure may be an old connection or an old master. The second is final."""
        if index in pipeline.failures:
            pipeline.settle(index, self._unavailable(_in_words(error, self._refusals), error))
        else:
            pipeline.failures[index] = error
            pipeline.unsent.append(index)

    def _unavailable(self, message: str, cause: Exception | None = None) -> UnavailableError:
        if time.monotonic() - self._complained_at > COMPLAIN_EVERY_S:
            self._complained_at = time.monotonic()
            logger.warning(message, extra={"cause": str(cause)} if cause else None)
        error = UnavailableError(message)
        error.__cause__ = cause
        return error


def lacks_wait(refusal: BaseException | None) -> bool:
    """A master that has become a replica refuses WAIT too, but only for a while."""
    if not isinstance(refusal, exceptions.ResponseError):
        return False
    is_passing = _code_of(refusal) in REFUSALS_IN_WORDS
    return not (is_passing or "replica" in str(refusal) or "UNBLOCKED" in str(refusal))


def _in_words(error: Exception, refusals: dict[str, str]) -> str:
    """What callers are told. The cause names hosts, so only the log gets it."""
    if words := refusals.get(_code_of(error)):
        return words
    if isinstance(error, exceptions.ResponseError):
        return "Redis refuses the command"
    return "Redis cannot be reached"


def _code_of(error: Exception) -> str:
    """redis-py takes the code off an error that it knows, and leaves it on any other."""
    return getattr(error, "status_code", None) or str(error).partition(" ")[0]
