"""A log's tasks as the offers and reports that a live agent would have sent."""

import hashlib
import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from worthit_client import OfferItem, ReportItem, models
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Ints
from worthit_tools.play import Offers
from worthit_tools.replay.market import rows_of
from worthit_tools.replay.when_where.whereabouts import Spot, whereabouts

ID_PREFIX = "log-"


@dataclass(frozen=True)
class Lesson:
    line: int
    offer: OfferItem
    report: ReportItem


def lessons_of(agent_id: str, log: Log, offers: Offers, rows: Ints, slots: int) -> Iterator[Lesson]:
    now = time.time()
    seen: Counter[str] = Counter()
    # The service charges a wait to the drop-off before it, which must be the same agent's.
    is_one_agent = log.agent is None or len(np.unique(log.agent.codes[rows])) == 1
    for row, (offer, outcome) in zip(rows.tolist(), rows_of(offers, rows), strict=True):
        at = math.nan if log.at is None else float(log.at[row])
        # The pay is left out where the time will do, so that a late tip makes no second task.
        mark = float(log.reward[row]) if math.isnan(at) else at
        content = f"{mark!r} {float(log.duration_s[row])!r}"
        seen[content] += 1
        task_id = ID_PREFIX + hashlib.sha256(f"{content} {seen[content]}".encode()).hexdigest()[:24]
        report = ReportItem(agent_id=agent_id, task_id=task_id, outcome="skipped")
        if log.taken is None or log.taken[row]:
            report.update(
                {"outcome": "completed", "reward": outcome.reward, "duration_s": outcome.duration_s}
            )
        item = OfferItem(
            agent_id=agent_id,
            task_id=task_id,
            duration_s=offer.duration_s,
            quote=offer.quote,
            distance=offer.distance,
            features=offer.features,
            waited_s=None if math.isnan(offers.waited_s[row]) else offer.waited_s,
            at=datetime.fromtimestamp(at, UTC) if at < now else None,
        )
        if slots == 1:
            # The waits already allow for stacked orders, or for a log of many drivers.
            item["busy"] = False
        if slots == 1 and is_one_agent:
            item["place"], item["destination"] = map(_place, whereabouts(log, row))
        yield Lesson(int(log.line[row]), item, report)


def _place(spot: Spot | None) -> models.Place | None:
    return {"lat": spot[0], "lon": spot[1]} if isinstance(spot, tuple) else spot
