"""What the clients were told. It is all that the checker believes."""

import threading
from collections import Counter
from dataclasses import dataclass, field

from worthit_client import Answer, OfferItem, Receipt, ReportItem, WorthitError


@dataclass
class Entry:
    """One task: what was sent for it, and every acknowledgement."""

    offer: OfferItem
    answers: list[Answer] = field(default_factory=list)
    report: ReportItem | None = None
    receipts: list[Receipt] = field(default_factory=list)


class Ledger:
    """Shared by the clients' threads."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.refusals: list[str] = []
        """Every request of the run is valid, so each of these is a failure."""
        self.counts: Counter[str] = Counter()
        self._by_task: dict[str | None, Entry] = {}
        self._lock = threading.Lock()

    @property
    def operations(self) -> int:
        """Offers and reports that were acknowledged, not counting their repeats."""
        return self.counts["offers"] + self.counts["reports"]

    def answered(self, offer: OfferItem, answer: Answer) -> None:
        with self._lock:
            entry = self._by_task.setdefault(offer["task_id"], Entry(offer))
            if not entry.answers:
                self.entries.append(entry)
            self.counts["repeats" if entry.answers else "offers"] += 1
            entry.answers.append(answer)

    def received(self, report: ReportItem, receipt: Receipt) -> None:
        with self._lock:
            entry = self._by_task[report["task_id"]]
            self.counts["repeats" if entry.receipts else "reports"] += 1
            entry.report = report
            entry.receipts.append(receipt)

    def refused(self, item: OfferItem | ReportItem, error: WorthitError) -> None:
        self.refusals.append(f"{item['agent_id']}, {item['task_id']}: {error.status} {error}")

    def count(self, what: str) -> None:
        with self._lock:
            self.counts[what] += 1
