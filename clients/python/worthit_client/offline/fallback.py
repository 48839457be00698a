"""The client's own decision on an offer that the service did not answer."""

import json
import math
from dataclasses import replace
from datetime import datetime

from worthit_client.errors import InvalidRequestError
from worthit_client.models import Answer, Choice, Fallback
from worthit_client.offline.memory import LastKnown
from worthit_client.wire import Json, encode


def decide(offer: Json, fallback: Fallback, known: LastKnown, now: float) -> Answer:
    if fallback != "threshold":
        return Answer(offer["task_id"], fallback, "fallback", shadow=known.shadow)
    try:
        return _by_threshold(json.loads(encode(offer)), known, now)
    except (KeyError, TypeError, ValueError) as error:
        raise InvalidRequestError(f"the offer cannot be judged: {error!r}") from error


def choose(offers: Json, fallback: Fallback, known: LastKnown, now: float) -> Choice:
    """The acceptable offers with the most surplus, one for each free slot, or one add-on."""
    answers = [decide(offers | offer, fallback, known, now) for offer in offers["offers"]]
    ranked = sorted((each for each in answers if each.accepted), key=lambda a: -(a.surplus or 0))
    are_add_ons = any("adds_to" in offer for offer in offers["offers"])
    room = 1 if are_add_ons else offers.get("free_slots", 1)
    chosen = [answer.task_id for answer in ranked[:room]]
    return Choice(
        chosen,
        [each if each.task_id in chosen else replace(each, decision="reject") for each in answers],
    )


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


def _late_s(offer: Json, now: float) -> float:
    starts_at = _unix_time(offer["at"]) if "at" in offer else now
    free_by = _unix_time(offer["shift_ends_at"]) if "shift_ends_at" in offer else math.inf
    return float(starts_at + offer["duration_s"] - free_by)


def _fits(offer: Json) -> bool:
    has_a_slot = offer.get("free_slots") != 0 or "adds_to" in offer
    return bool(has_a_slot and offer.get("distance", 0) <= offer.get("distance_left", math.inf))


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


def _unix_time(text: str) -> float:
    return datetime.fromisoformat(text.upper()).timestamp()
