"""The work that a worker does between requests."""

import asyncio
import logging
import secrets
import time

from worthit.store import keys
from worthit.store.activity import Activity
from worthit.store.errors import UnavailableError
from worthit.store.options import Options
from worthit.store.pooling import Pooling
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.survey import update_survey

logger = logging.getLogger("worthit")

TOPOLOGY_EVERY_S = 1.0
LEASE_IN_PERIODS = 3


async def follow_topology(database: Database) -> None:
    """A replaced master may go on taking writes for a while, so errors alone would not tell."""
    while True:
        await asyncio.sleep(TOPOLOGY_EVERY_S)
        try:
            await database.topology.refresh()
        except Exception:
            logger.exception("Redis's account of its servers cannot be read")


async def tend_groups(database: Database, activity: Activity, options: Options) -> None:
    """Every worker publishes its activity. The one that holds the lease surveys and pools."""
    worker, pooling = secrets.token_hex(8).encode(), Pooling(database, activity)
    period_s = options.survey_every_s
    while True:
        await asyncio.sleep(period_s)
        try:
            now = time.time()
            await activity.publish(now)
            active = await activity.groups(now)
            if active and await _hold_lease(database, worker, period_s * LEASE_IN_PERIODS):
                await update_survey(database, activity, active, options.max_metric_groups, now)
                await pooling.catch_up(active, period_s)
        except UnavailableError:
            continue
        except Exception:
            logger.exception("the survey of groups failed")


async def _hold_lease(database: Database, worker: bytes, lease_s: float) -> bool:
    """Not a strict lock: two holders would only do the same work twice."""
    lease_ms = int(lease_s * 1000) + 1
    await database.call(Command.on("SET", keys.SURVEYOR, worker, "NX", "PX", lease_ms))
    if await database.call(Command.on("GET", keys.SURVEYOR)) != worker:
        return False
    return bool(await database.call(Command.on("PEXPIRE", keys.SURVEYOR, lease_ms)))
