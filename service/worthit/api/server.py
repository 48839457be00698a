"""Runs the service: its socket, its Redis and its workers."""

import asyncio
import gc
import logging
import logging.config
import os
import socket
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import uvicorn
from redis.exceptions import AuthenticationError, ResponseError
from starlette.types import ASGIApp

from worthit.api.app import create_app
from worthit.api.config import Config
from worthit.api.connection import Connection
from worthit.api.logs import log_config
from worthit.api.supervisor import StartError, supervise
from worthit.api.worker import end_tidily_on_signals
from worthit.store.errors import UnavailableError
from worthit.store.redis.address import Address
from worthit.store.redis.database import Database
from worthit.store.redis.embedded import PURGE_EVERY_S, EmbeddedServerError, embedded_server
from worthit.store.redis.inspection import risks

logger = logging.getLogger("worthit")

DEFAULT_DATA_DIR = Path("worthit-data")
SHORTEST_SAFE_KEY = 16
# Longer than a load balancer's usual 60 s, so that it is never the service that hangs up.
KEEP_ALIVE_S = 75
DRAIN_S = 10
SHORTEST_INSPECTION_S = 5.0
# It is the survey that strikes a deleted agent off the last lists.
SURVEYS_PER_PURGE = 8
ALLOCATIONS_PER_COLLECTION = 20_000


def serve(config: Config) -> None:
    """Serve until SIGTERM or Ctrl-C, and then finish the requests under way."""
    logging.config.dictConfig(log_config(config.log_level))
    end_tidily_on_signals()
    if any(len(key) < SHORTEST_SAFE_KEY for key in config.keys):
        logger.warning("a short key can be guessed; make one with: openssl rand -hex 32")
    with ExitStack() as stack:
        listener = stack.enter_context(_bind(config.host, config.port))
        redis_url = _ready_redis(config, stack)
        folder = None
        if config.workers > 1:
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="worthit-")))
        settings = uvicorn.Config(
            partial(_worker_app, config, redis_url, folder),
            factory=True,
            workers=config.workers,
            lifespan="on",
            http=Connection,
            ws="none",
            log_config=log_config(config.log_level),
            access_log=False,
            proxy_headers=False,
            server_header=False,
            timeout_keep_alive=KEEP_ALIVE_S,
            timeout_graceful_shutdown=DRAIN_S + int(config.deadline_s),
        )
        host = f"[{config.host}]" if ":" in config.host else config.host
        logger.info("serving on http://%s:%d", host, config.port)
        if not config.keys:
            logger.warning(
                "there is no key, so whoever can reach this port can read, export and delete"
                " every agent, also through a proxy or a tunnel; set WORTHIT_API_KEY first"
            )
        supervise(settings, listener, config.stuck_after_s)


def _bind(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (while")[0]
        raise StartError(
            f"cannot listen on {host}:{port}: {cause}; see --host and --port"
        ) from None


def _ready_redis(config: Config, stack: ExitStack) -> str:
    if config.redis_url:
        asyncio.run(_inspect(config.redis_url, config))
        return config.redis_url
    try:
        purge_every_s = min(SURVEYS_PER_PURGE * config.survey_every_s, PURGE_EVERY_S)
        return stack.enter_context(
            embedded_server(config.data_dir or DEFAULT_DATA_DIR, purge_every_s)
        )
    except EmbeddedServerError as error:
        raise StartError(str(error)) from None


async def _inspect(url: str, config: Config) -> None:
    deadline_s = max(config.deadline_s, SHORTEST_INSPECTION_S)
    database = Database(Address.parse(url), deadline_s=deadline_s)
    try:
        for risk in await risks(database, config.wait_for_replicas):
            logger.warning(risk)
    except UnavailableError as error:
        if isinstance(error.__cause__, AuthenticationError):
            raise StartError("Redis refuses the user name or password of --redis-url") from None
        if isinstance(error.__cause__, ResponseError):
            logger.warning("Redis refuses INFO, so its eviction and persistence are not checked")
        else:
            logger.warning("starting without Redis; requests get 503 until it answers")
    finally:
        await database.topology.close()


def _worker_app(config: Config, redis_url: str, metrics_folder: Path | None) -> ASGIApp:
    app = create_app(config, redis_url, metrics_folder)
    # A full collection walks every cached agent, and holds up all requests meanwhile.
    gc.freeze()
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    logger.info("a worker has started", extra={"pid": os.getpid()})
    return app
