"""Which lessons an agent still lacks, so that none is ever taught twice.

A task's id comes from its content, and the service counts an id once. But the service forgets ids
after a while, so new tasks are sent only if every offer that the agent has seen is accounted for.
"""

from worthit_client import Client, NotFoundError
from worthit_tools.errors import UserError
from worthit_tools.logs.text import quoted
from worthit_tools.replay.teaching.lessons import ID_PREFIX, Lesson
from worthit_tools.replay.teaching.sending import LARGEST_BATCH, START_AFRESH, check_answers, send

LEAST_VARIETY = 3


def not_yet_taught(
    client: Client, agent_id: str, offers_seen: int, lessons: list[Lesson]
) -> list[Lesson]:
    new, known = [], set()
    listed = {item["task_id"]: item["duration_s"] for item in client.history(agent_id)}
    for start in range(0, len(lessons), LARGEST_BATCH):
        batch = lessons[start : start + LARGEST_BATCH]
        # A report finds out if its task is known, and finishes it if a run broke off just there.
        receipts = send(client.complete_batch, [lesson.report for lesson in batch])
        for lesson, receipt in zip(batch, receipts, strict=True):
            if not isinstance(receipt, NotFoundError):
                check_answers([lesson], [receipt])
            elif lesson.report["task_id"] not in listed:
                new.append(lesson)
                continue
            known.add(lesson.report["task_id"])
    if len(known) > offers_seen:
        raise UserError(
            f"agent {quoted(agent_id)} was reset since it was taught these tasks, and the service "
            f"takes no task twice. {START_AFRESH}"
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
            f"log with the same flags as before. Or else: {START_AFRESH.lower()}"
        )
    known.update(listed)
    if new and offers_seen > len(known):
        raise UserError(
            f"the service no longer lists {offers_seen - len(known):,} of the offers that agent "
            f"{quoted(agent_id)} has seen, and this log may hold the same ones. So that none "
            f"counts twice, nothing was taught. {START_AFRESH}"
        )
    return new


def _same_run(first: list[float], second: list[float]) -> bool:
    """Whether the shorter list stands whole in the longer, and is too varied for chance."""
    shorter, longer = sorted((first, second), key=len)
    texts = ["".join(f"<{float(value)}>" for value in run) for run in (shorter, longer)]
    return len(set(shorter)) >= LEAST_VARIETY and texts[0] in texts[1]
