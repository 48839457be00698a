"""The learner's account of itself, as JSON values."""

import math
from typing import Any

from worthit.learners.auto.basis import DISTANCE, QUOTE, TYPICAL_SIZE, Shown
from worthit.learners.auto.feature import Feature
from worthit.learners.auto.model import PayModel
from worthit.learners.auto.state import State

LABELS_SHOWN = 8


def view(state: State) -> dict[str, Any]:
    return {
        "overrun": {"fixed_s": state.overrun.fixed_s, "share": state.overrun.share},
        "pay_models": [_model(*item) for item in sorted(state.models.items())],
    }


def _model(case: Shown, model: PayModel) -> dict[str, Any]:
    fit = model.fit
    inputs = {"duration_s": True, "distance": case & DISTANCE, "quote": case & QUOTE}
    features = fit.features.by_name if fit else {}
    return {
        "inputs": [name for name, is_shown in inputs.items() if is_shown],
        "reports": model.age,
        "from_group": model.inherited,
        "scatter": fit and fit.money * TYPICAL_SIZE * math.sqrt(fit.noise.variance(TYPICAL_SIZE)),
        "features": {name: _feature(features[name]) for name in sorted(features)},
    }


def _feature(feature: Feature) -> dict[str, Any]:
    """Effects are shares of a typical task's pay."""
    shares = {
        label: effect.belief(feature.label_prior, 1.0, 0.0)[0]
        for label, effect in feature.labels.items()
        if isinstance(label, str)
    }
    strongest = sorted(shares, key=lambda label: -abs(shares[label]))[:LABELS_SHOWN]
    slope, _ = feature.slope.belief(feature.slope_prior, 1.0, 0.0)
    return {
        "labels": {label: shares[label] for label in strongest},
        "per_unit": slope / feature.spread if feature.spread else None,
    }
