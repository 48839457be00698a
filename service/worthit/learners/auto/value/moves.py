"""Where to wait. A move is a task that pays nothing, and is judged by the same rule."""

import zlib
from collections.abc import Sequence
from itertools import islice

from worthit.learners.auto.tuning import Tuning
from worthit.learners.auto.value.prices import Prices
from worthit.learners.auto.value.terms import given_up
from worthit.learners.idle import Move, Option
from worthit.learners.situation import Situation

OPTIONS = 3
_LOTS = 2**32
_MIXER = 2654435761


def best_moves(
    now: Situation, moves: Sequence[Move] | None, prices: Prices, taste: int, tuning: Tuning
) -> list[Option]:
    """The best few, by falling gain."""
    table, options, left_s = prices.table, [], now.left_s
    if table is None:
        return []
    # Late in a shift a move toward home costs next to nothing, which the table cannot know.
    is_late = now.roads is not None and (left_s or 0.0) < now.way_home[0] + 3 * prices.lasts_s
    weighed = tuning.moves_weighed if is_late else OPTIONS
    for move in islice(table.promising(now, moves, prices.cost_per_distance), weighed):
        cost = prices.cost_per_distance * (move.distance or 0.0)
        gain = -cost - sum(given_up(now, now.moved(move), prices).values())
        appeal = gain - tuning.move_margin * (prices.level_per_s * move.duration_s + cost)
        if appeal > 0 and table.stored.shared:
            appeal *= _lot(move, taste) ** min(table.members / tuning.crowd, 1.2) ** 2
        wait_s = 1 / table.offers_per_s(move.to, (now.at or 0.0) + move.duration_s)
        options.append(Option(move, gain, wait_s, appeal))
    return sorted(options, key=lambda option: -option.gain)[:OPTIONS]


def _lot(move: Move, taste: int) -> float:
    """Each agent leans toward other places, so a fleet spreads with nothing to coordinate it."""
    return (1 + zlib.crc32(f"{move.to} {taste}".encode()) * _MIXER % _LOTS) / _LOTS
