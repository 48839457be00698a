"""Teaches a live agent a log, so that it does not start from nothing.

A task's id comes from its content, and the service counts an id once. But the service forgets ids
after a while, so new tasks are sent only if every offer that the agent has seen is accounted for.
"""

import hashlib
import math
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from worthit_client import Client, ConflictError, NotFoundError, OfferItem, ReportItem, WorthitError
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.logs.text import counted, quoted
from worthit_tools.play import Offers
from worthit_tools.terminal import progress_bar

# Half of what the service takes, to leave room in the body for features.
LARGEST_BATCH = 500
# A batch's offers all come before its reports, so it stays a small part of what is already known.
BATCH_SHARE = 0.05
ID_PREFIX = "log-"
LEAST_VARIETY = 3

_START_AFRESH = "Delete the agent, or warm-start one with another name"


@dataclass(frozen=True)
class WarmStart:
    agent_id: str
    taught: int
    already_known: int
    threshold_per_hour: float


@dataclass(frozen=True)
class _Lesson:
    line: int
    offer: OfferItem
    report: ReportItem


def warm_start(client: Client, agent_id: str, log: Log, offers: Offers) -> WarmStart:
    if log.date_order_is_open:
        raise UserError(
            "a task is known again by its date, and these dates can be read with day and month in "
            "more than one order; choose with --date-order dmy, mdy or ymd"
        )
    lessons = list(_lessons(agent_id, log, offers))
    new = _not_yet_taught(client, agent_id, lessons)
    with progress_bar(f"Teaching {counted(len(new), 'task')}", len(new)) as advance:
        done = 0
        while batch := new[done : done + min(math.ceil(BATCH_SHARE * (done + 1)), LARGEST_BATCH)]:
            _check(batch, client.propose_batch(lesson.offer for lesson in batch))
            _check(batch, client.complete_batch(lesson.report for lesson in batch))
            done += len(batch)
            advance(len(batch))
    threshold = client.get_agent(agent_id)["threshold_per_hour"]
    return WarmStart(agent_id, len(new), len(lessons) - len(new), threshold)


def _not_yet_taught(client: Client, agent_id: str, lessons: list[_Lesson]) -> list[_Lesson]:
    try:
        offers_seen = client.get_agent(agent_id)["offers_seen"]
    except NotFoundError:
        return lessons
    new, known = [], set()
    listed = {item["task_id"]: item["duration_s"] for item in client.history(agent_id)}
    for start in range(0, len(lessons), LARGEST_BATCH):
        batch = lessons[start : start + LARGEST_BATCH]
        # A report finds out if its task is known, and finishes it if a run broke off just there.
        receipts = client.complete_batch(lesson.report for lesson in batch)
        for lesson, receipt in zip(batch, receipts, strict=True):
            if not isinstance(receipt, NotFoundError):
                _check([lesson], [receipt])
            elif lesson.report["task_id"] not in listed:
                new.append(lesson)
                continue
            known.add(lesson.report["task_id"])
    if len(known) > offers_seen:
        raise UserError(
            f"agent {quoted(agent_id)} was reset since it was taught these tasks, and the service "
            f"takes no task twice. {_START_AFRESH}"
        )
    unmatched = [
        duration_s
        for task_id, duration_s in reversed(listed.items())
        if task_id.startswith(ID_PREFIX) and task_id not in known
    ]
    if _same_run(unmatched, [lesson.offer["duration_s"] for lesson in new]):
        raise UserError(
            f"agent {quoted(agent_id)} was taught tasks of just these durations, in this order, "
            "but with other times or pay. So that none counts twice, nothing was taught. Read the "
            f"log with the same flags as before. Or else: {_START_AFRESH.lower()}"
        )
    known.update(listed)
    if new and offers_seen > len(known):
        raise UserError(
            f"the service no longer lists {offers_seen - len(known):,} of the offers that agent "
            f"{quoted(agent_id)} has seen, and this log may hold the same ones. So that none "
            f"counts twice, nothing was taught. {_START_AFRESH}"
        )
    return new


def _same_run(first: list[float], second: list[float]) -> bool:
    """Whether the shorter list stands whole in the longer, and is too varied for chance."""
    shorter, longer = sorted((first, second), key=len)
    texts = ["".join(f"<{float(value)}>" for value in run) for run in (shorter, longer)]
    return len(set(shorter)) >= LEAST_VARIETY and texts[0] in texts[1]


def _check(batch: Sequence[_Lesson], answers: Sequence[object]) -> None:
    for lesson, answer in zip(batch, answers, strict=True):
        if isinstance(answer, ConflictError):
            raise UserError(
                f"the agent was taught the task on line {lesson.line} with other values, from "
                f"other flags or an older export. {_START_AFRESH}"
            )
        if isinstance(answer, WorthitError):
            raise UserError(f"the service refused the task on line {lesson.line}: {answer}")


def _lessons(agent_id: str, log: Log, offers: Offers) -> Iterator[_Lesson]:
    now = time.time()
    seen: Counter[str] = Counter()
    for row, (offer, outcome) in enumerate(offers):
        at = math.nan if log.at is None else float(log.at[row])
        # The pay is left out where the time will do, so that a late tip makes no second task.
        content = f"{outcome.reward if math.isnan(at) else at!r} {float(log.duration_s[row])!r}"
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
            waited_s=offer.waited_s,
            at=datetime.fromtimestamp(at, UTC) if at < now else None,
        )
        yield _Lesson(int(log.line[row]), item, report)
