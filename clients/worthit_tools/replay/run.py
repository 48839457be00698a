"""Plays a log at each offer rate, and scores every way of choosing."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from worthit.agent.agent import Agent
from worthit.agent.errors import RefusalError
from worthit.learners.base import UnplaceableOfferError
from worthit_tools.advisers import Adviser
from worthit_tools.advisers.local import DryRuns
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.diary import Diary
from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log, Waits
from worthit_tools.logs.table import Mask
from worthit_tools.play import Floats, Offers, play
from worthit_tools.play_bookings import play_bookings
from worthit_tools.play_slots import play_slots
from worthit_tools.replay.contenders import Contender, contenders
from worthit_tools.replay.costs import Costs, costs_of
from worthit_tools.replay.doubts.few_rows import FewRows, find_few_rows
from worthit_tools.replay.doubts.unseen_offers import UnseenOffers, find_unseen_offers
from worthit_tools.replay.market import OfferRate, Source, offer_rates, offers_of
from worthit_tools.replay.payers import Payer, by_payer
from worthit_tools.replay.rules import DistanceRule, Rule, find_rules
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
    cost_per_distance: float | None = None


@dataclass(frozen=True)
class Line:
    """One way of choosing: its decision on each task, and what that earned."""

    accepted: Mask
    score: Score
    threshold_per_hour: Floats | None = None
    """The threshold behind each decision of a policy that was played."""


@dataclass(frozen=True)
class Result:
    """At one offer rate. All pay is after costs."""

    rate: OfferRate
    stream: Stream
    lines: dict[str, Line]
    hand_set: Contender | None
    rule: Rule | None
    """None if pay is hidden, as no rule on pay can then be followed."""
    distance_rule: DistanceRule | None
    few_rows: FewRows | None
    unseen_offers: UnseenOffers | None

    @property
    def best_threshold_per_hour(self) -> float:
        """In hindsight."""
        return self.stream.best_threshold

    @property
    def judged(self) -> Stream:
        """The offers that the advice is worked out from."""
        return self.rule.expected if self.rule else self.stream


@dataclass(frozen=True)
class Replay:
    log: Log
    """As it was read, with the pay before costs."""
    costs: Costs
    options: Options
    results: list[Result]
    main: Result
    """The one that the advice is for: the first rate, or the middle one of those assumed."""
    when_where: Study
    by_platform: list[Payer]
    by_shop: list[Payer]


def replay(log: Log, options: Options) -> Replay:
    if log.starts_at is not None and (options.offers_per_hour or options.acceptance_rate):
        raise UserError(
            "bookings are replayed at their own times, so they take no --offers-per-hour or "
            "--acceptance-rate. --booked none replays them as work that starts at once"
        )
    costs = costs_of(log, options.cost_per_distance)
    rates = offer_rates(log, options.offers_per_hour, options.slots)
    results = [_at_rate(log, costs, rate, options) for rate in rates]
    main = results[len(rates) // 2 if rates[0].source is Source.ASSUMED else 0]
    net = costs.net(log)
    # With slots, a wait is the time between two offers, and belongs to no one place.
    waits = log.waits if isinstance(log.waits, Waits) and not main.stream.keeps_coming else None
    offers = None
    if rates[0].waits and "auto" in main.lines:
        offers = offers_of(log, rates[0], hide_pay=options.hide_pay, costs=costs)
    with progress_bar("Looking at hours and places", None):
        when_where = study(net, waits, offers, options.seed, costs.per_distance or 0.0)
    paid_enough = main.stream.pay_per_hour >= main.judged.best_threshold
    by_platform, by_shop = (by_payer(net, each, paid_enough) for each in (log.platform, log.shop))
    return Replay(log, costs, options, results, main, when_where, by_platform, by_shop)


def _at_rate(log: Log, costs: Costs, rate: OfferRate, options: Options) -> Result:
    stream = stream_of(costs.net(log), rate, options.slots, options.seed)
    offers = offers_of(log, rate, hide_pay=options.hide_pay, costs=costs)
    if stream.keeps_coming:
        offers = replace(offers, waited_s=stream.waited_s)
    players = contenders(options.policies, options.threshold_per_hour, offers, rate, stream, costs)
    if options.url is None:
        # Its decisions are known without playing, and it is among the yardsticks below.
        players = [contender for contender in players if contender.name != ACCEPT_ALL]
    scorer = stream.scorer(options.seed)
    lines = {}
    title = f"Replaying at {rate.per_hour:.3g} offers an hour"
    with progress_bar(title, len(players) * len(log)) as advance:
        for contender in players:
            # Only `auto` can judge the cost of an offer that shows no distance.
            needs_distance = costs.per_distance and contender.name != "auto"
            shown = replace(offers, distance=costs.distance) if needs_distance else offers
            accepted, thresholds = _play(contender, shown, log, options, advance)
            lines[contender.name] = Line(accepted, scorer.score(accepted), thresholds)

    yardsticks = {
        ACCEPT_ALL: stream.taken(TAKE_EVERYTHING),
        ACTUAL: log.taken,
        HINDSIGHT: stream.taken(stream.best_threshold),
    }
    for name, taken in yardsticks.items():
        if taken is not None:
            lines[name] = Line(taken, scorer.score(taken))
    hand_set = next((contender for contender in players if contender.name == "fixed"), None)
    few_rows = find_few_rows(log, stream)
    rule = distance_rule = None
    if not options.hide_pay:
        left_out = log.wild if few_rows and few_rows.are_wild else None
        rule, distance_rule = find_rules(log, costs, stream, left_out, options.seed)
    judged = rule.expected if rule else stream
    unseen = find_unseen_offers(log, judged, rate, options.acceptance_rate)
    return Result(rate, stream, lines, hand_set, rule, distance_rule, few_rows, unseen)


def _open(contender: Contender, log: Log, options: Options) -> AbstractContextManager[Adviser]:
    # Nothing that a lone hand-set rule is told changes its answers, so most of the work is spared.
    is_lone = options.slots == 1 and log.starts_at is None
    if contender.name == "fixed" and is_lone and options.url is None:
        return nullcontext(DryRuns(Agent.new(contender.settings)))
    return open_adviser(contender.settings, options.url)


def _play(
    contender: Contender, offers: Offers, log: Log, options: Options, advance: Callable[[int], None]
) -> tuple[Mask, Floats]:
    first = contender.starts_after
    later = offers[first:]
    advance(first)
    try:
        with _open(contender, log, options) as adviser:
            if log.at is not None and log.starts_at is not None:
                diary = Diary(log.starts_at, log.duration_s, options.slots)
                played = play_bookings(adviser, later, log.at, diary, advance)
            elif options.slots > 1:
                played = play_slots(adviser, later, slots=options.slots, advance=advance)
            else:
                played = play(adviser, later, advance=advance)
    except (UnplaceableOfferError, RefusalError) as error:
        raise UserError(f"policy {contender.name} cannot play this log: {error}") from None
    accepted = np.concatenate([np.ones(first, dtype=bool), played.accepted])
    return accepted, np.concatenate([np.zeros(first), played.threshold_per_hour])
