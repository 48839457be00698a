"""Builds a learner of any policy, and feeds it as an agent would."""

from hypothesis import HealthCheck, settings

from worthit.learners.base import Learner, Offer, Outcome, Terms, Verdict
from worthit.learners.registry import LEARNERS, new_learner

# The paper's affine market. A policy takes from here the fields that it requires.
CONSTANTS = {
    "horizon_s": 36_000_000,
    "max_duration_s": 10_800,
    "min_reward": -0.5,
    "max_reward": 2.5,
    "noise_variance": 0.25,
    "threshold_per_hour": 0.4,
}


def seeded(examples: int) -> settings:
    """Hypothesis settings that try the same examples on every run, however slow the machine."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def learner_of(
    name: str, offers_per_hour: float | None = 1.0, cost_per_distance: float = 0.0, **fields
) -> Learner:
    policy_type = LEARNERS[name].policy_type
    required = [field for field, info in policy_type.model_fields.items() if info.is_required()]
    given = {field: CONSTANTS[field] for field in required if field != "name"} | fields
    return new_learner(policy_type(name=name, **given), Terms(offers_per_hour, cost_per_distance))


def reloaded(learner: Learner) -> Learner:
    copy = new_learner(learner.policy, learner.terms)
    copy.load(learner.dump())
    return copy


def put(learner: Learner, offer: Offer, reward: float | None = None) -> Verdict:
    """Propose an offer. If it is accepted and a reward is given, report that at once."""
    verdict = learner.decide(offer)
    learner.observe(offer, verdict.accept)
    if verdict.accept and reward is not None:
        learner.learn(offer, Outcome(reward))
    return verdict
