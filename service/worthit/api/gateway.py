"""The outermost layer. It admits a request, hands it on, and accounts for it."""

import itertools
import logging
import re
import secrets
import time
from collections.abc import Iterable

import msgspec
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from worthit.api.body import MAX_BYTES_BY_PATH, Body, Intake, read_body
from worthit.api.context import Context
from worthit.api.guard import Guard, Headers
from worthit.api.metrics import Metrics
from worthit.api.parsing import parse
from worthit.api.paths import settle_path
from worthit.api.problems import FORESEEN, ProblemError
from worthit.api.queues import Queues, tasks_in
from worthit.api.routes.console import refusal
from worthit.api.routing import Route

logger = logging.getLogger("worthit")

SAFE_REQUEST_ID = re.compile(rb"[\w.:-]{1,64}")
JSON_TYPE = (b"content-type", b"application/json")
NO_SNIFFING = (b"x-content-type-options", b"nosniff")
CLIENT_LEFT = 499
WITH_BODY = ("POST", "PUT")


class _Reply:
    """Sends one response, with the headers that every response has."""

    __slots__ = ("_send", "request_id", "status")

    def __init__(self, send: Send, request_id: bytes) -> None:
        self._send = send
        self.request_id = request_id
        self.status = 0

    async def __call__(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            self.status = message["status"]
            message["headers"] += ((b"x-request-id", self.request_id), NO_SNIFFING)
        await self._send(message)

    async def json(self, value: object) -> None:
        body = msgspec.json.encode(value)
        length = (b"content-length", b"%d" % len(body))
        headers = [JSON_TYPE, length, (b"x-request-id", self.request_id), NO_SNIFFING]
        self.status = 200
        await self._send({"type": "http.response.start", "status": 200, "headers": headers})
        await self._send({"type": "http.response.body", "body": body})


class Gateway:
    """`direct` routes are called from here, since FastAPI's own layers cost more than a decision.

    They are the same functions and models that FastAPI documents.
    """

    def __init__(
        self,
        app: ASGIApp,
        direct: Iterable[Route],
        guard: Guard,
        metrics: Metrics,
        queues: Queues,
        *,
        access_log: bool,
        root_path: str = "",
    ) -> None:
        self._app = app
        self._direct = {route.path: route for route in direct}
        self._guard = guard
        self._metrics = metrics
        self._queues = queues
        self._access_log = access_log
        self._root_path = root_path
        self._intake = Intake()
        self._id_prefix = secrets.token_hex(6).encode()
        self._requests = itertools.count(1)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started = time.perf_counter()
        headers = dict(scope["headers"])
        reply = _Reply(send, self._request_id(headers.get(b"x-request-id")))
        failure = None
        try:
            settle_path(scope, self._root_path)
            await self._serve(scope, headers, receive, reply)
        except ClientDisconnect:
            reply.status = CLIENT_LEFT
        except Exception as error:
            failure = error
            if not reply.status:
                await refusal(ProblemError.of(error), scope["path"], headers)(scope, receive, reply)
        seconds = time.perf_counter() - started
        route = scope.get("route")
        self._metrics.request(route.path if route else "other", reply.status, seconds)
        if self._access_log or reply.status == 500:
            _log(scope, reply, seconds, failure or scope.get("worthit.failure"))
        return None

    async def _serve(self, scope: Scope, headers: Headers, receive: Receive, reply: _Reply) -> None:
        method, path = scope["method"], scope["path"]
        direct = scope["route"] = self._direct.get(path) if method == "POST" else None
        caller = self._guard.admit(method, path, headers, scope["http_version"])
        context = Context(
            scope["state"]["store"], self._metrics, self._guard, caller, reply.request_id
        )
        if direct is None:
            await self._hand_on(scope, headers, receive, reply, context)
        elif path not in MAX_BYTES_BY_PATH:
            await self._call(direct, await read_body(headers, receive), reply, context)
        else:
            with self._intake.room(path, headers, caller.agent_id):
                body = await read_body(headers, receive, MAX_BYTES_BY_PATH[path])
                await self._call(direct, body, reply, context)

    async def _call(self, route: Route, body: Body, reply: _Reply, context: Context) -> None:
        queue, size = self._queues.tasks, tasks_in(route.path, body)
        if not queue.enter_at_once(size):
            context.waited_s = await queue.enter(size)
        try:
            answer = await route.endpoint(await parse(route.body_model, body), context)
        finally:
            queue.leave(size)
        await reply.json(answer)

    async def _hand_on(
        self, scope: Scope, headers: Headers, receive: Receive, reply: _Reply, context: Context
    ) -> None:
        caller, path = context.caller, scope["path"]
        body = bytes(await read_body(headers, receive)) if scope["method"] in WITH_BODY else b""
        unread = [{"type": "http.request", "body": body}]
        queue, size = self._queues.beside_tasks(path)

        async def receive_again() -> Message:
            return unread.pop() if unread else await receive()

        async def send(message: Message) -> None:
            # A caller that reads its answer slowly must not keep its place.
            nonlocal size
            queue.leave(size)
            size = 0
            await reply(message)

        scope["worthit"] = context
        await queue.enter(size)
        try:
            if caller.agent_id is not None:
                # On the direct routes, the commit checks this without a round trip of its own.
                await context.store.revocations.check(caller.agent_id, caller.mark or "")
            await self._app(scope, receive_again, send)
        finally:
            queue.leave(size)

    def _request_id(self, given: bytes | None) -> bytes:
        if given is not None and SAFE_REQUEST_ID.fullmatch(given):
            return given
        return b"%s-%d" % (self._id_prefix, next(self._requests))


def _log(scope: Scope, reply: _Reply, seconds: float, failure: Exception | None) -> None:
    """No header, query or body is logged, so no key or token is."""
    fields = {
        "request_id": reply.request_id.decode(),
        "method": scope["method"],
        "path": scope["path"],
        "status": reply.status,
        "duration_ms": round(seconds * 1000, 2),
    }
    if isinstance(failure, FORESEEN):
        fields["detail"], failure = ProblemError.of(failure).detail, None
    level = logging.ERROR if reply.status == 500 else logging.INFO
    logger.log(level, "request", extra=fields, exc_info=failure)
