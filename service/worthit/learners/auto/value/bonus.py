"""The term of V for bonuses: chase one while it is within reach, and not yet safe.

An agent that adds a premium to each task that counts gets through more of them, and earns less for
its time. V is the best, over all premiums, of the bonuses that it can then expect, less that loss.
"""

import math

from worthit.learners.auto.value.curves import Pace
from worthit.learners.auto.value.prices import Prices
from worthit.learners.situation import Situation

_SURE_Z = 3.5

Tiers = list[tuple[int, float]]
"""Tasks left, and the reward."""


def bonus(now: Situation, then: Situation, prices: Prices) -> float:
    """Bonuses of one platform and deadline are tiers, and are chased together."""
    if not now.bonuses:
        return 0.0
    quests: dict[tuple[str | None, float], Tiers] = {}
    for each in now.bonuses:
        quests.setdefault((each.platform, each.within_s), []).append((each.tasks_left, each.reward))
    return sum(
        _value(now, *quest, tiers, prices) - _value(then, *quest, tiers, prices)
        for quest, tiers in quests.items()
    )


def _value(
    situation: Situation, platform: str | None, within_s: float, tiers: Tiers, prices: Prices
) -> float:
    left_s, done = within_s - situation.free_in_s, situation.done_by_then
    if left_s < 0:
        return 0.0
    counted = len(done) if platform is None else done.count(platform)
    earned = sum([reward for tasks, reward in tiers if tasks <= counted])
    to_go = [(tasks - counted, reward) for tasks, reward in tiers if tasks > counted]
    if not (to_go and left_s and prices.curves):
        return earned
    best, whole = 0.0, sum([reward for _, reward in to_go])
    for pace in prices.curves.paces(platform):
        loss = prices.level_per_s * left_s * pace.loss
        if whole - loss <= best:
            break
        expected = -loss
        for tasks, reward in to_go:
            expected += reward * _chance(tasks, left_s, pace)
        best = expected if expected > best else best
    return earned + best


def _chance(tasks: int, left_s: float, pace: Pace) -> float:
    """That so many are done in time. Their time has a gamma law, as Wilson and Hilferty give it.

    >>> round(_chance(10, 9000, Pace(0.0, mean_s=900, spread=0.25 / 9)), 2)
    0.52
    """
    spread = pace.spread / tasks
    z = (math.cbrt(left_s / (tasks * pace.mean_s)) - 1 + spread) / math.sqrt(spread)
    return 0.0 if z < -_SURE_Z else 1.0 if z > _SURE_Z else 0.5 * math.erfc(-z / math.sqrt(2))
