"""An agent as callers see it."""

from typing import Annotated, Any, cast

from msgspec import structs
from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.agent import Agent
from worthit.agent.settings import Settings
from worthit.api.schemas.fields import TimeText, Warnings, time_text
from worthit.store.summary import Summary


class PayBand(TypedDict):
    """What tasks of about one duration are thought to pay, with an interval."""

    duration_s: float
    expected_reward: float
    low: float
    high: float


class AgentState(TypedDict):
    """An agent's settings, counts and learning."""

    agent_id: str
    settings: Settings
    threshold_per_hour: float
    offers_per_hour: Annotated[float | None, Field(description="Null until a wait is known.")]
    drift_ratio: Annotated[float | None, Field(description="Null while the agent is new.")]
    market_shifts: int
    offers_seen: int
    accepted: int
    completed: int
    skipped: int
    cancelled: int
    open_tasks: int
    missing: Annotated[int, Field(description="Accepted tasks whose report never came.")]
    voided: Annotated[int, Field(description="Tasks taken back. They are in no other count.")]
    total_reward: float
    busy_s: float
    earned_per_hour: Annotated[
        float | None, Field(description="Reported pay after costs, over time on duty.")
    ]
    free_slots: Annotated[int, Field(description="As of the latest offer or report.")]
    warnings: Warnings
    pay_curve: list[PayBand]
    learner: Annotated[
        dict[str, Any], Field(description="The policy's own view. Its keys may change.")
    ]


class AgentSummary(TypedDict):
    agent_id: str
    policy: str
    group: str | None
    threshold_per_hour: float
    drift_ratio: float | None
    offers_seen: int
    accepted: int
    completed: int
    total_reward: float
    updated_at: TimeText
    warnings: Warnings


class UnreadableAgent(TypedDict):
    agent_id: str
    error: str


class AgentPage(TypedDict):
    items: list[AgentSummary | UnreadableAgent]
    next_cursor: str | None


def state_of(agent_id: str, agent: Agent, now: float) -> AgentState:
    learner, tally = agent.learner, agent.life.tally
    overdue = tally.overdue(now)
    portrait = learner.portrait()
    return {
        "agent_id": agent_id,
        "settings": agent.settings,
        "threshold_per_hour": learner.threshold_per_hour,
        "offers_per_hour": portrait.offers_per_hour,
        "drift_ratio": agent.life.level.drift_ratio,
        "market_shifts": learner.shifts,
        "offers_seen": tally.offers_seen,
        "accepted": tally.accepted,
        "completed": tally.completed,
        "skipped": tally.skipped,
        "cancelled": tally.cancelled,
        "open_tasks": tally.open_tasks - overdue,
        "missing": tally.missing + overdue,
        "voided": tally.voided,
        "total_reward": tally.total_reward,
        "busy_s": tally.busy_s,
        "earned_per_hour": agent.earned_per_hour,
        "free_slots": agent.free_slots,
        "warnings": agent.warnings,
        "pay_curve": [cast(PayBand, structs.asdict(band)) for band in portrait.pay_curve],
        "learner": portrait.details,
    }


def summary_of(agent_id: str, summary: Summary | None) -> AgentSummary | UnreadableAgent:
    if summary is None:
        return {"agent_id": agent_id, "error": "its summary cannot be read"}
    fields: dict[str, Any] = structs.asdict(summary) | {"updated_at": time_text(summary.updated_at)}
    return cast(AgentSummary, {"agent_id": agent_id} | fields)
