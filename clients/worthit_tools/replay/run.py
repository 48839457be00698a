"""Plays a log at each offer rate, and scores every way of choosing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from worthit.learners.base import UnplaceableOfferError
from worthit.learners.quantities import HOUR_S
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats, Offers, play
from worthit_tools.players import open_player
from worthit_tools.replay.contenders import Contender, contenders
from worthit_tools.replay.hindsight import best_threshold
from worthit_tools.replay.market import OfferRate, offer_rates, offers_of
from worthit_tools.replay.scores import Score, Scorer
from worthit_tools.terminal import progress_bar

ACCEPT_ALL = "accept_all"
HINDSIGHT = "hindsight"
ACTUAL = "actual"


@dataclass(frozen=True, kw_only=True)
class Options:
    offers_per_hour: Sequence[float] = ()
    policies: Sequence[str] = ()
    threshold_per_hour: float | None = None
    hide_pay: bool = False
    seed: int = 0
    url: str | None = None


@dataclass(frozen=True)
class Line:
    """One way of choosing: its decision on each task, and what that earned."""

    accepted: Mask
    score: Score
    threshold_per_hour: Floats | None = None
    """The threshold behind each decision of a policy that was played."""


@dataclass(frozen=True)
class Result:
    rate: OfferRate
    best_threshold_per_hour: float
    lines: dict[str, Line]
    rule: Contender | None
    """The hand-set rule, if one was played."""


@dataclass(frozen=True)
class Replay:
    log: Log
    options: Options
    results: list[Result]


def replay(log: Log, options: Options) -> Replay:
    rates = offer_rates(log, options.offers_per_hour)
    return Replay(log, options, [_at_rate(log, rate, options) for rate in rates])


def _at_rate(log: Log, rate: OfferRate, options: Options) -> Result:
    offers = offers_of(log, rate, hide_pay=options.hide_pay)
    players = contenders(options.policies, options.threshold_per_hour, offers, rate)
    if options.url is None:
        # Its decisions are known without playing, and it is among the yardsticks below.
        players = [contender for contender in players if contender.name != ACCEPT_ALL]
    idle_s = rate.idle_s(len(log))
    scorer = Scorer(log.reward, log.duration_s, idle_s, options.seed)
    lines = {}
    title = f"Replaying at {rate.per_hour:.3g} offers an hour"
    with progress_bar(title, len(players) * len(log)) as advance:
        for contender in players:
            accepted, thresholds = _play(contender, offers, options.url, advance)
            lines[contender.name] = Line(accepted, scorer.score(accepted), thresholds)

    best = best_threshold(log.reward, log.duration_s, float(idle_s.sum()))
    yardsticks = {
        ACCEPT_ALL: np.ones(len(log), dtype=bool),
        ACTUAL: log.taken,
        HINDSIGHT: log.reward / log.duration_s * HOUR_S >= best,
    }
    for name, taken in yardsticks.items():
        if taken is not None:
            lines[name] = Line(taken, scorer.score(taken))
    rule = next((contender for contender in players if contender.name == "fixed"), None)
    return Result(rate, best, lines, rule)


def _play(
    contender: Contender, offers: Offers, url: str | None, advance: Callable[[int], None]
) -> tuple[Mask, Floats]:
    first = contender.starts_after
    later = Offers(
        **{name: column[first:] for name, column in vars(offers).items() if column is not None}
    )
    advance(first)
    try:
        with open_player(contender.settings, url) as player:
            played = play(player, later, advance=advance)
    except UnplaceableOfferError as error:
        raise UserError(f"policy {contender.name} cannot play this log: {error}") from None
    accepted = np.concatenate([np.ones(first, dtype=bool), played.accepted])
    return accepted, np.concatenate([np.zeros(first), played.threshold_per_hour])
