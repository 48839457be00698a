"""The ranges against the truth, claims where there is nothing to gain, and the threshold."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace

from loadtest.impact.city import work_in_city
from loadtest.impact.markets import HABITS, Career, Job, Manner, Market
from worthit.agent.impact import FIGURES, Impact, impact_of

DAYS = 12
TWINS = 18
GROUP = 6
MARKETS = {
    "one market": Market(),
    "a rush": Market(rush=0.8),
    "hidden pay": Market(hidden=True, scatter=0.3),
    "five slots": Market(offers_per_hour=8, median_s=4000, slots=5, hours=10),
}
SHADOW_SHARES = {"half the days": 0.5, "advice followed": 0.0, "advice ignored": 0.0}
WORLDS = (*MARKETS, *SHADOW_SHARES, "a group", "a city")

Rows = Iterator[Sequence[object]]
Trial = tuple[Impact, dict[str, float]]
"""With the true value of each figure that the trial can tell."""


@dataclass
class Score:
    held: list[bool] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)
    """These two are shares of the pay."""
    doubts: Counter[str] = field(default_factory=Counter)


def trial(world: str, habit: str, seed: int, twins: int = TWINS) -> Trial:
    if world == "a city":
        apps, gain = work_in_city(habit, seed, DAYS)
        return impact_of([app.account() for app in apps]), {"measured_gain": gain}
    market, members = MARKETS.get(world, Market()), GROUP if world == "a group" else 1
    manner = Manner(
        HABITS[habit],
        shadow_share=SHADOW_SHARES.get(world, 1.0),
        heeds=world != "advice ignored",
        reports_skips=bool(seed % 2),
        sends_when_full=seed % 4 > 1,
    )
    careers = [
        Career(market, manner, f"{world} {habit} {seed} {member}", twins // members).work(DAYS)
        for member in range(members)
    ]
    advice, everything, own = (
        statistics.fmean(career.truth(rule) for career in careers)
        for rule in ("advice", "everything", "habit")
    )
    truth = {
        "following_advice": advice,
        "taking_everything": everything,
        "gain_on_earned": advice - own,
        "gain_on_everything": advice - everything,
    }
    if world == "advice followed":
        del truth["gain_on_earned"]
    elif world == "half the days":
        truth = {"measured_gain": advice - own}
    return impact_of([career.app.account() for career in careers]), truth


def score(trials: Iterable[Trial]) -> dict[str, Score]:
    scores = defaultdict[str, Score](Score)
    for impact, truths in trials:
        pay = impact.earned_per_hour or 1.0
        for name, truth in truths.items():
            if (figure := getattr(impact, name)) is None:
                scores[name].doubts[impact.reasons[name]] += 1
                continue
            scores[name].held.append(figure.low <= truth <= figure.high)
            scores[name].widths.append((figure.high - figure.low) / pay)
            scores[name].errors.append((figure.per_hour - truth) / pay)
    return scores


def coverage(worlds: Iterable[str], seeds: range) -> Rows:
    yield "World", "Figure", "Held", *HABITS, "Median width", "Mean error", "Null"
    for world in worlds:
        trials = [[trial(world, habit, seed) for seed in seeds] for habit in HABITS]
        by_habit = list(map(score, trials))
        for name, whole in score(each for some in trials for each in some).items():
            held = [_share(scores[name].held) for scores in by_habit]
            width = f"{statistics.median(whole.widths or [0]):.1%}"
            error = f"{statistics.fmean(whole.errors or [0]):+.1%}"
            doubts = ", ".join(f"{count} {doubt}" for doubt, count in whole.doubts.items())
            yield world, name, _share(whole.held), *held, width, error, doubts


def _best_rule(job: Job) -> bool:
    """In the usual market no rule earns more. Its threshold is what it earns."""
    return 1.1 * (job.quote or 0) - 2 * job.duration_s / 3600 >= 24.3 * 1.05 * job.duration_s / 3600


NOTHING_TO_GAIN = {
    "every offer is worth taking": (
        Market(offers_per_hour=3, scatter=0.1, base=0),
        Manner(HABITS["takes everything"]),
        FIGURES[2:4],
    ),
    "the driver's rule is the best": (Market(), Manner(_best_rule), ("gain_on_earned",)),
    "the same, on half the days": (Market(), Manner(_best_rule, 0.5), ("measured_gain",)),
    "the advice is ignored": (
        Market(),
        Manner(HABITS["own rule"], 0.5, heeds=False),
        ("measured_gain",),
    ),
}


def claims(case: str, seeds: range) -> list[bool]:
    """For each agent, whether a range lies wholly above zero."""
    market, manner, names = NOTHING_TO_GAIN[case]
    careers = (Career(market, manner, f"{case} {seed}").work(DAYS) for seed in seeds)
    figures = ([getattr(impact_of([c.app.account()]), name) for name in names] for c in careers)
    return [any(figure and figure.low > 0 for figure in each) for each in figures]


def false_claims(seeds: range) -> Rows:
    yield "Nothing to gain, because", "A gain is claimed for"
    for case in NOTHING_TO_GAIN:
        yield case, _share(claims(case, seeds))


def threshold_ratios(market: Market, manner: Manner, seeds: range) -> list[float]:
    """After 400 offers in the shadow, over that of a follower to whom the same jobs come."""

    def threshold(share: float, seed: int) -> float:
        career = Career(market, replace(manner, shadow_share=share), str(seed))
        return career.work(days=100, most_offers=400).app.agent.learner.threshold_per_hour

    return [threshold(1, seed) / threshold(0, seed) for seed in seeds]


def thresholds(seeds: range) -> Rows:
    yield "Market", "The app sends", *(f"{habit}: mean, within 5%" for habit in HABITS)
    for name in ("one market", "hidden pay", "five slots"):
        for sends, skips, when_full in (
            ("tasks done", False, False),
            ("skips too", True, False),
            ("offers at work too", False, True),
        ):
            cells = []
            for habit in HABITS.values():
                manner = Manner(habit, reports_skips=skips, sends_when_full=when_full)
                ratios = threshold_ratios(MARKETS[name], manner, seeds)
                near = _share([abs(ratio - 1) <= 0.05 for ratio in ratios])
                cells.append(f"{statistics.fmean(ratios) - 1:+.1%}, {near}")
            yield name, sends, *cells


def _share(flags: list[bool]) -> str:
    return f"{sum(flags)}/{len(flags)}"
