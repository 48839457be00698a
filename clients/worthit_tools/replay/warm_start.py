"""Teaches a log to a live agent, or to a whole group, so that it does not start from nothing."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from worthit.agent.settings import MAX_ID_LENGTH
from worthit_client import Client, NotFoundError
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Ints
from worthit_tools.logs.text import counted, quoted
from worthit_tools.play import Offers
from worthit_tools.replay.teaching.lessons import Lesson, lessons_of
from worthit_tools.replay.teaching.progress import not_yet_taught
from worthit_tools.replay.teaching.sending import LARGEST_BATCH, check_answers, send
from worthit_tools.terminal import progress_bar

# A batch's offers all come before its reports, so it stays a small part of what is already known.
BATCH_SHARE = 0.05
# The last tasks go one by one, or the agent would be left with a warning that reports are missing.
LAST_IN_TURN = 40
# Each agent of a batch is a commit of its own, and the service has a deadline for them all.
AGENTS_A_BATCH = 50


@dataclass(frozen=True, kw_only=True)
class Terms:
    """What a new agent or group starts with. One that exists keeps its own."""

    timezone: str
    slots: int
    cost_per_distance: float
    cost_was_asked_for: bool

    @property
    def settings(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in ("timezone", "slots", "cost_per_distance")}

    def check(self, whose: str, settings: Mapping[str, Any]) -> None:
        """A flag that would have no effect must not seem to have one."""
        if self.slots not in (1, slots := settings["slots"]):
            raise UserError(f"{whose} has {counted(slots, 'slot')}, not {self.slots}")
        cost = settings["cost_per_distance"]
        if self.cost_was_asked_for and cost != self.cost_per_distance:
            raise UserError(
                f"{whose} has a cost_per_distance of {cost:g}, not {self.cost_per_distance:g}. "
                "Nothing was taught. Change that setting first, or leave out --cost-per-distance"
            )


@dataclass(frozen=True)
class WarmStart:
    agent_id: str
    taught: int
    already_known: int
    threshold_per_hour: float
    cost_per_distance: float


@dataclass(frozen=True)
class GroupStart:
    group_id: str
    agents: int
    taught: int
    already_known: int


def warm_start(client: Client, agent_id: str, log: Log, offers: Offers, terms: Terms) -> WarmStart:
    _check_dates(log)
    lessons = list(lessons_of(agent_id, log, offers, np.arange(len(log)), terms.slots))
    if agent := _find(client, agent_id):
        terms.check(f"agent {quoted(agent_id)}", agent["settings"])
        new = not_yet_taught(client, agent_id, agent["offers_seen"], lessons)
    else:
        client.configure_agent(agent_id, terms.settings)
        new = lessons
    _teach(client, [new])
    agent = client.get_agent(agent_id)
    threshold, cost = agent["threshold_per_hour"], agent["settings"]["cost_per_distance"]
    return WarmStart(agent_id, len(new), len(lessons) - len(new), threshold, cost)


def warm_start_group(
    client: Client, group_id: str, log: Log, offers: Offers, terms: Terms
) -> GroupStart:
    """Each agent of the log becomes a member, under its name there, and learns its own tasks."""
    _check_dates(log)
    members = _members(log)
    with progress_bar("Looking the agents up", None):
        agents = {agent_id: _find(client, agent_id) for agent_id in members}
    for agent_id, agent in agents.items():
        if agent and agent["settings"]["group"] != group_id:
            raise UserError(
                f"agent {quoted(agent_id)} exists and is not in group {quoted(group_id)}, so it "
                "may be someone else. Nothing was taught. Put it in the group, or leave its rows "
                "out with --where"
            )
        if agent:
            terms.check(f"agent {quoted(agent_id)}", agent["settings"])
    new = []
    for agent_id, rows in members.items():
        lessons = list(lessons_of(agent_id, log, offers, rows, slots=1))
        if agent := agents[agent_id]:
            lessons = not_yet_taught(client, agent_id, agent["offers_seen"], lessons)
        for lesson in lessons:
            lesson.offer["group"] = group_id
        new.append(lessons)
    try:
        terms.check(f"group {quoted(group_id)}", client.get_group(group_id)["settings"])
    except NotFoundError:
        client.configure_group(group_id, terms.settings)
    _teach(client, new)
    taught, named = sum(map(len, new)), sum(map(len, members.values()))
    return GroupStart(group_id, len(members), taught, named - taught)


def _check_dates(log: Log) -> None:
    if log.date_order_is_open:
        raise UserError(
            "a task is known again by its date, and these dates can be read with day and month in "
            "more than one order; choose with --date-order dmy, mdy or ymd"
        )


def _members(log: Log) -> dict[str, Ints]:
    """Each agent's rows. A row that names none is left out."""
    if log.agent is None:
        raise UserError(
            "--as-group needs to know whose each task was; name the column with --agent"
        )
    order = np.argsort(log.agent.codes, kind="stable")
    runs = np.split(order, np.flatnonzero(np.diff(log.agent.codes[order])) + 1)
    members = {name: rows for rows in runs if (name := log.agent[rows[0]])}
    for name in members:
        if len(name) > MAX_ID_LENGTH:
            raise UserError(f"an agent's id has at most {MAX_ID_LENGTH} characters: {quoted(name)}")
    return members


def _find(client: Client, agent_id: str) -> Mapping[str, Any] | None:
    try:
        return client.get_agent(agent_id)
    except NotFoundError:
        return None


def _teach(client: Client, by_agent: list[list[Lesson]]) -> None:
    """Several agents move on together, so that a large fleet takes few requests."""
    total = sum(map(len, by_agent))
    with progress_bar(f"Teaching {counted(total, 'task')}", total) as advance:
        for first in range(0, len(by_agent), AGENTS_A_BATCH):
            together = map(_in_steps, by_agent[first : first + AGENTS_A_BATCH])
            for steps in zip_longest(*together, fillvalue=[]):
                lessons = list(chain.from_iterable(steps))
                for start in range(0, len(lessons), LARGEST_BATCH):
                    advance(_teach_batch(client, lessons[start : start + LARGEST_BATCH]))


def _teach_batch(client: Client, batch: list[Lesson]) -> int:
    check_answers(batch, send(client.propose_batch, [lesson.offer for lesson in batch]))
    check_answers(batch, send(client.complete_batch, [lesson.report for lesson in batch]))
    return len(batch)


def _in_steps(lessons: list[Lesson]) -> Iterator[list[Lesson]]:
    done = 0
    while done < len(lessons):
        size = min(BATCH_SHARE * done, LARGEST_BATCH, len(lessons) - done - LAST_IN_TURN)
        step = lessons[done : done + max(math.ceil(size), 1)]
        yield step
        done += len(step)
