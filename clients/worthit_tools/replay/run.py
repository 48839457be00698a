"""Plays a log at each offer rate, and scores every way of choosing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from worthit.learners.base import UnplaceableOfferError
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log, Waits
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats, Offers, play
from worthit_tools.play_slots import play_slots
from worthit_tools.replay.contenders import Contender, contenders
from worthit_tools.replay.doubts.few_rows import FewRows, find_few_rows
from worthit_tools.replay.doubts.unseen_offers import UnseenOffers, find_unseen_offers
from worthit_tools.replay.market import OfferRate, offer_rates, offers_of, rows_of
from worthit_tools.replay.scores import Score
from worthit_tools.replay.streams import TAKE_EVERYTHING, Stream, stream_of
from worthit_tools.replay.when_where.study import Study, study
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
    slots: int = 1
    acceptance_rate: float | None = None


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
    stream: Stream
    few_rows: FewRows | None = None
    unseen_offers: UnseenOffers | None = None


@dataclass(frozen=True)
class Replay:
    log: Log
    options: Options
    results: list[Result]
    when_where: Study = field(default_factory=Study)


def replay(log: Log, options: Options) -> Replay:
    rates = offer_rates(log, options.offers_per_hour, options.slots)
    results = [_at_rate(log, rate, options) for rate in rates]
    # With slots, a wait is the time between two offers, and belongs to no one place.
    waits = log.waits if isinstance(log.waits, Waits) and options.slots == 1 else None
    tries_auto = rates[0].waits and "auto" in results[0].lines
    offers = offers_of(log, rates[0], hide_pay=options.hide_pay) if tries_auto else None
    with progress_bar("Looking at hours and places", None):
        return Replay(log, options, results, study(log, waits, offers, options.seed))


def _at_rate(log: Log, rate: OfferRate, options: Options) -> Result:
    stream = stream_of(log, rate, options.slots, options.seed)
    offers = offers_of(log, rate, hide_pay=options.hide_pay)
    if options.slots > 1:
        offers = replace(offers, waited_s=stream.waited_s)
    players = contenders(options.policies, options.threshold_per_hour, offers, rate, options.slots)
    if options.url is None:
        # Its decisions are known without playing, and it is among the yardsticks below.
        players = [contender for contender in players if contender.name != ACCEPT_ALL]
    scorer = stream.scorer(options.seed)
    lines = {}
    title = f"Replaying at {rate.per_hour:.3g} offers an hour"
    with progress_bar(title, len(players) * len(log)) as advance:
        for contender in players:
            accepted, thresholds = _play(contender, offers, options, advance)
            lines[contender.name] = Line(accepted, scorer.score(accepted), thresholds)

    yardsticks = {
        ACCEPT_ALL: stream.taken(TAKE_EVERYTHING),
        ACTUAL: log.taken,
        HINDSIGHT: stream.taken(stream.best_threshold),
    }
    for name, taken in yardsticks.items():
        if taken is not None:
            lines[name] = Line(taken, scorer.score(taken))
    return Result(
        rate,
        stream.best_threshold,
        lines,
        next((contender for contender in players if contender.name == "fixed"), None),
        stream,
        find_few_rows(log, stream),
        find_unseen_offers(log, stream, rate, options.acceptance_rate),
    )


def _play(
    contender: Contender, offers: Offers, options: Options, advance: Callable[[int], None]
) -> tuple[Mask, Floats]:
    first = contender.starts_after
    later = rows_of(offers, np.arange(first, len(offers)))
    advance(first)
    try:
        with open_adviser(contender.settings, options.url) as adviser:
            if options.slots > 1:
                played = play_slots(adviser, later, slots=options.slots, advance=advance)
            else:
                played = play(adviser, later, advance=advance)
    except UnplaceableOfferError as error:
        raise UserError(f"policy {contender.name} cannot play this log: {error}") from None
    accepted = np.concatenate([np.ones(first, dtype=bool), played.accepted])
    return accepted, np.concatenate([np.zeros(first), played.threshold_per_hour])
