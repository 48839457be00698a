"""Probes and metrics."""

from typing import Any, Literal

from fastapi import Request
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from typing_extensions import TypedDict

from worthit.api.context import Current
from worthit.api.gauges import Gauges
from worthit.api.routing import new_router

PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8"
NEEDS_NO_KEY: dict[str, Any] = {"security": [{}]}

router = new_router("Operations")


class Health(TypedDict):
    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", openapi_extra=NEEDS_NO_KEY)
async def check_alive() -> Health:
    """The worker is alive, whether or not Redis is."""
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", openapi_extra=NEEDS_NO_KEY)
async def check_ready(context: Current) -> Health:
    """Redis answers."""
    await context.store.ping()
    return {"status": "ok"}


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(request: Request, context: Current) -> PlainTextResponse:
    """For Prometheus. It answers when Redis is down, too."""
    gauges = await Gauges.read(context.store, request.app.state.config.watched)
    text = generate_latest(context.metrics.registry) + generate_latest(gauges)
    return PlainTextResponse(text, media_type=PROMETHEUS_TEXT)
