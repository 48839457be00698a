"""What each mechanism of `auto` is worth: the pay that is lost with it switched off."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from msgspec import structs

from loadtest.auto.episodes import Episode, Step, episodes
from worthit.learners.auto import Auto, AutoPolicy
from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit.learners.base import Lesson, Outcome, Terms
from worthit_tools.logs.log import Log
from worthit_tools.play import Floats

NEVER = 10**9
TIPS_COME_AFTER = 15

SWITCHES: dict[str, dict[str, Any]] = {
    "Bent kernels": {"kernel_variances": (0.4, 1e-9, 1e-9, 1e-9)},
    "Tuned priors": {"hyperprior_weight": NEVER},
    "Jumps": {"watched_jumps": (0, 0)},
    "Noise by size": {"band_prior_reports": NEVER, "power_prior_reports": NEVER},
    "Discount on more noise": {"ignored_noise_growth": NEVER},
    "Features": {"most_features": 0},
    "Real time": {"time_scale": 1e-9},
    "Late tips": {"usual_tip": 0.0},
    "Quarantine": {"episodes_per_admission": 0.0},
    "Clips": {"clip_growth": NEVER, "clip_headroom": NEVER, "longest_wait": NEVER},
    "CUSUMs": {"cusum_alarm": NEVER},
    "Small shifts only discount": {"least_shift": 1.0},
    "Repricing": {"stale_prices": NEVER},
    "Cautious start": {"cautious_waits": 0.0, "burst_idle": 0.0},
    "Optimism": {"optimism": 0.0},
    "Care with outsized tasks": {"outsized": NEVER},
    "Probes": {"probe_gap": NEVER, "quoted_probe_gap": NEVER},
    "Rarer probes after dear ones": {"largest_expense": 1.0},
    "Follow-up probes": {"suspicion_to_follow_up": NEVER, "suspicion_alarm": NEVER},
    "Agreement in groups": {"agreement": NEVER},
}


def switched_off(
    log: Log, seeds: range, switches: Mapping[str, dict[str, Any]]
) -> Iterator[list[str]]:
    """Regret as a percentage of the best rule's pay, then how much each switch adds to it.

    A change within two standard errors, over paired seeds, is shown as a dot.
    """
    columns = {
        name: [[make(seed) for make in makers] for seed in seeds]
        for name, makers in episodes(log).items()
    }
    whole = [_losses(column, USUAL_TUNING) for column in columns.values()]
    yield ["Switched off", *columns]
    yield ["Nothing (regret, % of pay)", *(f"{losses.mean():.2f}" for losses in whole)]
    for name, constants in switches.items():
        tuning = structs.replace(USUAL_TUNING, **constants)
        more = [_losses(c, tuning) - base for c, base in zip(columns.values(), whole, strict=True)]
        yield [name, *map(_change, more)]


def _change(more: Floats) -> str:
    error = more.std(ddof=1) / math.sqrt(len(more))
    return f"{more.mean():+.2f}" if abs(more.mean()) > max(2 * error, 0.005) else "·"


def _losses(column: list[list[Episode]], tuning: Tuning) -> Floats:
    return np.array([np.mean([_loss(episode, tuning) for episode in seed]) for seed in column])


def _loss(episode: Episode, tuning: Tuning) -> float:
    learner = _new_learner(tuning)
    if episode.group:
        members = [_new_learner(tuning) for _ in episode.group]
        for member, life in zip(members, episode.group, strict=True):
            _regret(member, life)
        learner.inherit(Auto.pool(members) or b"")
    _regret(learner, episode.before or [])
    best = sum(step.pay for step in episode.scored if step.surplus >= 0)
    return 100 * _regret(learner, episode.scored) / (best or math.inf)


def _new_learner(tuning: Tuning) -> Auto:
    return Auto(AutoPolicy(name="auto"), Terms(), tuning)


def _regret(learner: Auto, steps: list[Step]) -> float:
    regret, untipped = 0.0, []
    for offer, outcome, _, surplus, late_tip in steps:
        accept = learner.decide(offer).accept
        learner.observe(offer, Lesson(accept))
        regret += abs(surplus) * (accept != (surplus >= 0))
        if accept and late_tip:
            first = Outcome(outcome.reward - late_tip)
            untipped.append((offer, first, learner.learn(offer, first), outcome))
        elif accept:
            learner.learn(offer, outcome)
        if len(untipped) == TIPS_COME_AFTER:
            for tipped, first, receipt, whole in untipped:
                learner.unlearn(tipped, first, receipt)
                learner.learn(tipped, whole)
            untipped = []
    return regret
