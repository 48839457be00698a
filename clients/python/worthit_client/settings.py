"""An agent's settings, to send and to read."""

from typing import Any

from worthit_client.record import Record


class Limits(Record):
    """What the agent will not take, whatever the threshold says."""

    min_reward: float | None = None
    min_reward_per_distance: float | None = None
    max_duration_s: float | None = None
    max_distance: float | None = None
    avoid: dict[str, list[str]] | None = None
    """Labels by feature name, or under `destination`."""


class GroupSettings(Record):
    """What a group's new agents start with. Only the fields that are given are sent."""

    policy: dict[str, Any] | None = None
    """A policy's name and its own fields, as `{"name": "fixed", "threshold_per_hour": 30}`."""
    offers_per_hour: float | None = None
    cost_per_distance: float = 0.0
    min_accept_rate: float = 0.0
    limits: Limits | None = None
    timezone: str = "UTC"
    slots: int = 1
    shadow_share: float = 0.0
    """The share of days on which advice is worked out, but not shown."""
    min_accept_rate_by_platform: dict[str, float] | None = None
    overtime_per_hour: float | None = None


class Settings(GroupSettings):
    """An agent's settings. A field left out takes its group's value, or else the default."""

    group: str | None = None
