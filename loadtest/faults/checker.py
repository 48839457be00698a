"""Holds what Redis has against what the clients were told."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import msgspec

from loadtest.faults.ledger import Entry, Ledger, OfferSet
from loadtest.servers.polling import PATIENCE_S
from worthit.agent.errors import NotFoundError
from worthit.agent.tally import Tally
from worthit.agent.task import Task
from worthit.api.schemas.tasks import answer_to
from worthit.store.actions import Inspect
from worthit.store.options import Options
from worthit.store.store import Store, open_store
from worthit_client import Answer

PAGE = 500


class Breach(StrEnum):
    LOST = "lost"
    COUNTED_TWICE = "counted twice"
    TWO_ANSWERS = "two answers"
    REFUSED = "refused"


class Finding(NamedTuple):
    breach: Breach
    detail: str


class Stored(NamedTuple):
    tally: Tally
    tasks: list[Task]
    slots: int = 1


async def read_back(redis_url: str, agents: list[str]) -> dict[str, Stored]:
    """Through a new store, so that no worker's cache has a say."""
    async with open_store(redis_url, Options(deadline_s=PATIENCE_S)) as store:
        return {agent_id: await _read_agent(store, agent_id) for agent_id in agents}


def check(ledger: Ledger, stored: dict[str, Stored]) -> list[Finding]:
    """Every request was retried until it was answered, so the two sides must match exactly."""
    by_agent: dict[str, list[Entry]] = defaultdict(list)
    for entry in ledger.entries:
        by_agent[entry.offer["agent_id"]].append(entry)
    findings = [Finding(Breach.REFUSED, refusal) for refusal in ledger.refusals]
    for agent_id, (tally, tasks, slots) in stored.items():
        records = {task.id: task for task in tasks}
        found = [*_check_totals(by_agent[agent_id], tally, len(tasks))]
        for entry in by_agent[agent_id]:
            found += _check_task(entry, records.get(entry.answers[0].task_id))
        for offer_set in ledger.sets:
            if offer_set.agent_id == agent_id:
                found += _check_set(offer_set, records, slots)
        findings += [Finding(breach, f"{agent_id}: {detail}") for breach, detail in found]
    return findings


def _check_totals(entries: list[Entry], tally: Tally, records: int) -> Iterator[Finding]:
    outcomes = Counter(entry.outcome for entry in entries)
    standing = [entry for entry in entries if entry.outcome != "void"]
    accepted = [entry for entry in standing if entry.accepted]
    for name, told, held in (
        ("records", len(entries), records),
        ("offers", len(standing), tally.offers_seen),
        ("accepted", len(accepted), tally.accepted),
        ("open", sum(entry.report is None for entry in accepted), tally.open_tasks + tally.missing),
        ("completed", outcomes["completed"], tally.completed),
        ("skipped", outcomes["skipped"], tally.skipped),
        ("voided", outcomes["void"], tally.voided),
        ("pay", sum(entry.reward for entry in entries), tally.total_reward),
    ):
        if held != told:
            breach = Breach.LOST if held < told else Breach.COUNTED_TWICE
            yield Finding(breach, f"{name}: {told} acknowledged, {held} stored")


def _check_task(entry: Entry, task: Task | None) -> Iterator[Finding]:
    task_id = entry.offer["task_id"]
    if task is None:
        yield Finding(Breach.LOST, f"{task_id} was answered, and has no record")
        return
    if task.offer.quote != entry.offer["quote"]:
        yield Finding(Breach.LOST, f"{task_id} was amended, and its record has another quote")
    recorded = msgspec.convert(answer_to(task), Answer)
    if len(answers := {*entry.answers, recorded}) > 1:
        yield Finding(Breach.TWO_ANSWERS, f"{task_id} has {len(answers)} answers")
    held = (task.report.ending, task.report.reward) if task.report else (None, 0.0)
    if held != (entry.outcome, entry.reward):
        yield Finding(Breach.LOST, f"{task_id}'s record lacks its latest report")
    if sum(receipt.status != "duplicate" for receipt in entry.receipts) > 1:
        yield Finding(Breach.COUNTED_TWICE, f"{task_id}'s report was recorded more than once")


def _check_set(offer_set: OfferSet, records: dict[str, Task], slots: int) -> Iterator[Finding]:
    """A set is one commit, so no other offer comes between its own."""
    ids = [str(task["task_id"]) for task in offer_set.tasks]
    tasks = sorted((records[each] for each in ids if each in records), key=lambda t: t.serial)
    if len(tasks) < len(ids):
        return
    if tasks[-1].serial - tasks[0].serial >= len(tasks):
        yield Finding(Breach.COUNTED_TWICE, f"the set of {ids[0]} came as several arrivals")
    chosen = [task.id for task in tasks if task.verdict.accept]
    if any(told != chosen for told in offer_set.chosen):
        yield Finding(Breach.TWO_ANSWERS, f"the set of {ids[0]} has several choices")
    free_slots = offer_set.situation["free_slots"]
    if len(chosen) > (slots if free_slots is None else free_slots):
        yield Finding(Breach.COUNTED_TWICE, f"the set of {ids[0]} was given one slot twice")


async def _read_agent(store: Store, agent_id: str) -> Stored:
    try:
        tally, slots = await store.run(
            agent_id, Inspect(lambda agent, now: (agent.life.tally, agent.settings.slots))
        )
    except NotFoundError:
        return Stored(Tally(), [])
    tasks, serial = await store.history(agent_id, from_serial=None, limit=PAGE)
    while serial is not None:
        older, serial = await store.history(agent_id, from_serial=serial, limit=PAGE)
        tasks += older
    return Stored(tally, tasks, slots)
