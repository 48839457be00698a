"""The fleet's gauges. They come from Redis, so every worker and replica shows the same."""

import asyncio
from collections.abc import Iterable
from itertools import product

from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from worthit.store.activity import UNGROUPED
from worthit.store.errors import UnavailableError, UnreadableError
from worthit.store.impact.stored import Computed, read_impacts
from worthit.store.store import Store
from worthit.store.summary import Summary
from worthit.store.survey import QUANTILES, Survey, read_survey

GAINS = ("measured_gain", "gain_on_earned", "gain_on_everything")


class Gauges(Collector):
    """Without a survey, Redis is down, and only that is shown."""

    def __init__(
        self,
        survey: Survey | None,
        watched: dict[str, Summary | None],
        impacts: dict[str, Computed],
    ) -> None:
        self._survey, self._impacts = survey, impacts
        self._watched = {name: summary for name, summary in watched.items() if summary}

    @classmethod
    async def read(cls, store: Store, watched: list[str]) -> "Gauges":
        """Costs the same at any size of fleet."""
        try:
            async with asyncio.timeout(store.options.deadline_s):
                await store.ping(every_master=True)
                survey = await read_survey(store.database)
                impacts = await read_impacts(store.database, survey.groups.keys() - {UNGROUPED})
                return cls(survey, await store.summaries(watched), impacts)
        except (UnavailableError, UnreadableError, TimeoutError):
            return cls(None, {}, {})

    def collect(self) -> Iterable[Metric]:
        up = self._survey is not None
        yield GaugeMetricFamily("worthit_redis_up", "Whether every Redis master answers.", up)
        if self._survey is not None:
            yield from _of_groups(self._survey)
            yield _of_impacts(self._impacts)
            yield from _of_agents(self._watched)


def _of_groups(survey: Survey) -> Iterable[Metric]:
    thresholds = Metric(
        "worthit_threshold_per_hour", "Thresholds of a group's active agents.", "summary"
    )
    drift = _gauge("threshold_drift_ratio", "Recent threshold over its longer-run level.", "group")
    sizes = _gauge("surveyed_agents", "Active agents behind a group's gauges.", "group")
    for name, group in survey.groups.items():
        for quantile, threshold in zip(QUANTILES, group.thresholds_per_hour, strict=True):
            labels = {"group": name, "quantile": str(quantile)}
            thresholds.add_sample(thresholds.name, labels, threshold)
        if group.drift_ratio is not None:
            drift.add_metric([name], group.drift_ratio)
        sizes.add_metric([name], group.agents)
    left_out = _gauge("groups_left_out", "Active groups that have no series, because of the cap.")
    left_out.add_metric([], survey.groups_left_out)
    return thresholds, drift, sizes, left_out


def _of_impacts(impacts: dict[str, Computed]) -> Metric:
    meaning = "What the advice gains in a group, with the ends of its 95% range."
    gains = _gauge("gain_per_hour", meaning, "group", "figure", "bound")
    for group, name in product(sorted(impacts), GAINS):
        if figure := getattr(impacts[group].impact, name):
            gains.add_metric([group, name, "low"], figure.low)
            gains.add_metric([group, name, "middle"], figure.per_hour)
            gains.add_metric([group, name, "high"], figure.high)
    return gains


def _of_agents(watched: dict[str, Summary]) -> Iterable[Metric]:
    thresholds = _gauge("agent_threshold_per_hour", "A watched agent's threshold.", "agent")
    drift = _gauge("agent_threshold_drift_ratio", "A watched agent's drift.", "agent")
    for name, summary in watched.items():
        thresholds.add_metric([name], summary.threshold_per_hour)
        if summary.drift_ratio is not None:
            drift.add_metric([name], summary.drift_ratio)
    return (thresholds, drift) if watched else ()


def _gauge(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"worthit_{name}", meaning, labels=labels)
