"""Reads /metrics as Prometheus would, and waits for what shows there only after a while."""

import time
from collections.abc import Callable
from typing import TypeVar

import httpx
from prometheus_client.parser import text_string_to_metric_families

T = TypeVar("T")

PATIENCE_S = 60


def until(condition: Callable[[], T]) -> T:
    """The condition's first true value."""
    gives_up_at = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < gives_up_at, f"still {result!r} after {PATIENCE_S} s"
        time.sleep(0.05)
    return result


class Scrape:
    """Metric names are given without their `worthit_`."""

    def __init__(self, http: httpx.Client) -> None:
        self.text = http.get("/metrics").raise_for_status().text
        families = text_string_to_metric_families(self.text)
        self.samples = [sample for family in families for sample in family.samples]

    def total(self, name: str, **labels: str) -> float:
        return sum(sample.value for sample in self._matching(name, labels))

    def by(self, label: str, name: str, **labels: str) -> dict[str, float]:
        return {sample.labels[label]: sample.value for sample in self._matching(name, labels)}

    def _matching(self, name, labels):
        return [
            sample
            for sample in self.samples
            if sample.name == f"worthit_{name}" and labels.items() <= sample.labels.items()
        ]
