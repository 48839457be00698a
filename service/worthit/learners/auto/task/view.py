"""The models' account of themselves, as JSON values."""

from typing import Any

from worthit.learners.auto.task.appraiser import Appraiser
from worthit.learners.auto.task.basis import TYPICAL_SIZE
from worthit.learners.auto.task.feature import Feature
from worthit.learners.auto.task.fit import Fit
from worthit.learners.auto.task.model import Model
from worthit.learners.auto.task.queries import DISTANCE, QUOTE, Case, time_query
from worthit.learners.auto.tuning import Tuning
from worthit.learners.base import Offer

LABELS_SHOWN = 8


def view(appraiser: Appraiser, tuning: Tuning) -> dict[str, Any]:
    return {
        "overrun": _overrun(appraiser.time_model.fit if appraiser.time_model else None, tuning),
        "pay_models": [_pay_model(*item) for item in sorted(appraiser.pay_models.items())],
    }


def _overrun(fit: Fit | None, tuning: Tuning) -> dict[str, Any]:
    """As a straight line through a short task and a long one."""
    if fit is None:
        return {"fixed_s": 0.0, "share": 0.0, "features": {}}
    short_s, long_s = fit.basis.axes[0].unit / 2, fit.basis.axes[0].unit * 2
    short, long = (fit.estimate(time_query(Offer(x)), tuning).value - x for x in (short_s, long_s))
    share = (long - short) / (long_s - short_s)
    return {"fixed_s": short - share * short_s, "share": share, "features": _features(fit)}


def _pay_model(case: Case, model: Model) -> dict[str, Any]:
    fit = model.fit
    inputs = {"duration_s": True, "distance": case & DISTANCE, "quote": case & QUOTE}
    return {
        "inputs": [name for name, is_shown in inputs.items() if is_shown],
        "reports": model.age,
        "from_group": model.inherited,
        "scatter": fit and fit.unit * TYPICAL_SIZE * fit.scatter,
        "features": _features(fit) if fit else {},
    }


def _features(fit: Fit) -> dict[str, Any]:
    return {name: _feature(feature) for name, feature in sorted(fit.features.by_name.items())}


def _feature(feature: Feature) -> dict[str, Any]:
    """Effects are shares of a typical task's value."""
    shares = {
        label: effect.posterior(feature.label_prior, 1.0, 0.0)[0]
        for label, effect in feature.labels.items()
        if isinstance(label, str)
    }
    strongest = sorted(shares, key=lambda label: -abs(shares[label]))[:LABELS_SHOWN]
    slope, _ = feature.slope.posterior(feature.slope_prior, 1.0, 0.0)
    return {
        "labels": {label: shares[label] for label in strongest},
        "per_unit": slope / feature.spread if feature.spread else None,
    }
