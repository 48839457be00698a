"""Each route as a request and a way to read its answer. No I/O: both clients run these."""

import uuid
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar
from urllib.parse import quote

from worthit_client.errors import NotFoundError, UnavailableError, WorthitError, error_from
from worthit_client.models import Answer, Choice, Decision, ModelT, Receipt, read
from worthit_client.record import Record

T = TypeVar("T")
RecordT = TypeVar("RecordT", bound=Record)
Json = dict[str, Any]
InsteadOf = Mapping[type[WorthitError], Callable[[], T]]

PAGE_SIZE = 500


@dataclass(frozen=True, slots=True)
class Call(Generic[T]):
    method: str
    path: str
    read: Callable[[Any], T]
    body: object = None
    query: Mapping[str, str | int | bool | None] | None = None
    instead_of: InsteadOf[T] | None = None
    """The errors that are a result for this call."""


def path_of(collection: str, name: str, part: str = "") -> str:
    # Dots too, since "." and ".." would otherwise be resolved as folders.
    return f"/{collection}/{quote(str(name), safe='').replace('.', '%2E')}{part}"


def propose(offer: Mapping[str, Any], fallback: Decision | None) -> Call[Answer]:
    body = _with_task_id(offer)
    instead: InsteadOf[Answer] = {}
    if fallback:
        instead = {UnavailableError: lambda: _fallback(body, fallback)}
    return Call("POST", "/propose", lambda answer: read(Answer, answer), body, None, instead)


def choose(
    offers: Iterable[Mapping[str, Any]], situation: Mapping[str, Any], fallback: Decision | None
) -> Call[Choice]:
    body = _given(situation) | {"offers": [_with_task_id(offer) for offer in offers]}

    def read_choice(got: Json) -> Choice:
        return Choice(got["chosen"], [read(Answer, answer) for answer in got["answers"]])

    return Call("POST", "/choose", read_choice, body)


def complete(report: Mapping[str, Any]) -> Call[Receipt]:
    return Call("POST", "/complete", lambda receipt: read(Receipt, receipt), _given(report))


def propose_batch(
    offers: Iterable[Mapping[str, Any]], fallback: Decision | None
) -> Call[list[Answer | WorthitError]]:
    items = [_with_task_id(offer) for offer in offers]

    def read_answers(body: Json) -> list[Answer | WorthitError]:
        return [
            _fallback(item, fallback) if fallback and isinstance(got, UnavailableError) else got
            for item, got in zip(items, _read_items(Answer, body), strict=True)
        ]

    instead: InsteadOf[list[Answer | WorthitError]] = {}
    if fallback:
        instead = {UnavailableError: lambda: [_fallback(item, fallback) for item in items]}
    return Call("POST", "/propose/batch", read_answers, {"items": items}, None, instead)


def complete_batch(reports: Iterable[Mapping[str, Any]]) -> Call[list[Receipt | WorthitError]]:
    items = [_given(report) for report in reports]
    return Call("POST", "/complete/batch", lambda got: _read_items(Receipt, got), {"items": items})


def fetch(path: str, kind: type[RecordT]) -> Call[RecordT]:
    return Call("GET", path, kind.read)


def page(path: str, search: str | None, cursor: str | None) -> Call[Json]:
    return Call("GET", path, dict, query={"search": search, "cursor": cursor, "limit": PAGE_SIZE})


def import_records(records: Iterable[Json], overwrite: bool) -> Call[list[str | WorthitError]]:
    def read_statuses(body: Json) -> list[str | WorthitError]:
        return [_error_in(item) or item["status"] for item in body["items"]]

    return Call("POST", "/backup", read_statuses, {"items": list(records), "overwrite": overwrite})


def configure(
    path: str, kind: type[RecordT], settings: Mapping[str, Any], reset: bool = False
) -> Call[RecordT]:
    return Call("PUT", path, kind.read, dict(settings), {"reset": reset or None})


def delete_agent(agent_id: str) -> Call[None]:
    # A retry after a lost answer finds the agent gone, which is what was asked for.
    gone: InsteadOf[None] = {NotFoundError: lambda: None}
    return Call("DELETE", path_of("agents", agent_id), lambda _: None, instead_of=gone)


def issue_token(agent_id: str, ttl_s: float | None, group: str | None) -> Call[str]:
    body = _given({"ttl_s": ttl_s, "group": group})
    return Call("POST", path_of("agents", agent_id, "/tokens"), lambda got: got["token"], body)


def _given(fields: Mapping[str, Any]) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def _with_task_id(offer: Mapping[str, Any]) -> Json:
    """The id is made before the first try, so that every retry is the same task."""
    return {"task_id": uuid.uuid4().hex} | _given(offer)


def _fallback(offer: Json, decision: Decision) -> Answer:
    return Answer(offer["task_id"], decision, "fallback")


def _read_items(model: type[ModelT], body: Json) -> list[ModelT | WorthitError]:
    return [_error_in(item) or read(model, item) for item in body["items"]]


def _error_in(item: Json) -> WorthitError | None:
    return error_from(item["error"]["status"], item["error"]) if "error" in item else None
