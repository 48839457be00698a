"""A table in words that a person can use: rates, thresholds and evidence by hour and place."""

import numpy as np
from h3.api import basic_int as h3
from typing_extensions import TypedDict  # pydantic reads no other before Python 3.12

from worthit.learners.auto.tuning import USUAL_TUNING
from worthit.learners.auto.value.outlook.stored import (
    USUAL_DESTINATION,
    USUAL_START,
    Stored,
)
from worthit.learners.base import Place
from worthit.learners.quantities import HOUR_S


class HourView(TypedDict):
    """One local hour. `weekday` is null unless weekdays differ; Monday is 0."""

    weekday: int | None
    hour: int
    offers_per_hour: float
    threshold_per_hour: float
    offers: int


class _Figures(TypedDict):
    offers_per_hour: float
    threshold_per_hour: float
    value: float


class _Whereabouts(TypedDict):
    label: str | None
    cell: str | None
    lat: float | None
    lon: float | None
    outline: list[list[float]] | None


class PlaceHour(_Figures):
    """One place at one local hour."""

    hour: int


class PlaceView(_Whereabouts, _Figures):
    """A label, or an H3 cell with its centre and its corners as [lat, lon].

    `threshold_per_hour` is what a task of the usual length and destination must pay here.
    `value` is what being free here is worth, against the usual destination.
    """

    offers: int
    waits: int
    members: int
    hours: list[PlaceHour]


class View(TypedDict):
    """What time is worth by hour and place. Each `by_` says whether that was found to matter."""

    timezone: str
    offers: int
    members: int
    by_hour: bool
    by_weekday: bool
    by_place: bool
    offers_per_hour: float
    threshold_per_hour: float
    hours: list[HourView]
    places: list[PlaceView]


def describe(stored: Stored) -> View:
    evidence = stored.evidence
    offers = np.array(evidence.offers_by_hour)
    hours = np.arange(len(offers))
    rates = HOUR_S * np.exp(stored.log_offers_per_s.rows())[hours % len(stored.pay_by_hour)]
    steps = len(stored.earned) - 1
    first_step = np.round(hours * HOUR_S / stored.step_s).astype(np.intp) % steps
    last_step = first_step + round(HOUR_S / stored.step_s)
    earned = np.array(stored.earned)
    thresholds = np.maximum(earned[last_step] - earned[first_step], 0)
    values = stored.values.rows()[:, np.r_[: len(evidence.offers), USUAL_START:0]]
    values = (values[first_step] + values[last_step]) / 2
    values -= values[:, [USUAL_DESTINATION]]
    local = np.maximum(thresholds[:, None] + values * HOUR_S / stored.task_s, 0)

    # A week is folded into a day, and the day into one figure, by where the offers came.
    weights = (offers + 1e-9).reshape(-1, 24, 1) * np.ones(rates.shape[1])
    figures = np.array([1 / rates, local, values]).reshape(3, *weights.shape)
    by_hour = (figures * weights).sum(axis=1) / weights.sum(axis=0)
    overall = (figures * weights).sum(axis=(1, 2)) / weights.sum(axis=(0, 1))
    places = [
        PlaceView(
            **_whereabouts(place),
            offers=evidence.offers[state],
            waits=evidence.waits[state],
            members=evidence.members[state],
            **_figures(*overall[:, state]),
            hours=[
                PlaceHour(hour=hour, **_figures(*by_hour[:, hour, state])) for hour in range(24)
            ],
        )
        for state, place in enumerate(stored.places, 1)
        if not stored.shared or evidence.members[state] >= USUAL_TUNING.quorum
    ]
    return {
        "timezone": stored.timezone,
        "offers": stored.offers,
        "members": stored.members,
        "by_hour": len(stored.pay_by_hour) > 1,
        "by_weekday": len(hours) > 24,
        "by_place": stored.by_place,
        "offers_per_hour": _rounded(HOUR_S * stored.usual_offers_per_s),
        "threshold_per_hour": _rounded(HOUR_S * stored.threshold_per_s),
        "hours": [
            {
                "weekday": hour // 24 if len(hours) > 24 else None,
                "hour": hour % 24,
                "offers_per_hour": _rounded(rates[hour, USUAL_START]),
                "threshold_per_hour": _rounded(thresholds[hour]),
                "offers": count,
            }
            for hour, count in enumerate(evidence.offers_by_hour)
        ],
        "places": sorted(places, key=lambda place: -place["offers"] - place["waits"]),
    }


def _figures(wait_h: float, threshold_per_hour: float, value: float) -> _Figures:
    return _Figures(
        offers_per_hour=_rounded(1 / wait_h),
        threshold_per_hour=_rounded(threshold_per_hour),
        value=_rounded(value),
    )


def _whereabouts(place: Place) -> _Whereabouts:
    if isinstance(place, str):
        return {"label": place, "cell": None, "lat": None, "lon": None, "outline": None}
    lat, lon = np.round(h3.cell_to_latlng(place), 5).tolist()
    outline = np.round(h3.cell_to_boundary(place), 5).tolist()
    return {"label": None, "cell": f"{place:x}", "lat": lat, "lon": lon, "outline": outline}


def _rounded(number: float) -> float:
    return float(f"{number:.5g}")
