"""Works out an agent's situation at an offer: once, and for every policy."""

from typing import Any

from msgspec import Struct, structs

from worthit.agent import idle
from worthit.agent.account.timeline import Timeline
from worthit.agent.errors import RefusalError
from worthit.agent.life import Life
from worthit.agent.task import Base, Idled
from worthit.learners.base import Learner, Offer, Place
from worthit.learners.roads import Roads
from worthit.learners.situation import Situation
from worthit.learners.vacancy import Vacancy


class Standing(Struct, gc=False):
    """A situation, with what else the offer's record needs."""

    now: Situation
    busy: bool | None
    is_full: bool
    is_out_of_reach: bool = False
    """The app counts no free slot for it, though some stand free."""
    idled: Idled | None = None


def situate(
    offer: Offer,
    at: float,
    busy: bool | None,
    base: Base | None,
    is_shadow: bool,
    timeline: Timeline,
    life: Life,
    learner: Learner[Any],
) -> Standing:
    """The offer's wait, its free slots and what is usual for it are filled in."""
    slots, stated, idled = learner.terms.slots, offer.free_slots, None
    if stated is not None and stated > slots:
        raise RefusalError("free_slots", f"more than the agent's slots, which are {slots}")
    if offer.starts_at is not None:
        offer.free_slots = None
    elif stated is not None and slots == 1:
        offer.free_slots, busy = None, not stated
    if base is not None:
        now, busy, stated = _on_a_stack(timeline, base, offer, at, slots), None, None
    else:
        if timeline.idling is not None and not busy:
            idled = idle.before(offer, at, timeline, learner)
        now = _when_free(timeline, offer, at, busy, slots, is_shadow, idled)
    if learner.outlook is not None:
        offer.usual = learner.outlook.usual(now, idled.stays if idled else ())
    if offer.starts_at is not None:
        now = _when_booked(offer, offer.starts_at, at, stated, slots, timeline)
        return Standing(now, busy, not fits(offer, now), False, idled)
    if offer.home is not None and offer.shift_ends_at is not None:
        now.roads = _roads(offer, offer.home, life)
        now.way_home = now.roads.way_home(now.place)
    is_full = stated == 0 or now.free_slots == 0
    if timeline.calendar is not None:
        is_full |= not _fits_beside_bookings(offer, now, busy, stated, slots, timeline)
    return Standing(now, busy, is_full, stated == 0 and timeline.spare > 0, idled)


def fits(offer: Offer, now: Situation) -> bool:
    return now.vacancy is None or now.vacancy.least(*span_of(offer, now)) > 0


def span_of(offer: Offer, now: Situation) -> tuple[float, float]:
    start = offer.starts_at or (now.at or 0.0) + now.free_in_s
    return start, start + offer.duration_s


def vacancy_of(timeline: Timeline, at: float, slots: int, *, with_running: bool = True) -> Vacancy:
    calendar = timeline.calendar
    vacancy = Vacancy(slots, (calendar.held,), calendar.lapsing) if calendar else Vacancy(slots, ())
    return vacancy.beside(*timeline.under_way(at)) if with_running else vacancy


def _when_free(
    timeline: Timeline,
    offer: Offer,
    at: float,
    busy: bool | None,
    slots: int,
    shadow: bool,
    idled: Idled | None,
) -> Situation:
    """When and where the agent is next free."""
    since: float | None
    if idled is not None:
        since, came_from = idled.stays[-1].start, idled.stays[-1].place
    else:
        counted = offer.free_slots if shadow else None
        since, came_from = timeline.idle_since(at, busy, slots, counted)
    if shadow and timeline.hears_at_work and busy is None and since is not None:
        # The gaps in mid-task passed for waits. Cutting the last one short would bend them.
        since = timeline.heard_at
    if offer.waited_s is None:
        offer.waited_s = timeline.wait_s(since, at, offer.duration_s, idled)
        came_from = None if offer.waited_s is None else came_from
    place = came_from if offer.place is None else offer.place
    now = Situation(
        at, 0.0, place, came_from, None, offer.shift_ends_at, offer.distance_left, offer.bonuses
    )
    if timeline.idling is not None:
        now.roams = timeline.roams
    if slots > 1:
        if offer.free_slots is None:
            offer.free_slots = _free_slots(timeline, offer, at, busy, slots)
        now.free_slots = offer.free_slots
    elif since is None and busy is not False and (work := _running(timeline, offer, at, busy)):
        now.free_in_s, now.came_from, now.place = work[0] - at, place, work[1]
        now.done_by_then = (offer.platform,)
    return now


def _on_a_stack(timeline: Timeline, base: Base, offer: Offer, at: float, slots: int) -> Situation:
    """The situation that an add-on starts from: the end of all that is already stacked."""
    stack = timeline.stacks.of(base.serial)
    end, place = (base.at + base.time_s, base.place) if stack is None else (stack.end, stack.place)
    now = Situation.stated_by(offer)
    now.free_in_s, now.place, offer.waited_s = max(end - at, 0.0), place, None
    now.roams = timeline.roams
    now.done_by_then = (base.platform,) * (1 if stack is None else len(stack.open))
    if slots > 1:
        counted = (
            _free_slots(timeline, offer, at, None, slots)
            if now.free_slots is None
            else now.free_slots
        )
        offer.free_slots, now.free_slots = counted, counted + 1
    return now


def _free_slots(timeline: Timeline, offer: Offer, at: float, busy: bool | None, slots: int) -> int:
    if busy is False:
        return slots
    # A doubtful count may make a slot dear, but turns no offer away.
    free = max(slots - timeline.in_use(at, offer.duration_s), int(timeline.uptake.is_doubtful))
    return min(free, slots - bool(busy))


def _running(
    timeline: Timeline, offer: Offer, at: float, busy: bool | None
) -> tuple[float, Place | None] | None:
    """The end and place of what the one slot is doing. Advice alone is no proof of work."""
    running = [
        (s.sure_until, s.place) for s in timeline.done if timeline.is_sure(s, at, offer.duration_s)
    ]
    if busy or timeline.uptake.queues_trips:
        advised = [
            a
            for a in timeline.uptake.open
            if a.end > at and timeline.can_be_under_way(a, at, offer.duration_s)
        ]
        if first := min(advised, key=lambda advice: advice.serial, default=None):
            running.append((first.end, first.place))
    return max(running, key=lambda work: work[0], default=None)


def _roads(offer: Offer, home: Place, life: Life) -> Roads:
    roads = life.roads_to(home)
    if life.roads is None:
        # Until there are others, this offer alone shows how fast the roads are.
        roads.observe(offer)
    return roads


def _when_booked(
    offer: Offer, starts_at: float, at: float, stated: int | None, slots: int, timeline: Timeline
) -> Situation:
    """Places, a home, bonuses and the range are of today. So is a shift that ends before it."""
    vacancy, end = vacancy_of(timeline, at, slots), offer.shift_ends_at
    free = vacancy.least(starts_at, starts_at + offer.duration_s)
    if stated is not None:
        vacancy, free = structs.replace(vacancy, slots=slots + stated - free), stated
    offer.free_slots = None if slots == 1 else max(free, 0)
    end = end if end is not None and end > starts_at else None
    return Situation(at, starts_at - at, shift_ends_at=end, vacancy=vacancy, is_booked=True)


def _fits_beside_bookings(
    offer: Offer,
    now: Situation,
    busy: bool | None,
    stated: int | None,
    slots: int,
    timeline: Timeline,
) -> bool:
    """For a task for now. One that waits for the running task is not held up by it."""
    queues = slots == 1 and (busy or now.free_in_s or timeline.uptake.queues_trips)
    at = now.at or 0.0
    vacancy = vacancy_of(timeline, at, slots, with_running=not queues and busy is not False)
    start = at + now.free_in_s
    free = vacancy.least(start, start)
    if stated is not None or busy is False:
        counted = slots if stated is None else stated
        vacancy, free = structs.replace(vacancy, slots=slots + counted - free), counted
    if now.free_slots is not None and offer.adds_to is None:
        offer.free_slots = now.free_slots = max(min(free, now.free_slots), 0)
    now.vacancy = vacancy
    return fits(offer, now)
