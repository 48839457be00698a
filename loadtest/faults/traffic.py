"""Clients that offer, book, choose, amend, report, void, idle and repeat themselves."""

import itertools
import random
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, TypeVar, Unpack

from loadtest.faults.delivery import Delivery
from loadtest.faults.idler import Idler
from loadtest.faults.ledger import Entry, Ledger, OfferSet
from worthit_client import (
    Answer,
    Choice,
    Client,
    Guidance,
    IdleItem,
    OfferItem,
    Receipt,
    ReportItem,
    WorthitError,
)
from worthit_client.models import ReportFields, Situation, Task

T = TypeVar("T")

LONGEST_TASK_S, HIGHEST_PAY = 3600, 40
POLICIES: list[dict[str, Any]] = [
    {"name": "auto"},
    {"name": "known_reward"},
    {
        "name": "bandit",
        "horizon_s": 3_600_000,
        "max_duration_s": LONGEST_TASK_S,
        "min_reward": 0,
        "max_reward": HIGHEST_PAY,
        "noise_variance": 1,
    },
]
SETTINGS: list[dict[str, Any]] = [
    *({"policy": policy} for policy in POLICIES),
    {"policy": {"name": "auto"}, "slots": 6},
]
# These take only bookings, and all that fit, so that their calendars are always contested.
BOOKERS = {
    f"booker-{slots}": {"policy": {"name": "accept_all"}, "slots": slots} for slots in (1, 2, 5)
}
# All clients ask for the same few hours, which move on slowly. They come round again in a long run,
# so that no agent has too many open tasks.
BOOKED_AT = datetime(2024, 1, 1, tzinfo=UTC)
OPERATIONS_PER_HOUR, CONTESTED_HOURS, BOOKABLE_HOURS = 200, 4, 1000
# Half of the requests carry one item, and the others are batches: of three, or the largest.
SMALL_REQUESTS = (1, 1, 3)
SET_SIZES = (2, 3, 5)
SETS_PER_REQUEST, SPELLS_PER_REQUEST, BOOKINGS_PER_REQUEST = 0.25, 0.2, 0.25
# Mostly the service counts free slots itself.
FREE_SLOTS = (None, None, None, None, 0, 1)
# Each is a share of the tasks to which it can happen.
AMENDED, VOIDED, REPEATED = 0.1, 0.08, 0.15
UNREPORTED, SKIPPED, TAKEN_ANYWAY, TIPPED = 0.05, 0.1, 0.1, 0.1
MOVED, GIVEN_UP = 0.2, 0.25


class Dispatcher:
    """One client. All of them send for the same agents, through any replica.

    A task is changed only by the client that began it, so the last thing sent for it is the truth.
    """

    def __init__(
        self,
        name: str,
        urls: list[str],
        agents: list[str],
        idler: Idler,
        ledger: Ledger,
        ends_at: float,
        largest_batch: int,
    ) -> None:
        self._random = random.Random(name)
        self._task_ids = (f"{name}-{number}" for number in itertools.count())
        self._agents = agents
        self._idler = idler
        self._sizes = (*SMALL_REQUESTS, largest_batch)
        self._ledger = ledger
        self._delivery = Delivery(urls, ledger, self._random, ends_at)

    def work_until(self, operations: int) -> None:
        """Until all clients together have reached this many. Nothing is left unanswered."""
        while self._ledger.operations < operations:
            entries = self._offer_one_by_one()
            if self._random.random() < SETS_PER_REQUEST:
                entries += self._choose([self._new_set()])
            self._report(entries)
            if self._random.random() < BOOKINGS_PER_REQUEST:
                entries += self._book()
            self._ledger.finished.extend(entries)
            self._repeat(len(self._some(entries, REPEATED)))
            if self._random.random() < SPELLS_PER_REQUEST:
                self._idle()

    def close(self) -> None:
        """Also ends the work under way."""
        self._delivery.close()

    def _offer_one_by_one(self) -> list[Entry]:
        entries = self._propose(
            [
                {"agent_id": self._random.choice(self._agents), **self._task(), **self._situation()}
                for _ in range(self._random.choice(self._sizes))
            ]
        )
        self._propose(
            [
                entry.offer | {"quote": _other_pay(entry.offer["quote"]), "amend": True}
                for entry in self._some(entries, AMENDED)
            ]
        )
        return entries

    def _report(self, entries: list[Entry]) -> None:
        accepted = [entry for entry in entries if entry.accepted]
        passed_over = [entry for entry in entries if entry.offer_set and not entry.accepted]
        taken = self._some(accepted, 1 - UNREPORTED) + self._some(passed_over, TAKEN_ANYWAY)
        self._complete(
            [
                _report_on(entry, outcome="skipped")
                if self._random.random() < SKIPPED
                else _report_on(entry, reward=entry.offer["quote"])
                for entry in taken
            ]
        )
        self._complete(
            [
                _report_on(entry, reward=_other_pay(entry.offer["quote"]), amend=True)
                for entry in self._some(taken, TIPPED)
            ]
        )
        self._complete([_report_on(entry, outcome="void") for entry in self._some(entries, VOIDED)])

    def _repeat(self, count: int) -> None:
        """Any client's finished tasks again, as a platform that sends twice."""
        entries = self._random.choices(self._ledger.finished, k=count) if count else []
        self._propose([entry.offer for entry in entries if not entry.offer_set])
        self._choose([entry.offer_set for entry in entries if entry.offer_set])
        self._complete([entry.report for entry in entries if entry.report])

    def _book(self) -> list[Entry]:
        """Most stay open to the end, where the checker would see two that clash."""
        agent_id, when = self._random.choice(list(BOOKERS)), Situation(at=BOOKED_AT)
        tasks = [self._task() | self._hours() for _ in range(self._random.choice(SET_SIZES))]
        if self._random.random() < SETS_PER_REQUEST:
            entries = self._choose([OfferSet(agent_id, tasks, when)])
        else:
            entries = self._propose([{"agent_id": agent_id, **task, **when} for task in tasks])
            moved = self._some(entries, MOVED)
            self._propose([{**each.offer, **self._hours(), "amend": True} for each in moved])
        for outcome in ("skipped", "cancelled", "void"):
            held = [entry for entry in entries if entry.is_open]
            given_up = self._some(held, GIVEN_UP / 3)
            self._complete([_report_on(entry, outcome=outcome) for entry in given_up])
        return entries

    def _hours(self) -> Task:
        first = self._ledger.operations / OPERATIONS_PER_HOUR
        hour = (first + self._random.uniform(0, CONTESTED_HOURS)) % BOOKABLE_HOURS
        starts_at = BOOKED_AT + timedelta(minutes=round(60 * hour))
        return {"starts_at": starts_at.isoformat(), "duration_s": 60 * self._random.randint(30, 60)}

    def _idle(self) -> None:
        """After each call, any of the spell so far may come again, or one from before its offer."""
        earlier, spell = self._idler.latest, self._idler.next_spell()
        sent = earlier.calls[-2:] if earlier else []
        self._propose([] if earlier else [spell.opened_by])
        self._delivery.deliver(self._some(sent, REPEATED), _send_idle_calls)
        for call in spell.calls:
            sent.append(call)
            repeats = self._some(sent, REPEATED)
            self._delivery.deliver([call], _send_idle_calls)
            self._delivery.deliver(repeats, _send_idle_calls)
            self._ledger.count("idle_calls")
        self._propose([spell.ended_by])
        self._ledger.spells.append(spell)

    def _new_set(self) -> OfferSet:
        tasks = [self._task() for _ in range(self._random.choice(SET_SIZES))]
        return OfferSet(self._random.choice(self._agents), tasks, self._situation())

    def _task(self) -> Task:
        return {
            "task_id": next(self._task_ids),
            "duration_s": self._random.uniform(60, LONGEST_TASK_S),
            # In quarters, so that sums are exact in any order.
            "quote": self._random.randint(4, 4 * HIGHEST_PAY) / 4,
        }

    def _situation(self) -> Situation:
        return {
            "waited_s": self._random.expovariate(1 / 300),
            "free_slots": self._random.choice(FREE_SLOTS),
        }

    def _some(self, items: list[T], share: float) -> list[T]:
        return [item for item in items if self._random.random() < share]

    def _propose(self, offers: list[OfferItem]) -> list[Entry]:
        answered = self._delivery.deliver(offers, _send_offers)
        return [self._ledger.answered(offer, answer) for offer, answer in answered]

    def _choose(self, sets: list[OfferSet]) -> list[Entry]:
        return [
            entry
            for offer_set in sets
            for _, choice in self._delivery.deliver([offer_set], _send_sets)
            for entry in self._ledger.chose(offer_set, choice)
        ]

    def _complete(self, reports: list[ReportItem]) -> None:
        for report, receipt in self._delivery.deliver(reports, _send_reports):
            self._ledger.received(report, receipt)


def _other_pay(pay: float | None) -> float:
    """Half the range away, so that an amended offer often gets the other answer."""
    return ((pay or 0.0) + HIGHEST_PAY / 2) % HIGHEST_PAY


def _report_on(entry: Entry, **fields: Unpack[ReportFields]) -> ReportItem:
    return {"agent_id": entry.offer["agent_id"], "task_id": entry.answers[0].task_id, **fields}


def _send_offers(client: Client, offers: list[OfferItem]) -> Sequence[Answer | WorthitError]:
    return client.propose_batch(offers) if offers[1:] else [client.propose(**offers[0])]


def _send_sets(client: Client, sets: list[OfferSet]) -> list[Choice]:
    return [client.choose(each.agent_id, each.tasks, **each.situation) for each in sets]


def _send_reports(client: Client, reports: list[ReportItem]) -> Sequence[Receipt | WorthitError]:
    return client.complete_batch(reports) if reports[1:] else [client.complete(**reports[0])]


def _send_idle_calls(client: Client, calls: list[IdleItem]) -> Sequence[Guidance | WorthitError]:
    return client.idle_batch(calls) if calls[1:] else [client.idle(**calls[0])]
