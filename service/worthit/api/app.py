"""Puts one worker's application together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import FastAPI, Request, Response
from starlette.middleware.cors import CORSMiddleware
from starlette.types import ASGIApp

from worthit.api.config import Config
from worthit.api.gateway import Gateway
from worthit.api.guard import Guard
from worthit.api.metrics import Metrics
from worthit.api.openapi import DocumentedApi
from worthit.api.problems import FORESEEN, ProblemError
from worthit.api.queues import Queues
from worthit.api.routes import (
    agents,
    backup,
    calendar,
    console,
    groups,
    idle,
    impact,
    operations,
    outlooks,
    reference,
    tasks,
    warnings,
)
from worthit.api.routing import Route
from worthit.store.store import Store, open_store

SUMMARY = "Is this task worth its time? Propose each offer, and report what the task paid."
ROUTERS = (
    tasks.router,
    idle.router,
    agents.router,
    calendar.router,
    warnings.router,
    groups.router,
    outlooks.router,
    impact.router,
    backup.router,
    operations.router,
    console.router,
    reference.router,
)


def create_app(config: Config, redis_url: str, metrics_folder: Path | None = None) -> ASGIApp:
    metrics = Metrics(metrics_folder)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Store]]:
        async with open_store(redis_url, config.store_options, metrics) as store:
            yield {"store": store}

    api = DocumentedApi(
        title="worthit",
        summary=SUMMARY,
        version=version("worthit"),
        lifespan=lifespan,
        servers=[{"url": config.root_path}] if config.root_path else None,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        separate_input_output_schemas=False,
        exception_handlers=dict.fromkeys((*FORESEEN, Exception), _answer_with_problem),
    )
    api.state.config = config
    for router in ROUTERS:
        api.include_router(router)

    routes = (*tasks.router.routes, *idle.router.routes, *backup.router.routes)
    direct = [route for route in routes if isinstance(route, Route) and route.methods == {"POST"}]
    gateway = Gateway(
        api,
        direct,
        Guard(config),
        metrics,
        Queues(config.store_options),
        access_log=config.access_log,
        root_path=config.root_path,
    )
    if not config.origins:
        return gateway
    return CORSMiddleware(
        gateway,
        allow_origins=config.origins,
        allow_methods=["GET", "POST", "PUT", "DELETE"],
        allow_headers=["authorization", "x-request-id"],
        expose_headers=["retry-after", "x-request-id"],
    )


async def _answer_with_problem(request: Request, error: Exception) -> Response:
    request.scope["worthit.failure"] = error
    return ProblemError.of(error).response
