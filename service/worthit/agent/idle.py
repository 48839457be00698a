"""Answers an idle agent: stay, move, or go home.

The policy says what each place is worth. What is settled here holds under every policy.
"""

import zlib
from typing import Any, Literal

from msgspec import Struct

from worthit.agent import shadow
from worthit.agent.account.idling import CALL_EVERY_S
from worthit.agent.account.timeline import Timeline
from worthit.agent.life import Life
from worthit.agent.settings import Settings
from worthit.agent.task import Idled, Sighting
from worthit.learners.base import Learner
from worthit.learners.idle import Move, Option
from worthit.learners.offer import Bonus, Offer, Place
from worthit.learners.roads import is_same_place
from worthit.learners.situation import Situation
from worthit.learners.vacancy import Vacancy

Decision = Literal["stay", "move", "go_home"]

RANGE_TO_SPARE = 1.1


class Question(Struct, gc=False):
    """What an app says of an idle agent. Times are Unix seconds."""

    place: Place | None = None
    at: float | None = None
    shift_ends_at: float | None = None
    home: Place | None = None
    moves: list[Move] | None = None
    off_duty: bool = False
    bonuses: tuple[Bonus, ...] | None = None
    distance_left: float | None = None


class Guidance(Struct, gc=False):
    asked: Question
    decision: Decision
    chosen: Option
    options: list[Option]
    """The best few other places, whether or not they beat staying."""
    shadow: bool
    sighting: Sighting | None
    """What to apply, if the call brought news."""


def guide(
    asked: Question, at: float, agent_id: str, settings: Settings, learner: Learner[Any], life: Life
) -> Guidance:
    idling, draw = life.timeline.idling, shadow.draw_at(agent_id, at, settings, life.days)
    # The units of a fleet are not in one place.
    place = asked.place if settings.slots == 1 else None
    now = _situation(asked, at, place, life)
    taste = zlib.crc32(f"{agent_id} {life.serial}".encode())
    chosen, *options = learner.options(now, [] if asked.off_duty else asked.moves, taste)
    decision: Decision = "stay"
    if not asked.off_duty and (way_home := _way_home_if_due(asked, now)):
        decision, chosen = "go_home", Option(way_home, 0.0, None)
    elif open_to := [each for each in options if _is_open(each, asked, now, life)]:
        # On its way, an agent keeps to the place that it set out for.
        heading = idling and idling.heading
        chosen = max(open_to, key=lambda o: (o.move is not None and o.move.to == heading, o.appeal))
        decision = "move"

    is_shadow = draw is not None and draw.shadow
    seen = Sighting(at, place, asked.off_duty, asked.shift_ends_at, home=asked.home)
    seen.heading = chosen.move.to if chosen.move and not is_shadow else None
    if not life.timeline.is_news(seen):
        return Guidance(asked, decision, chosen, options, is_shadow, None)
    seen.distance = _distance(life.timeline.last_seen(at).place, place, asked.moves, learner)
    seen.day = draw.day if draw is not None and not asked.off_duty else None
    return Guidance(asked, decision, chosen, options, is_shadow, seen)


def sighted(life: Life, seen: Sighting) -> None:
    life.timeline.see(seen)
    if seen.home is not None:
        life.roads = life.roads_to(seen.home)
    if seen.day is not None:
        life.days = life.days or shadow.Days()
        life.days.note(seen.day, seen.at)


def before(offer: Offer, at: float, timeline: Timeline, learner: Learner[Any]) -> Idled | None:
    """How the time before this offer was spent, if the calls show it."""
    if not (timeline.idling and timeline.idling.stays):
        return None
    distance = _distance(timeline.idling.stays[-1].place, offer.place, None, learner)
    return timeline.idled(offer, at, distance)


def _distance(
    start: Place | None, end: Place | None, moves: list[Move] | None, learner: Learner[Any]
) -> float | None:
    """How far the agent has come. `moves` lead from the end, and the way back is as long."""
    if start is None or end is None or is_same_place(start, end):
        return None
    if back := _listed(start, moves):
        return back.distance
    return learner.outlook.distance(start, end) if learner.outlook else None


def _situation(asked: Question, at: float, place: Place | None, life: Life) -> Situation:
    goals = asked.shift_ends_at, asked.distance_left, asked.bonuses
    now = Situation(at, 0.0, place, place, None, *goals, roams=True, waits=True)
    if asked.home is not None:
        roads, listed = life.roads_to(asked.home), _listed(asked.home, asked.moves)
        now.roads, now.way_home = roads if asked.shift_ends_at else None, roads.way_home(place)
        if listed is not None and not is_same_place(place, asked.home):
            now.way_home = listed.duration_s, listed.distance or now.way_home[1]
    return now


def _way_home_if_due(asked: Question, now: Situation) -> Move | None:
    """When the next call would come too late, or the range reaches no further."""
    if asked.home is None or is_same_place(now.place, asked.home):
        return None
    (way_s, way), left_s, distance_left = now.way_home, now.left_s, now.distance_left
    is_late = left_s is not None and left_s <= way_s + CALL_EVERY_S
    is_far = distance_left is not None and distance_left <= RANGE_TO_SPARE * way
    return Move(asked.home, way_s, way or None) if is_late or is_far else None


def _is_open(option: Option, asked: Question, now: Situation, life: Life) -> bool:
    """Whether it gains, still gets the agent home, runs into no booking, and is no turning back."""
    if option.move is None or option.appeal <= 0:
        return False
    then, idling = now.moved(option.move), life.timeline.idling
    way_s, way = life.roads_to(asked.home).way_home(then.place) if asked.home else (0.0, 0.0)
    if then.left_s is not None and then.left_s < way_s:
        return False
    if then.distance_left is not None and then.distance_left < RANGE_TO_SPARE * way:
        return False
    calendar, at = life.timeline.calendar, now.at or 0.0
    if calendar and Vacancy(1, (calendar.held,)).least(at, at + then.free_in_s + CALL_EVERY_S) < 1:
        return False
    return idling is None or not idling.has_just_left(option.move.to, at)


def _listed(place: Place | None, moves: list[Move] | None) -> Move | None:
    return next((move for move in moves or () if is_same_place(move.to, place)), None)
