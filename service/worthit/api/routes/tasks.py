"""Offers and reports, singly and in batches."""

import secrets
from collections.abc import Mapping

from worthit.agent import task
from worthit.agent.errors import ConflictError, NotFoundError
from worthit.api.access import Caller
from worthit.api.batches import charge, failed, run_all
from worthit.api.context import Context, Current
from worthit.api.routing import errors, new_router
from worthit.api.schemas.fields import FailedItem, place_of
from worthit.api.schemas.tasks import (
    Answer,
    Answers,
    Choice,
    Offer,
    OfferedTask,
    Offers,
    OfferSet,
    Receipt,
    Receipts,
    Report,
    Reports,
    Situation,
    answer_to,
)
from worthit.learners import base
from worthit.learners.quantities import as_label
from worthit.store.actions import Choose, Complete, Propose, ReportStatus

router = new_router("Tasks")


@router.post("/propose", responses=errors(409, 429))
async def propose(body: Offer, context: Current) -> Answer:
    """Ask whether a task is worth its time."""
    return answer_to(await context.run(body.agent_id, _proposal(body, context.caller)))


@router.post("/choose", responses=errors(409, 429))
async def choose(body: OfferSet, context: Current) -> Choice:
    """Ask which of several offers that came together to take, if any."""
    caller = context.caller
    caller.check_agent(body.agent_id)
    charge(len(body.offers), context)
    offers = [(each.task_id or _new_id(), _offer(each, body)) for each in body.offers]
    action = Choose(offers, body.at, caller.group_for(body.group), body.dry_run, body.busy)
    ranked = {each.id: each for each in await context.run(body.agent_id, action)}
    return {
        "chosen": [each.id for each in ranked.values() if each.verdict.accept],
        "answers": [answer_to(ranked[task_id]) for task_id, _ in offers],
    }


@router.post("/complete", responses=errors(404, 409, 429))
async def complete(body: Report, context: Current) -> Receipt:
    """Report what a task paid, or that it was skipped, cancelled or a mistake."""
    try:
        result = await context.run(body.agent_id, _completion(body, context.caller))
    except (NotFoundError, ConflictError) as refusal:
        _count_refusal(refusal, context)
        raise
    return _receipt(body, *result, context)


@router.post("/propose/batch", responses=errors(429))
async def propose_batch(body: Offers, context: Current) -> Answers:
    """Many offers. Each gets its own answer or error, and those of one agent keep their order."""
    results = await run_all(body.items, _proposal, context)
    return {
        "items": [failed(r, context) if isinstance(r, Exception) else answer_to(r) for r in results]
    }


@router.post("/complete/batch", responses=errors(429))
async def complete_batch(body: Reports, context: Current) -> Receipts:
    """Many reports. Each gets its own receipt or error, and those of one agent keep their order."""
    items: list[Receipt | FailedItem] = []
    results = await run_all(body.items, _completion, context)
    for report, result in zip(body.items, results, strict=True):
        if isinstance(result, Exception):
            _count_refusal(result, context)
            items.append(failed(result, context))
        else:
            items.append(_receipt(report, *result, context))
    return {"items": items}


def _proposal(body: Offer, caller: Caller) -> Propose:
    caller.check_agent(body.agent_id)
    task_id, group = body.task_id or _new_id(), caller.group_for(body.group)
    offer = _offer(body, body, body.taken)
    return Propose(task_id, offer, body.at, group, body.dry_run, body.amend, body.busy)


def _offer(offered: OfferedTask, situation: Situation, taken: bool = False) -> base.Offer:
    features, place, destination = offered.features, situation.place, offered.destination
    home = situation.home
    return base.Offer(
        offered.duration_s,
        offered.quote,
        offered.distance,
        None if features is None else _known(features),
        situation.waited_s,
        place=None if place is None else place_of(place),
        destination=None if destination is None else place_of(destination),
        shift_ends_at=situation.shift_ends_at,
        free_slots=situation.free_slots,
        cost=offered.cost,
        platform=offered.platform,
        adds_to=offered.adds_to,
        home=None if home is None else place_of(home),
        bonuses=situation.known_bonuses if situation.bonuses else None,
        distance_left=situation.distance_left,
        starts_at=offered.starts_at,
        taken=taken,
    )


def _known(features: Mapping[str, float | str | bool | None]) -> dict[str, float | str] | None:
    known = {
        name: value if isinstance(value, float) else as_label(value)
        for name, value in features.items()
        if value is not None
    }
    return known or None


def _new_id() -> str:
    return secrets.token_hex(12)


def _completion(body: Report, caller: Caller) -> Complete:
    caller.check_agent(body.agent_id)
    report = task.Report(
        body.reward or 0.0,
        body.duration_s,
        body.outcome,
        body.at,
        place=place_of(body.place),
        stated_cost=body.cost,
    )
    return Complete(body.task_id, report, body.amend)


def _receipt(body: Report, status: ReportStatus, threshold: float, context: Context) -> Receipt:
    # The other two are counted as they are committed.
    if status == "duplicate":
        context.metrics.reports[status].inc()
    return {"task_id": body.task_id, "status": status, "threshold_per_hour": threshold}


def _count_refusal(error: Exception, context: Context) -> None:
    if isinstance(error, NotFoundError | ConflictError):
        context.metrics.reports["unknown" if isinstance(error, NotFoundError) else "conflict"].inc()
