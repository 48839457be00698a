"""What the clients were told. It is all that the checker believes."""

import threading
from collections import Counter
from dataclasses import dataclass, field

from worthit_client import Answer, Choice, IdleItem, OfferItem, Receipt, ReportItem, WorthitError
from worthit_client.models import Situation, Task

OPERATIONS = ("offers", "amended_offers", "reports", "amended_reports", "voids", "idle_calls")


@dataclass
class OfferSet:
    """The offers of one `/choose`, and what each acknowledgement said was chosen."""

    agent_id: str
    tasks: list[Task]
    situation: Situation
    chosen: list[list[str]] = field(default_factory=list)


@dataclass(slots=True)
class Entry:
    """One task: the latest offer and report sent for it, and every acknowledgement of those."""

    offer: OfferItem
    offer_set: OfferSet | None = None
    answers: list[Answer] = field(default_factory=list)
    report: ReportItem | None = None
    receipts: list[Receipt] = field(default_factory=list)

    @property
    def accepted(self) -> bool:
        return self.answers[0].accepted

    @property
    def is_open(self) -> bool:
        return self.accepted and self.report is None

    @property
    def outcome(self) -> str | None:
        return self.report.get("outcome", "completed") if self.report else None

    @property
    def reward(self) -> float:
        return (self.report.get("reward") if self.report else None) or 0.0


@dataclass
class Spell:
    """The idle calls between two offers of one agent, all acknowledged."""

    opened_by: OfferItem
    calls: list[IdleItem]
    ended_by: OfferItem


class Ledger:
    """Shared by the clients' threads."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.finished: list[Entry] = []
        """Those that will not change again, so that any client may repeat them."""
        self.sets: list[OfferSet] = []
        self.spells: list[Spell] = []
        self.refusals: list[str] = []
        """Every request of the run is valid, so each of these is a failure."""
        self.counts: Counter[str] = Counter()
        self._by_task: dict[str, Entry] = {}
        self._lock = threading.Lock()

    @property
    def operations(self) -> int:
        """All that was acknowledged, not counting repeats."""
        return sum(self.counts[kind] for kind in OPERATIONS)

    def answered(self, offer: OfferItem, answer: Answer, of: OfferSet | None = None) -> Entry:
        with self._lock:
            entry = self._by_task.setdefault(answer.task_id, Entry(offer, of))
            if not entry.answers:
                self.entries.append(entry)
                self.counts["offers"] += 1
                self.counts["bookings"] += "starts_at" in offer
            elif offer != entry.offer:
                entry.offer, entry.answers = offer, []
                self.counts["amended_offers"] += 1
            else:
                self.counts["repeats"] += 1
            entry.answers.append(answer)
            return entry

    def chose(self, offer_set: OfferSet, choice: Choice) -> list[Entry]:
        with self._lock:
            if not offer_set.chosen:
                self.sets.append(offer_set)
                self.counts["sets"] += 1
            offer_set.chosen.append(choice.chosen)
        return [
            self.answered({"agent_id": offer_set.agent_id, **task}, answer, offer_set)
            for task, answer in zip(offer_set.tasks, choice.answers, strict=True)
        ]

    def received(self, report: ReportItem, receipt: Receipt) -> None:
        with self._lock:
            entry = self._by_task[report["task_id"]]
            if report == entry.report:
                self.counts["repeats"] += 1
            else:
                kind = "amended_reports" if entry.report else "reports"
                entry.report, entry.receipts = report, []
                self.counts["voids" if entry.outcome == "void" else kind] += 1
            entry.receipts.append(receipt)

    def refused(self, item: object, error: WorthitError) -> None:
        self.refusals.append(f"{item}: {error.status} {error}")

    def count(self, what: str) -> None:
        with self._lock:
            self.counts[what] += 1
