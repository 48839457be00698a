"""The policies that are played, with the settings that a log gives them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from worthit.agent.settings import MAX_SLOTS, TAKE_SLOTS, Settings
from worthit.learners.quantities import HOUR_S, LARGEST
from worthit.learners.registry import LEARNERS, NEED_A_QUOTE
from worthit_tools.errors import UserError
from worthit_tools.logs.text import quoted
from worthit_tools.play import Offers
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.market import OfferRate
from worthit_tools.replay.streams import Stream

# A driver does some tasks, and then sets the filter to what an hour has earned so far.
TASKS_BEFORE_A_HAND_SET_RULE = 20


@dataclass(frozen=True)
class Contender:
    settings: Settings
    starts_after: int = 0
    """It takes this many tasks before its policy is first asked."""

    @property
    def name(self) -> str:
        return self.settings.policy.name


def check_policies(names: Sequence[str], threshold_per_hour: float | None, slots: int = 1) -> None:
    if not 1 <= slots <= MAX_SLOTS:
        raise UserError(f"--slots takes a number from 1 to {MAX_SLOTS:,}, not {slots}")
    for name in names:
        if name not in LEARNERS:
            raise UserError(f"--policy: {quoted(name)} is not one of {', '.join(LEARNERS)}")
        if slots > 1 and name not in TAKE_SLOTS:
            raise UserError(f"policy {name} does one task at a time, so it takes no --slots")
    if threshold_per_hour is not None and not 0 <= threshold_per_hour <= LARGEST:
        raise UserError(f"--threshold takes a pay per hour such as 25, not {threshold_per_hour:g}")


def contenders(
    names: Sequence[str],
    threshold_per_hour: float | None,
    offers: Offers,
    rate: OfferRate,
    stream: Stream,
    costs: Costs,
) -> list[Contender]:
    """The policies named, or else `auto` and, where pay is shown, a hand-set rule."""
    all_quoted = offers.quote is not None and not np.isnan(offers.quote).any()
    with_rule = threshold_per_hour is not None or (
        all_quoted and not names and not stream.keeps_coming
    )
    names = list(dict.fromkeys([*(names or ["auto"]), *["fixed"] * with_rule]))
    if stream.keeps_coming and "fixed" in names and threshold_per_hour is None:
        raise UserError("with slots or bookings, policy fixed needs a --threshold")
    for name in NEED_A_QUOTE:
        if name in names and not all_quoted:
            cause = "--hide-pay hides it" if offers.quote is None else "some quotes are blank"
            raise UserError(f"policy {name} needs the pay shown with every offer, and {cause}")
    # A measured rate is left for the policy to learn, wait by wait.
    terms = {
        "offers_per_hour": None if rate.waits else rate.per_hour,
        "cost_per_distance": costs.per_distance or 0.0,
        "slots": stream.slots,
    }
    net = replace(offers, reward=offers.reward - costs.driving)
    return [_contender(name, threshold_per_hour, net, terms) for name in names]


def _contender(
    name: str, threshold: float | None, offers: Offers, terms: Mapping[str, object]
) -> Contender:
    """`offers` have their pay after costs, as a policy's thresholds and bounds do."""
    starts_after = 0
    if name == "fixed" and threshold is None:
        starts_after = min(TASKS_BEFORE_A_HAND_SET_RULE, math.ceil(len(offers) / 2))
        spent_s = float((offers.waited_s + offers.duration_s)[:starts_after].sum())
        hours = max(spent_s, 1.0) / HOUR_S
        average = float(offers.reward[:starts_after].sum()) / hours
        threshold = min(max(float(f"{average:.2g}"), 0.0), LARGEST)
    known = {"threshold_per_hour": threshold, **_bounds(offers)}
    fields = LEARNERS[name].policy_type.model_fields
    policy = {
        field: value
        for field, value in known.items()
        if field in fields and fields[field].is_required()
    }
    settings = {"policy": {"name": name, **policy}, **terms}
    return Contender(Settings.model_validate(settings), starts_after)


def _bounds(offers: Offers) -> dict[str, float]:
    """What the paper's learners must be told in advance."""
    return {
        "horizon_s": min(float(offers.waited_s.sum() + offers.duration_s.sum()), LARGEST),
        "max_duration_s": max(float(offers.duration_s.max()), 1.0),
        "min_reward": min(float(offers.reward.min()), 0.0),
        "max_reward": max(float(offers.reward.max()), 0.01),
        "noise_variance": min(float(offers.reward.var()), LARGEST),
    }
