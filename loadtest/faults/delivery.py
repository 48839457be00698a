"""Sends each request to any replica, again and again, until it is answered."""

import random
import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import httpx

from loadtest.faults.ledger import Ledger
from worthit_client import Client, UnavailableError, WorthitError

Item = TypeVar("Item")
Result = TypeVar("Result")

# Short, so that a client soon tries the other replica.
CLIENT_DEADLINE_S = 3.0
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


class Delivery:
    def __init__(
        self, urls: list[str], ledger: Ledger, draw: random.Random, ends_at: float
    ) -> None:
        self._ledger = ledger
        self._random = draw
        self._ends_at = ends_at
        self._replicas = [
            Client(url, deadline_s=CLIENT_DEADLINE_S, transport=CountingTransport(ledger))
            for url in urls
        ]

    def deliver(
        self,
        items: list[Item],
        send: Callable[[Client, list[Item]], Sequence[Result | WorthitError]],
    ) -> list[tuple[Item, Result]]:
        """Each item with its result. One that is refused goes in the ledger instead."""
        delivered = []
        while items:
            if time.monotonic() > self._ends_at:
                raise TimeoutError("the run's time is up")
            try:
                results = send(self._random.choice(self._replicas), items)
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

    def close(self) -> None:
        """Also ends the work under way."""
        self._ends_at = 0
        for replica in self._replicas:
            replica.close()
