"""Thresholds and drift by group, worked out ahead so that a scrape reads one key."""

import math
import statistics

import numpy as np
from msgspec import DecodeError, Struct, json

from worthit.store import keys
from worthit.store.activity import ACTIVE_S, UNGROUPED, Activity
from worthit.store.errors import UnavailableError
from worthit.store.keys import AgentKeys
from worthit.store.redis.command import Command
from worthit.store.redis.database import Database
from worthit.store.summary import Summary, decode_summary

QUANTILES = (0.1, 0.5, 0.9)
RESURVEY_QUIET_GROUPS_S = 60


class GroupSurvey(Struct):
    agents: int
    thresholds_per_hour: list[float]
    """One for each of `QUANTILES`."""
    drift_ratio: float | None
    surveyed_at: float


class Survey(Struct):
    groups: dict[str, GroupSurvey] = {}
    groups_left_out: int = 0


async def read_summaries(database: Database, agent_ids: list[str]) -> list[object]:
    """Each agent's stored summary, None if it does not exist, or an error."""
    return await database.attempt(
        [Command.on("HGET", AgentKeys.of(name).state, "summary") for name in agent_ids]
    )


async def read_survey(database: Database) -> Survey:
    stored = await database.call(Command.on("GET", keys.GAUGES))
    try:
        return json.decode(stored, type=Survey) if stored else Survey()
    except DecodeError:
        return Survey()


async def update_survey(
    database: Database, activity: Activity, active: dict[str, float], max_groups: int, now: float
) -> None:
    stored = await read_survey(database)
    last = stored.groups
    # A listed group keeps its place, so that made-up group names cannot churn the series.
    listed = sorted(active, key=lambda name: (name != UNGROUPED, name not in last))[:max_groups]
    survey = Survey(groups_left_out=len(active) - len(listed))
    for name in listed:
        found = last.get(name)
        # Activity is stamped a moment before it is published, hence the margin.
        if found is None or found.surveyed_at < max(
            active[name] + database.deadline_s, now - RESURVEY_QUIET_GROUPS_S
        ):
            members = await listed_members(database, activity, name, since=now - ACTIVE_S)
            found = _survey_of(list(members.values()), now)
        if found is not None:
            survey.groups[name] = found
    if survey != stored:
        # Nobody surveys a fleet that has gone quiet, so the survey ends with its last active group.
        keep_s = max(math.ceil(max(active.values()) + ACTIVE_S - now), 1)
        await database.call(Command.on("SET", keys.GAUGES, json.encode(survey), "EX", keep_s))


async def present_members(database: Database, activity: Activity, group: str) -> dict[str, Summary]:
    """The listed members that have something to give their group."""
    members = await listed_members(database, activity, group)
    return {agent_id: summary for agent_id, summary in members.items() if summary.offers_seen}


async def listed_members(
    database: Database, activity: Activity, group: str, since: float = 0
) -> dict[str, Summary]:
    """A group's recent members, latest first. Those that were erased or moved are struck off."""
    agent_ids = await activity.members(group, since)
    members, gone = {}, []
    for agent_id, stored in zip(agent_ids, await read_summaries(database, agent_ids), strict=True):
        if isinstance(stored, UnavailableError):
            raise stored
        summary = decode_summary(stored)
        if summary is not None and (summary.group or UNGROUPED) == group:
            members[agent_id] = summary
        elif summary is not None or stored is None:
            gone.append(agent_id)
    if gone:
        await activity.drop(group, gone)
    return members


def _survey_of(members: list[Summary], now: float) -> GroupSurvey | None:
    if not members:
        return None
    thresholds = np.quantile([member.threshold_per_hour for member in members], QUANTILES)
    ratios = [member.drift_ratio for member in members if member.drift_ratio is not None]
    drift_ratio = statistics.median(ratios) if ratios else None
    return GroupSurvey(len(members), thresholds.tolist(), drift_ratio, now)
