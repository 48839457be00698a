"""Every policy. Settings, the OpenAPI document and the contract tests all follow this list."""

import operator
from functools import reduce
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from worthit.learners import accept_all, auto, fixed
from worthit.learners.base import Learner, Policy, Terms
from worthit.learners.paper import bandit, finite, known_reward, monotone

LEARNERS: dict[str, type[Learner[Any]]] = {
    "auto": auto.Auto,
    "known_reward": known_reward.KnownReward,
    "bandit": bandit.Bandit,
    "finite": finite.Finite,
    "monotone": monotone.Monotone,
    "fixed": fixed.Fixed,
    "accept_all": accept_all.AcceptAll,
}

DEFAULT_POLICY = "auto"
NEED_A_QUOTE = sorted(name for name, learner in LEARNERS.items() if learner.needs_quote)

if TYPE_CHECKING:
    AnyPolicy = Policy
else:
    AnyPolicy = Annotated[
        reduce(operator.or_, (learner.policy_type for learner in LEARNERS.values())),
        Field(discriminator="name"),
    ]


def new_learner(policy: Policy, terms: Terms) -> Learner[Any]:
    return LEARNERS[policy.name](policy, terms)
