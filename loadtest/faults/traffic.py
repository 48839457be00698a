"""Clients that offer, report and repeat themselves, and retry until they are answered."""

import itertools
import random
import time
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import httpx

from loadtest.faults.ledger import Ledger
from worthit_client import (
    Answer,
    Client,
    OfferItem,
    Receipt,
    ReportItem,
    UnavailableError,
    WorthitError,
)

Item = TypeVar("Item", OfferItem, ReportItem)
Result = TypeVar("Result", Answer, Receipt)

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
# Half of the requests carry one item, and the others are batches.
REQUEST_SIZES = (1, 1, 3, 8)
REPEATS_PER_TASK = 0.15
# Short, so that a client soon tries the other replica.
CLIENT_DEADLINE_S = 1.0
OWN_FAULT = 500


class CountingTransport(httpx.HTTPTransport):
    """Counts every try, since the SDK hides its retries."""

    def __init__(self, ledger: Ledger) -> None:
        # Making a TLS context is slow, and loopback needs none.
        super().__init__(verify=False)
        self._ledger = ledger

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        self._ledger.count("requests")
        try:
            response = super().handle_request(request)
        except httpx.TransportError:
            self._ledger.count("unanswered")
            raise
        if response.status_code == httpx.codes.SERVICE_UNAVAILABLE:
            self._ledger.count("unavailable")
        return response


class Dispatcher:
    """One client. All of them send for the same agents, through any replica."""

    def __init__(
        self, name: str, urls: list[str], agents: list[str], ledger: Ledger, ends_at: float
    ) -> None:
        self._random = random.Random(name)
        self._task_ids = (f"{name}-{number}" for number in itertools.count())
        self._agents = agents
        self._ledger = ledger
        self._ends_at = ends_at
        self._replicas = [
            Client(url, deadline_s=CLIENT_DEADLINE_S, transport=CountingTransport(ledger))
            for url in urls
        ]

    def work_until(self, operations: int) -> None:
        """Until all clients together have reached this many. Nothing is left unanswered."""
        while self._ledger.operations < operations:
            offers = [self._new_offer() for _ in range(self._random.choice(REQUEST_SIZES))]
            accepted = self._propose(offers)
            self._complete([self._report_on(offer) for offer in accepted])
            self._repeat(sum(self._random.random() < REPEATS_PER_TASK for _ in offers))

    def close(self) -> None:
        """Also ends the work under way."""
        self._ends_at = 0
        for replica in self._replicas:
            replica.close()

    def _new_offer(self) -> OfferItem:
        return {
            "agent_id": self._random.choice(self._agents),
            "task_id": next(self._task_ids),
            "duration_s": self._random.uniform(60, LONGEST_TASK_S),
            "quote": self._pay(),
            "waited_s": self._random.expovariate(1 / 300),
        }

    def _report_on(self, offer: OfferItem) -> ReportItem:
        return {
            "agent_id": offer["agent_id"],
            "task_id": str(offer["task_id"]),
            "reward": offer["quote"],
        }

    def _pay(self) -> float:
        """In quarters, so that sums are exact in any order."""
        return self._random.randint(4, 4 * HIGHEST_PAY) / 4

    def _repeat(self, count: int) -> None:
        """Any client's earlier tasks again, as a platform that sends twice."""
        entries = self._random.choices(self._ledger.entries, k=count) if count else []
        self._propose([entry.offer for entry in entries])
        self._complete([entry.report for entry in entries if entry.report])

    def _propose(self, offers: list[OfferItem]) -> list[OfferItem]:
        """The offers that were accepted."""
        answered = self._deliver(offers, Client.propose, Client.propose_batch)
        for offer, answer in answered:
            self._ledger.answered(offer, answer)
        return [offer for offer, answer in answered if answer.accepted]

    def _complete(self, reports: list[ReportItem]) -> None:
        for report, receipt in self._deliver(reports, Client.complete, Client.complete_batch):
            self._ledger.received(report, receipt)

    def _deliver(
        self,
        items: list[Item],
        send_one: Callable[..., Result],
        send_many: Callable[[Client, list[Item]], Sequence[Result | WorthitError]],
    ) -> list[tuple[Item, Result]]:
        delivered = []
        while items:
            if time.monotonic() > self._ends_at:
                raise TimeoutError("the run's time is up")
            replica = self._random.choice(self._replicas)
            results: Sequence[Result | WorthitError]
            try:
                results = (
                    send_many(replica, items) if items[1:] else [send_one(replica, **items[0])]
                )
            except WorthitError as error:
                results = [error] * len(items)
            sent, items = items, []
            for item, result in zip(sent, results, strict=True):
                if not isinstance(result, WorthitError):
                    delivered.append((item, result))
                elif isinstance(result, UnavailableError) and result.status != OWN_FAULT:
                    items.append(item)
                else:
                    self._ledger.refused(item, result)
        return delivered
