"""What a policy is told about a scenario: its settings, and whether offers show their pay."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from worthit.agent.settings import Settings
from worthit.learners.quantities import HOUR_S
from worthit.learners.registry import LEARNERS, NEED_A_QUOTE
from worthit_tools.errors import UserError
from worthit_tools.play import Offers
from worthit_tools.simulator.oracle import ORACLES
from worthit_tools.simulator.scenarios import Draw, Scenario
from worthit_tools.simulator.scenarios.catalogue import explain
from worthit_tools.simulator.scenarios.durations import Choice

SEE_THE_PAY = {*NEED_A_QUOTE, *ORACLES}


def settings_for(scenario: Scenario, policy: str, horizon_h: float) -> Settings:
    """The settings for `--policy NAME[:FIELD=VALUE,...]`.

    As in the paper, a policy is given the offer rate and the constants that it requires. Where the
    offer rate shifts, it must learn it.
    """
    name = policy.partition(":")[0]
    if name in ORACLES:
        raise UserError(f"--policy {policy}: {name} has no fields to set")
    if name not in LEARNERS:
        raise UserError(f"no policy {name!r}; choose from {', '.join([*LEARNERS, *ORACLES])}")
    known = LEARNERS[name].policy_type.model_fields
    constants = _constants(scenario, horizon_h).items()
    fields = {key: value for key, value in constants if key in known and known[key].is_required()}
    if name == "finite":
        fields["durations_s"] = _support_s(scenario)
    rates = {market.offers_per_hour for market in scenario.markets}
    return settings_of(policy, fields, offers_per_hour=rates.pop() if len(rates) == 1 else None)


def settings_of(policy: str, fields: Mapping[str, Any] | None = None, **terms: Any) -> Settings:
    """The settings for `NAME[:FIELD=VALUE,...]`, over the policy's `fields` that are given here."""
    name, _, changes = policy.partition(":")
    if name not in LEARNERS:
        raise UserError(f"no policy {name!r}; choose from {', '.join(LEARNERS)}")
    try:
        chosen = LEARNERS[name].policy_type.model_validate(
            {**(fields or {}), "name": name, **_parse_changes(changes)}
        )
    except ValidationError as error:
        raise UserError(
            f"--policy {policy}: {explain(error)} (set a field with {name}:FIELD=VALUE)"
        ) from None
    try:
        return Settings(policy=chosen, **terms)
    except ValidationError as error:
        raise UserError(f"--policy {policy}: {explain(error)}") from None


def read_value(text: str) -> Any:
    """The VALUE of a flag's FIELD=VALUE: JSON, or else the text itself."""
    try:
        return json.loads(text)
    except ValueError:
        return text


def offers_for(scenario: Scenario, policy: str, draw: Draw) -> Offers:
    """A draw's offers as this policy sees them."""
    quoted = scenario.show_quote or policy.partition(":")[0] in SEE_THE_PAY
    return draw.quoted_offers if quoted else draw.offers


def _constants(scenario: Scenario, horizon_h: float) -> dict[str, Any]:
    markets, variance = scenario.markets, scenario.noise_variance
    low = min(0.0, *(market.reward_range[0] for market in markets))
    high = max(0.0, *(market.reward_range[1] for market in markets))
    return {
        "horizon_s": horizon_h * HOUR_S,
        "max_duration_s": max(market.durations.max_s for market in markets),
        "min_reward": low,
        "max_reward": high,
        "noise_variance": max(m.noise.variance for m in markets) if variance is None else variance,
    }


def _support_s(scenario: Scenario) -> list[float]:
    support_s = []
    for market in scenario.markets:
        if not isinstance(market.durations, Choice):
            raise UserError("policy finite needs a few fixed durations, as in --scenario finite")
        support_s += market.durations.values_s
    return sorted(set(support_s))


def _parse_changes(changes: str) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for change in filter(None, changes.split(",")):
        field, equals, value = change.partition("=")
        if not equals:
            raise UserError(f"--policy: write {change!r} as FIELD=VALUE, as in bandit:bins=20")
        fields[field] = read_value(value)
    return fields
