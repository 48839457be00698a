"""The client's own decision on an offer that the service did not answer."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime

from worthit_client.errors import InvalidRequestError
from worthit_client.models import Answer, Choice, Fallback
from worthit_client.offline.memory import LastKnown
from worthit_client.wire import Json, encode

CALENDAR_UNCHECKED = "calendar_unchecked"


def decide(offer: Json, fallback: Fallback, known: LastKnown, now: float) -> Answer:
    if offer.get("taken"):
        return Answer(offer["task_id"], "accept", "fallback", shadow=known.shadow)
    if fallback == "threshold":
        with _judging():
            answer = _by_threshold(json.loads(encode(offer)), known, now)
    else:
        answer = Answer(offer["task_id"], fallback, "fallback", shadow=known.shadow)
    return replace(answer, warnings=[CALENDAR_UNCHECKED]) if "starts_at" in offer else answer


def choose(offers: Json, fallback: Fallback, known: LastKnown, now: float) -> Choice:
    """The acceptable offers with the most surplus, as many as fit together, or one add-on."""
    answers = [decide(offers | offer, fallback, known, now) for offer in offers["offers"]]
    pairs = zip(answers, offers["offers"], strict=True)
    are_add_ons = any("adds_to" in offer for offer in offers["offers"])
    room = 1 if are_add_ons else offers.get("free_slots", 1)
    taken: list[Json] = []
    for answer, offer in sorted(pairs, key=lambda pair: -(pair[0].surplus or 0)):
        clashes = (_overlap(offers | offer, offers | other, now) for other in taken)
        if answer.accepted and sum(clashes) < room:
            taken.append(offer)
    chosen = [offer["task_id"] for offer in taken]
    return Choice(
        chosen,
        [each if each.task_id in chosen else replace(each, decision="reject") for each in answers],
    )


@contextmanager
def _judging() -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError) as error:
        raise InvalidRequestError(f"the offer cannot be judged: {error!r}") from error


def _overlap(one: Json, other: Json, now: float) -> bool:
    if "starts_at" not in one and "starts_at" not in other:
        return True
    with _judging():
        starts = [_start(offer, now) for offer in (one, other)]
        return bool(-other["duration_s"] < starts[1] - starts[0] < one["duration_s"])


def _by_threshold(offer: Json, known: LastKnown, now: float) -> Answer:
    late_s = _late_s(offer, now)
    cost = offer.get("cost", 0) + known.cost_per_distance * offer.get("distance", 0)
    cost += (known.overtime_per_hour or 0) * max(min(late_s, offer["duration_s"]), 0) / 3600
    break_even = cost + known.threshold_per_hour * offer["duration_s"] / 3600
    is_in_time = late_s <= 0 or known.overtime_per_hour is not None
    # With the pay hidden there is nothing to hold against the threshold.
    accept = is_in_time and _fits(offer) and _is_within(known.limits, offer)
    pay = offer["quote"] * known.pay_per_quote if "quote" in offer else None
    least_quote = None
    if accept and pay is not None:
        least_quote = max(break_even / known.pay_per_quote, _least_by(known.limits, offer))
        accept = offer["quote"] >= least_quote
    return Answer(
        offer["task_id"],
        "accept" if accept else "reject",
        "fallback",
        threshold_per_hour=known.threshold_per_hour,
        expected_reward=pay,
        break_even=break_even,
        surplus=None if pay is None else pay - break_even,
        shadow=known.shadow,
        least_quote=least_quote,
    )


def _start(offer: Json, now: float) -> float:
    start = offer.get("starts_at", offer.get("at"))
    return now if start is None else _unix_time(start)


def _late_s(offer: Json, now: float) -> float:
    starts_at = _start(offer, now)
    free_by = _unix_time(offer["shift_ends_at"]) if "shift_ends_at" in offer else math.inf
    if "starts_at" in offer and free_by <= starts_at:
        # That is the end of an earlier shift.
        return -math.inf
    return float(starts_at + offer["duration_s"] - free_by)


def _fits(offer: Json) -> bool:
    has_a_slot = offer.get("free_slots") != 0 or "adds_to" in offer
    is_in_range = offer.get("distance", 0) <= offer.get("distance_left", math.inf)
    return bool(has_a_slot and (is_in_range or "starts_at" in offer))


def _least_by(limits: Json, offer: Json) -> float:
    per_distance, distance = limits.get("min_reward_per_distance"), offer.get("distance")
    by_distance = per_distance * distance if per_distance is not None and distance else None
    floors = (limits.get("min_reward"), by_distance)
    return max((float(least) for least in floors if least is not None), default=-math.inf)


def _is_within(limits: Json, offer: Json) -> bool:
    """The limits that no quote can meet."""
    in_order = (
        (offer["duration_s"], limits.get("max_duration_s")),
        (offer.get("distance"), limits.get("max_distance")),
    )
    if any(low is not None and high is not None and low > high for low, high in in_order):
        return False
    labels = offer.get("features", {}) | {"destination": offer.get("destination")}
    avoid = limits.get("avoid") or {}
    return not any(_label(labels.get(name)) in avoided for name, avoided in avoid.items())


def _label(value: object) -> object:
    return str(value).lower() if isinstance(value, bool) else value


def _unix_time(time: datetime | str) -> float:
    return datetime.fromisoformat(str(time).upper()).timestamp()
