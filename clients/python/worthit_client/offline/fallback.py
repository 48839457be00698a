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
    """The acceptable offers with the most surplus, one for each free slot."""
    answers = [decide(offers | offer, fallback, known, now) for offer in offers["offers"]]
    ranked = sorted((each for each in answers if each.accepted), key=lambda a: -(a.surplus or 0))
    chosen = [answer.task_id for answer in ranked[: offers.get("free_slots", 1)]]
    return Choice(
        chosen,
        [each if each.task_id in chosen else replace(each, decision="reject") for each in answers],
    )


def _by_threshold(offer: Json, known: LastKnown, now: float) -> Answer:
    cost = known.cost_per_distance * offer.get("distance", 0)
    break_even = cost + known.threshold_per_hour * offer["duration_s"] / 3600
    pay = offer["quote"] * known.pay_per_quote if "quote" in offer else None
    surplus = None if pay is None else pay - break_even
    # With the pay hidden there is nothing to hold against the threshold.
    pays_enough = surplus is None or surplus >= 0
    accept = pays_enough and _fits(offer, now) and _is_within(known.limits, offer, pay)
    return Answer(
        offer["task_id"],
        "accept" if accept else "reject",
        "fallback",
        threshold_per_hour=known.threshold_per_hour,
        expected_reward=pay,
        break_even=break_even,
        surplus=surplus,
        shadow=known.shadow,
    )


def _fits(offer: Json, now: float) -> bool:
    starts_at = _unix_time(offer["at"]) if "at" in offer else now
    free_by = _unix_time(offer["shift_ends_at"]) if "shift_ends_at" in offer else math.inf
    return bool(offer.get("free_slots") != 0 and starts_at + offer["duration_s"] <= free_by)


def _is_within(limits: Json, offer: Json, pay: float | None) -> bool:
    distance = offer.get("distance")
    pay_per_distance = pay / distance if distance and pay is not None else None
    in_order = (
        (limits.get("min_reward"), pay),
        (limits.get("min_reward_per_distance"), pay_per_distance),
        (offer["duration_s"], limits.get("max_duration_s")),
        (distance, limits.get("max_distance")),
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
