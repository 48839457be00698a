"""Tells a call that is sent again from one that corrects, or contradicts, the first."""

from collections.abc import Sequence

from msgspec import structs

from worthit.agent.errors import ConflictError
from worthit.agent.task import Report, Superseded, Task
from worthit.learners.base import NOTHING, Offer

AMENDABLE = (
    *("duration_s", "quote", "distance", "features", "place", "destination", "shift_ends_at"),
    *("cost", "platform", "adds_to", "home", "bonuses", "distance_left", "starts_at", "taken"),
)


def check_repeated_offer(task: Task, offer: Offer) -> None:
    """Without `amend`, a task id may come again only with the offer that it stands for."""
    for name in ("duration_s", "quote"):
        first = getattr(task.offer, name)
        if getattr(offer, name) != first:
            was = f"no {name}" if first is None else f"{name} {first}"
            raise ConflictError(
                name, f"this task_id was proposed with {was}; to replace that, send amend: true"
            )
    if offer.starts_at != task.offer.starts_at:
        raise ConflictError(
            "starts_at",
            "this task_id was proposed with another start; to move it, send amend: true",
        )


def check_repeated_set(tasks: Sequence[Task], offers: Sequence[tuple[str, Offer]]) -> None:
    """`tasks` are the records that some of these ids have already."""
    first, by_id = tasks[0], dict(offers)
    if len(tasks) < len(offers) or any(not t.in_set or t.arrival != first.arrival for t in tasks):
        raise ConflictError(
            "offers", f"task_id {first.id!r} was proposed before, but not in this set"
        )
    for task in tasks:
        check_repeated_offer(task, by_id[task.id])


def changes_offer(task: Task, offer: Offer) -> bool:
    return any(getattr(task.offer, name) != getattr(offer, name) for name in AMENDABLE)


def superseding(task: Task, draft: Task) -> Task:
    """The draft's offer and answer in the task's place. It stays the same arrival."""
    return structs.replace(
        task,
        offer=structs.replace(draft.offer, waited_s=task.offer.waited_s, usual=task.offer.usual),
        verdict=draft.verdict,
        policy=draft.policy,
        at=draft.at,
        changed_at=draft.changed_at,
        expires_at=max(task.expires_at, draft.expires_at),
        report=None,
        replaced=None,
        warnings=draft.warnings,
        busy=draft.busy,
        lesson=NOTHING if task.lesson is NOTHING else draft.lesson,
        superseded=Superseded.of(task),
        earlier_skip=task.report or _earlier_skip(task),
    )


def repeats_undone_skip(task: Task, report: Report) -> bool:
    """A skip of the amended offer itself differs from a retry of the first by its later `at`."""
    skip = _earlier_skip(task)
    if skip is None or report.ending != "skipped":
        return False
    return report.at is skip.at if report.at is None or skip.at is None else report.at <= skip.at


def _earlier_skip(task: Task) -> Report | None:
    return task.earlier_skip or (task.superseded.report if task.superseded else None)


def filled_in(second: Report, first: Report) -> Report:
    """A copy of the second report, which keeps what it leaves out of the first."""
    report = structs.replace(second)
    if second.ending == first.ending:
        # An amendment comes long after the task, so its time is not the task's end.
        report.took_s, report.own_s = first.took_s, first.own_s
        if second.stated_cost is None:
            report.stated_cost = first.stated_cost
        if second.duration_s is None:
            report.duration_s = first.duration_s
        if second.place is None:
            report.place = first.place
    return report


def repeats_report(first: Report, second: Report, *, may_differ: bool) -> bool:
    differing = _first_difference(first, filled_in(second, first))
    if differing is None:
        return True
    if first.ending == "void":
        raise ConflictError("outcome", "the task is void; propose it again under a new task_id")
    if not may_differ and second.ending != "void":
        raise ConflictError(differing, "the task was reported with another value; send amend: true")
    return False


def _first_difference(first: Report, second: Report) -> str | None:
    if first.ending != second.ending:
        return "outcome"
    if first.stated_cost != second.stated_cost:
        return "cost"
    differing = (
        n for n in ("reward", "duration_s", "place") if getattr(first, n) != getattr(second, n)
    )
    return next(differing, None)
