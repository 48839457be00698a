"""Holds what Redis has against what the clients were told."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime
from enum import StrEnum
from itertools import accumulate, pairwise
from typing import NamedTuple

import msgspec

from loadtest.faults.ledger import Entry, Ledger, OfferSet, Spell
from loadtest.servers.polling import PATIENCE_S
from worthit.agent.account.calendar import Calendar
from worthit.agent.agent import Agent
from worthit.agent.errors import NotFoundError
from worthit.agent.tally import Tally
from worthit.agent.task import Task
from worthit.api.schemas.tasks import answer_to
from worthit.store.actions import Inspect
from worthit.store.options import Options
from worthit.store.store import Store, open_store
from worthit_client import Answer, IdleItem, OfferItem

PAGE = 500


class Breach(StrEnum):
    LOST = "lost"
    COUNTED_TWICE = "counted twice"
    TWO_ANSWERS = "two answers"
    OVERBOOKED = "overbooked"
    REFUSED = "refused"


class Finding(NamedTuple):
    breach: Breach
    detail: str


class Booking(NamedTuple):
    start: float
    end: float
    task_id: str


class Stored(NamedTuple):
    tally: Tally
    tasks: list[Task]
    slots: int
    calendar: list[Booking]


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
    for agent_id, (tally, tasks, slots, calendar) in stored.items():
        records = {task.id: task for task in tasks}
        found = [*_check_totals(by_agent[agent_id], tally, len(tasks))]
        found += _check_calendar(by_agent[agent_id], calendar, slots)
        for entry in by_agent[agent_id]:
            found += _check_task(entry, records.get(entry.answers[0].task_id))
        for offer_set in ledger.sets:
            if offer_set.agent_id == agent_id:
                found += _check_set(offer_set, records, slots)
        for spell in ledger.spells:
            if task := records.get(str(spell.ended_by["task_id"])):
                found += _check_spell(spell, task)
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
        ("open", sum(entry.is_open for entry in entries), tally.open_tasks + tally.missing),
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
    free_slots, is_for_now = offer_set.situation.get("free_slots"), tasks[0].offer.starts_at is None
    if is_for_now and len(chosen) > (slots if free_slots is None else free_slots):
        yield Finding(Breach.COUNTED_TWICE, f"the set of {ids[0]} was given one slot twice")


def _check_spell(spell: Spell, task: Task) -> Iterator[Finding]:
    """Each call begins or ends one stay in the record of the offer that came next."""
    calls: list[OfferItem | IdleItem] = [spell.opened_by, *spell.calls, spell.ended_by]
    times = [_unix_time(call["at"]) for call in calls]
    told = Counter((call["place"], at) for call, at in zip(calls, times, strict=True))
    stays, off_s = (task.idled.stays, task.idled.off_s) if task.idled else ([], 0.0)
    held = Counter((stay.place, at) for stay in stays for at in (stay.start, stay.end))
    gaps = zip(calls, pairwise(times), strict=False)
    paused_s = sum(end - start for call, (start, end) in gaps if call.get("off_duty"))
    if any(mark not in held for mark in told) or off_s < paused_s:
        yield Finding(Breach.LOST, f"the wait for {task.id} lacks an idle call")
    elif held.total() > told.total() or off_s > paused_s:
        yield Finding(Breach.COUNTED_TWICE, f"the wait for {task.id} has an idle call too many")


def _check_calendar(entries: list[Entry], calendar: list[Booking], slots: int) -> Iterator[Finding]:
    """It holds the advised bookings that have no report, each once and at its latest time."""
    told = [
        Booking(
            start := _unix_time(offer["starts_at"]),
            start + offer["duration_s"],
            str(offer["task_id"]),
        )
        for offer in (entry.offer for entry in entries if entry.is_open)
        if "starts_at" in offer
    ]
    for booking in Counter(told) - Counter(calendar):
        yield Finding(Breach.LOST, f"{booking.task_id} is not in the calendar at its time")
    for booking in Counter(calendar) - Counter(told):
        yield Finding(Breach.COUNTED_TWICE, f"{booking.task_id} holds a time that is not its own")
    changes = sorted([(each.start, 1) for each in told] + [(each.end, -1) for each in told])
    if (most := max(accumulate(change for _, change in changes), default=0)) > slots:
        yield Finding(Breach.OVERBOOKED, f"{most} bookings were advised at once, for {slots} slots")


def _unix_time(time: object) -> float:
    return datetime.fromisoformat(str(time)).timestamp()


def _without_tasks(agent: Agent, now: float) -> Stored:
    calendar = agent.life.timeline.calendar or Calendar()
    held = zip(calendar.held.starts.tolist(), calendar.bookings, strict=True)
    bookings = [Booking(start, each.end, each.task_id) for start, each in held]
    return Stored(agent.life.tally, [], agent.settings.slots, bookings)


async def _read_agent(store: Store, agent_id: str) -> Stored:
    try:
        stored = await store.run(agent_id, Inspect(_without_tasks))
    except NotFoundError:
        return Stored(Tally(), [], 1, [])
    tasks, serial = await store.history(agent_id, from_serial=None, limit=PAGE)
    while serial is not None:
        older, serial = await store.history(agent_id, from_serial=serial, limit=PAGE)
        tasks += older
    return stored._replace(tasks=tasks)
