"""Each route as a request and a way to read its answer. No I/O: both clients run these."""

import re
from collections.abc import Callable, Generator, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Generic, TypeVar
from urllib.parse import quote

from worthit_client.errors import WorthitError, error_from
from worthit_client.models import Answer, Choice, Guidance, ModelT, Receipt, read
from worthit_client.record import Record
from worthit_client.state import AgentSummary, Calendar, Impact
from worthit_client.wire import Json, given

T = TypeVar("T")
RecordT = TypeVar("RecordT", bound=Record)
Query = Mapping[str, str | float | bool | None]
Moment = datetime | str | None

PAGE_SIZE = 500
# A proxy may decode a path and resolve its dots and slashes, but it leaves the query alone.
UNSAFE_IN_A_PATH = re.compile(r"[/\\%]|^\.*$")


@dataclass(frozen=True, slots=True)
class Resource:
    """A path, with the query that belongs to it."""

    path: str
    query: Query = field(default_factory=dict)

    def asking(self, **query: str | float | bool | None) -> "Resource":
        return Resource(self.path, {**self.query, **query})


@dataclass(frozen=True, slots=True)
class Call(Generic[T]):
    method: str
    resource: Resource
    read: Callable[[Any], T]
    body: object = None
    status: int = 200
    """The one status that means success."""
    is_retried: bool = True


Plan = Generator[Call[Any], Any, T]
"""Yields calls, and gets back each one's result or error. Both clients follow the same plans."""


def agent(agent_id: str, part: str = "") -> Resource:
    return _named("agents", str(agent_id), part)


def group(group_id: str, part: str = "") -> Resource:
    return _named("groups", str(group_id), part)


def propose(offer: Json) -> Call[Answer]:
    return Call("POST", Resource("/propose"), lambda answer: read(Answer, answer), offer)


def choose(offers: Json) -> Call[Choice]:
    def read_choice(got: Json) -> Choice:
        return Choice(got["chosen"], [read(Answer, answer) for answer in got["answers"]])

    return Call("POST", Resource("/choose"), read_choice, offers)


def complete(report: Json) -> Call[Receipt]:
    return Call("POST", Resource("/complete"), lambda receipt: read(Receipt, receipt), report)


def idle(question: Json) -> Call[Guidance]:
    return Call("POST", Resource("/idle"), lambda guidance: read(Guidance, guidance), question)


def batch(path: str, model: type[ModelT], items: list[Json]) -> Call[list[ModelT | WorthitError]]:
    def read_items(body: Json) -> list[ModelT | WorthitError]:
        results = zip(body["items"], items, strict=True)
        return [_error_in(result) or read(model, result) for result, _ in results]

    return Call("POST", Resource(f"{path}/batch"), read_items, {"items": items})


def fetch(resource: Resource, kind: type[RecordT]) -> Call[RecordT]:
    return Call("GET", resource, _whole(kind))


def impact(resource: Resource, since: Moment, until: Moment) -> Call[Impact]:
    return fetch(resource.asking(since=_as_text(since), until=_as_text(until)), Impact)


def calendar(agent_id: str, since: Moment, until: Moment, step_s: float | None) -> Call[Calendar]:
    resource = agent(agent_id, "/calendar")
    return fetch(
        resource.asking(since=_as_text(since), until=_as_text(until), step_s=step_s), Calendar
    )


def page(
    resource: Resource, kind: type[RecordT], cursor: str | None
) -> Call[tuple[list[RecordT], str | None]]:
    def read_page(body: Json) -> tuple[list[RecordT], str | None]:
        return [kind.read(item) for item in body["items"]], body["next_cursor"]

    return Call("GET", resource.asking(cursor=cursor, limit=PAGE_SIZE), read_page)


def warned_agents(limit: int | None) -> Call[list[AgentSummary]]:
    def read_items(body: Json) -> list[AgentSummary]:
        return [AgentSummary.read(item) for item in body["items"]]

    return Call("GET", Resource("/warnings", {"limit": limit}), read_items)


def configure(
    resource: Resource, kind: type[RecordT], settings: Mapping[str, Any], reset: bool = False
) -> Call[RecordT]:
    return Call("PUT", resource.asking(reset=reset or None), _whole(kind), dict(settings))


def delete(resource: Resource) -> Call[None]:
    return Call("DELETE", resource, lambda _: None, status=204)


def issue_token(
    agent_id: str, ttl_s: float | None, group: str | None, may_configure: bool
) -> Call[str]:
    terms = {"ttl_s": ttl_s, "group": group, "may_configure": may_configure or None}
    return Call("POST", agent(agent_id, "/tokens"), lambda got: got["token"], given(terms))


def import_records(records: Iterable[Json], overwrite: bool) -> Call[list[str | WorthitError]]:
    def read_statuses(body: Json) -> list[str | WorthitError]:
        return [_error_in(item) or item["status"] for item in body["items"]]

    body = {"items": list(records), "overwrite": overwrite}
    return Call("POST", Resource("/backup"), read_statuses, body)


def check_ready() -> Call[str]:
    return Call("GET", Resource("/readyz"), lambda health: health["status"])


def probe() -> Call[str]:
    """Whether anything answers. Whoever asks decides when to ask again."""
    return replace(check_ready(), is_retried=False)


def _whole(kind: type[RecordT]) -> Callable[[Json], RecordT]:
    """Not any JSON object will do: it must have the record's first field."""
    first = next(iter(kind.__annotations__))
    return lambda body: kind.read({first: body[first]} | body)


def _named(collection: str, name: str, part: str) -> Resource:
    if UNSAFE_IN_A_PATH.search(name):
        return Resource(f"/{collection}/-{part}", {"id": name})
    return Resource(f"/{collection}/{quote(name, safe='')}{part}")


def _as_text(moment: Moment) -> str | None:
    return moment.isoformat() if isinstance(moment, datetime) else moment


def _error_in(item: Json) -> WorthitError | None:
    return error_from(item["error"]["status"], item["error"]) if "error" in item else None
