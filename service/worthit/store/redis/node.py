"""The connections to one server."""

import asyncio
from typing import Any

from redis._parsers.hiredis import NOT_ENOUGH_DATA
from redis.asyncio.connection import Connection
from redis.exceptions import ConnectionError as RedisConnectionError
from redis.exceptions import ResponseError

from worthit.store.redis.address import Endpoint

MAX_CONNECTIONS = 32


class Node:
    """Sends pipelines. It has no timeout and never retries: its caller holds the one deadline."""

    def __init__(
        self, endpoint: Endpoint, connection_class: type[Connection], options: dict[str, Any]
    ) -> None:
        self.endpoint = host, port = endpoint
        self._connection_class = connection_class
        self._options = options | ({"host": host, "port": port} if port else {"path": host})
        self._idle: list[Connection] = []
        self._room = asyncio.Semaphore(MAX_CONNECTIONS)

    async def send(self, pipeline: bytes, count: int) -> list[Any]:
        """The replies to `count` packed commands. A refused command's reply is its error."""
        async with self._room:
            connection = self._idle.pop() if self._idle else self._new_connection()
            replies: list[Any] = []
            try:
                await connection.send_packed_command(pipeline, check_health=False)
                while len(replies) < count:
                    try:
                        replies.append(await connection.read_response())
                    except ResponseError as error:
                        replies.append(error)
                    _take_buffered(connection, replies)
            except BaseException:
                # What broke this connection has most likely broken the idle ones too.
                self._idle.append(connection)
                await self.close()
                raise
            self._idle.append(connection)
            return replies

    async def close(self) -> None:
        idle, self._idle = self._idle, []
        for connection in idle:
            await connection.disconnect(nowait=True)

    def _new_connection(self) -> Connection:
        # RESP2, because some proxies lack RESP3.
        return self._connection_class(
            **self._options,
            protocol=2,
            socket_timeout=None,
            socket_connect_timeout=None,
            driver_info=None,
        )


def _take_buffered(connection: Connection, replies: list[Any]) -> None:
    """A pipeline's replies mostly come at once, and `read_response` costs ten times a parse."""
    parser: Any = connection._parser
    while (reply := parser._reader.gets()) is not NOT_ENOUGH_DATA:
        if isinstance(reply, RedisConnectionError):
            raise reply
        replies.append(reply)
