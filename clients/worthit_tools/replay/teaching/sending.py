"""Sends lessons in batches to a service that may be busy with live agents."""

import time
from collections.abc import Callable, Sequence
from typing import TypeVar

from worthit_client import ConflictError, UnavailableError, WorthitError
from worthit_tools.errors import UserError
from worthit_tools.logs.text import quoted
from worthit_tools.replay.teaching.lessons import Lesson

# Half of what the service takes, to leave room in the body for features.
LARGEST_BATCH = 500
PAUSES_S = (0.1, 0.5, 2.0, 5.0, 10.0)
START_AFRESH = "Delete the agent, or warm-start one with another name"

ItemT = TypeVar("ItemT")


def send(call: Callable[[list[ItemT]], Sequence[object]], items: list[ItemT]) -> list[object]:
    """An answer for each item. Those that the service was too busy for are sent again."""
    answers = list(call(items))
    for pause_s in PAUSES_S:
        again = [n for n, answer in enumerate(answers) if isinstance(answer, UnavailableError)]
        if not again:
            break
        time.sleep(pause_s)
        for n, answer in zip(again, call([items[n] for n in again]), strict=True):
            answers[n] = answer
    return answers


def check_answers(batch: Sequence[Lesson], answers: Sequence[object]) -> None:
    for lesson, answer in zip(batch, answers, strict=True):
        if isinstance(answer, ConflictError):
            raise UserError(
                f"agent {quoted(lesson.offer['agent_id'])} was taught the task on line "
                f"{lesson.line} with other values, from other flags or an older export. "
                f"{START_AFRESH}"
            )
        if isinstance(answer, WorthitError):
            raise UserError(f"the service refused the task on line {lesson.line}: {answer}")
