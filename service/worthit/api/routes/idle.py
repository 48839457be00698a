"""Where to wait, for one agent and for many."""

from worthit.agent import idle as agent_idle
from worthit.api.access import Caller
from worthit.api.batches import failed, run_all
from worthit.api.context import Context, Current
from worthit.api.routing import errors, new_router
from worthit.api.schemas.fields import Centre, FailedItem, Point, place_of, place_text
from worthit.api.schemas.idle import Guidance, Guidances, Idle, Idles, Option
from worthit.learners.idle import Move
from worthit.learners.offer import Place
from worthit.store import actions

router = new_router("Tasks")


@router.post("/idle", responses=errors(429))
async def idle(body: Idle, context: Current) -> Guidance:
    """Say where an agent is waiting, and ask whether it should stay."""
    action = _action(body, context.caller)
    return _answer(body, await context.run(body.agent_id, action), context)


@router.post("/idle/batch", responses=errors(429))
async def idle_batch(body: Idles, context: Current) -> Guidances:
    """Many idle agents. Each gets its own answer or error."""
    results = await run_all(body.items, _action, context)
    items: list[Guidance | FailedItem] = [
        failed(result, context) if isinstance(result, Exception) else _answer(item, result, context)
        for item, result in zip(body.items, results, strict=True)
    ]
    return {"items": items}


def _action(body: Idle, caller: Caller) -> actions.Idle:
    caller.check_agent(body.agent_id)
    moves = body.moves
    asked = agent_idle.Question(
        place_of(body.place),
        body.at,
        body.shift_ends_at,
        place_of(body.home),
        None if moves is None else [Move(place_of(m.to), m.duration_s, m.distance) for m in moves],
        body.off_duty,
        body.known_bonuses,
        body.distance_left,
    )
    return actions.Idle(asked, caller.group_for(body.group), body.dry_run)


def _answer(body: Idle, guidance: agent_idle.Guidance, context: Context) -> Guidance:
    if not body.dry_run:
        context.metrics.guided(guidance.decision)
    chosen, sent = guidance.chosen, _points_sent(body, guidance.asked)
    options: list[Option] = [
        {
            "to": sent.get(option.move.to) or place_text(option.move.to),
            "gain": option.gain,
            "duration_s": option.move.duration_s,
            "distance": option.move.distance,
            "expected_wait_s": option.expected_wait_s,
        }
        for option in guidance.options
        if option.move
    ]
    return {
        "decision": guidance.decision,
        "to": (sent.get(chosen.move.to) or place_text(chosen.move.to)) if chosen.move else None,
        "gain": chosen.gain,
        "expected_wait_s": chosen.expected_wait_s,
        "options": options,
        "shadow": guidance.shadow,
    }


def _points_sent(body: Idle, asked: agent_idle.Question) -> dict[Place | None, Centre]:
    """A point that the app sent comes back as it was. Any other is its cell's centre."""
    sent = [(asked.home, body.home)]
    sent += [(move.to, m.to) for move, m in zip(asked.moves or (), body.moves or (), strict=True)]
    return {cell: {"lat": at.lat, "lon": at.lon} for cell, at in sent if isinstance(at, Point)}
