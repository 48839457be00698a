"""What all routes share: strict JSON bodies, ids in paths, and their errors in OpenAPI."""

from collections.abc import Callable, Coroutine
from functools import cached_property
from typing import Annotated, Any, get_type_hints
from urllib.parse import unquote

from fastapi import APIRouter, Path, Request, Response
from fastapi.routing import APIRoute
from pydantic import BaseModel, BeforeValidator

from worthit.agent.settings import Id
from worthit.api.parsing import parse
from worthit.api.problems import MEDIA_TYPE

MEANINGS = {
    404: "The agent, group or task is unknown, or has expired.",
    409: "The request contradicts what is stored. Nothing has changed.",
    422: "A field is missing, unknown or out of range. Nothing has changed.",
    429: "The token asks too often, or the agent has too many open tasks.",
    503: "Redis did not confirm in time, or the service is overloaded. Send the same again.",
    "default": "Any other error, such as a missing key or a body that is not JSON.",
}


def _unescape(segment: str) -> str:
    try:
        return unquote(segment, errors="strict")
    except UnicodeDecodeError:
        raise ValueError("should be percent-encoded UTF-8") from None


# Routes are matched on the path as it was sent, so that an id can hold a slash.
PathId = Annotated[
    Id,
    BeforeValidator(_unescape),
    Path(
        description="Percent-encoded. Or `-`, with the id in `?id=`, where no proxy changes it.",
        examples=["driver-7"],
    ),
]


class Route(APIRoute):
    """Validates a route's `body` straight from its bytes, where FastAPI would parse them first."""

    @cached_property
    def body_model(self) -> type[BaseModel]:
        model: type[BaseModel] = get_type_hints(self.endpoint)["body"]
        return model

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, route = super().get_route_handler(), self

        class ParsingRequest(Request):
            async def json(self) -> BaseModel:
                return await parse(route.body_model, await self.body())

        async def handle_parsed(request: Request) -> Response:
            return await handle(ParsingRequest(request.scope, request.receive))

        return handle_parsed


def new_router(tag: str) -> APIRouter:
    return APIRouter(
        tags=[tag],
        route_class=Route,
        responses=errors(422, 503, "default"),
        generate_unique_id_function=lambda route: route.name,
    )


def errors(*statuses: int | str) -> dict[int | str, dict[str, Any]]:
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": MEANINGS[status], "content": content} for status in statuses}
