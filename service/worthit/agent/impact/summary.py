"""One agent's account, and the impact that the accounts of one or many add up to."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

import numpy as np
from msgspec import Struct

from worthit.agent.impact.figures import ESTIMATES, FIGURES, Arm, Day, Doubt, Figure, Impact
from worthit.agent.impact.ledger import Ledger, ledger_of
from worthit.agent.impact.ranges import FEWEST_CLUSTERS, half_width
from worthit.agent.impact.reporting import misses_reports
from worthit.agent.impact.rules import Estimate, estimates
from worthit.agent.impact.trial import measured_gain
from worthit.agent.settings import Settings
from worthit.agent.task import Task
from worthit.learners.quantities import HOUR_S

MOST_DATES = 92
MOST_DAYS_NEEDED = 365
LEAST_COVERED = 0.5
"""A group's estimate needs that of members with this share of its hours."""
UNDER_WAY = 0.95
MOST_BOOKED = 0.1
"""With more, shadow days and advised days fill each other's calendar, and cannot be compared."""


class Account(Struct):
    """It is small, so a group's records need never be in memory together."""

    days: Ledger
    estimates: dict[str, Estimate | Doubt]
    misses_reports: bool
    books_ahead: bool

    @property
    def hours(self) -> float:
        return float(self.days.duty_s.sum()) / HOUR_S


def account_of(
    tasks: Iterable[Task], settings: Settings, since: float = -math.inf, until: float = math.inf
) -> Account | None:
    """Of the offers from `since` to just before `until`. None if there are none."""
    rows = ledger_of(tasks, settings)
    if settings.slots > 1 and rows.taken.any() and not rows.untimed.any():
        # The latest tasks are still under way, so their hours would count without their pay.
        length_s = np.quantile(rows.busy_s[rows.taken], UNDER_WAY, method="lower")
        until = min(until, rows.at[-1] - min(length_s, rows.duty_s.sum() / 2))
    rows = rows[(rows.at >= since) & (rows.at < until)].view(np.recarray)
    if not len(rows):
        return None
    is_unsure, books_ahead = misses_reports(rows, settings.slots), rows.booked.mean() > MOST_BOOKED
    return Account(_by_day(rows), estimates(rows, settings), is_unsure, bool(books_ahead))


def impact_of(accounts: Sequence[Account]) -> Impact:
    if not accounts:
        return Impact(reasons=dict.fromkeys(FIGURES, Doubt.TOO_FEW_OFFERS))
    days = np.concatenate([account.days for account in accounts]).view(np.recarray)
    days.member = np.repeat(np.arange(len(accounts)), [len(each.days) for each in accounts])
    whole = _arm(days)
    impact = Impact(
        whole.hours,
        whole.earned_per_hour,
        advised_days=int(np.sum(~days.shadow)),
        shadow_days=int(np.sum(days.shadow)),
        days=[_day(days, number) for number in np.unique(days.day)[-MOST_DATES:].tolist()],
        members=len(accounts),
    )
    figures = {name: _pooled(accounts, name) for name in ESTIMATES}
    figures["measured_gain"] = _measured(accounts, days)
    for name, figure in figures.items():
        if isinstance(figure, Doubt):
            impact.reasons[name] = figure
        else:
            setattr(impact, name, figure)
    impact.more_days_needed = _more_days_needed(impact, days)
    return impact


def _by_day(rows: Ledger) -> Ledger:
    """A day on which the share was changed is two."""
    kinds = np.column_stack([rows.day, rows.share, rows.shadow])
    _, first, day = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
    columns = {name: rows[name][first] for name in ("day", "share", "shadow")}
    columns |= {name: np.bincount(day, rows[name]) for name in ("pay", "duty_s", "lull_s")}
    columns |= {"reports": np.bincount(day, rows.reported), "member": np.zeros(len(first), int)}
    kind = [(name, column.dtype) for name, column in columns.items()]
    return np.rec.fromarrays(list(columns.values()), dtype=kind)


def _arm(days: Ledger) -> Arm:
    duty_s = float(days.duty_s.sum())
    is_known = duty_s > 1e-6 and days.reports.any()
    earned = float(days.pay.sum()) / duty_s * HOUR_S if is_known else None
    return Arm(len(np.unique(days.member)), duty_s / HOUR_S, earned)


def _day(days: Ledger, number: int) -> Day:
    arms = (days[(days.day == number) & (days.shadow == shadow)] for shadow in (False, True))
    advised, shadow = (_arm(arm.view(np.recarray)) if len(arm) else None for arm in arms)
    return Day(date.fromordinal(number).isoformat(), advised, shadow)


def _pooled(accounts: Sequence[Account], name: str) -> Figure | Doubt:
    """The members' estimates, weighted by their hours."""
    known, hours, doubts = [], [], Counter[Doubt]()
    for account in accounts:
        if isinstance(estimate := account.estimates[name], Doubt):
            doubts[estimate] += math.ceil(account.hours)
        else:
            known.append(estimate)
            hours.append(account.hours)
    if not known or sum(hours) < LEAST_COVERED * sum(account.hours for account in accounts):
        return doubts.most_common(1)[0][0]
    shares, values = np.array(hours) / sum(hours), np.array([each.per_hour for each in known])
    middle = float(shares @ values)
    pulls = np.concatenate([share * each.pulls for share, each in zip(shares, known, strict=True)])
    # Members of unequal hours count as fewer.
    freedom = max(round(len(pulls) / len(known) / (shares @ shares)) - 1, 3)
    half = half_width(pulls, freedom, [np.concatenate([each.days for each in known])])
    if len(known) >= FEWEST_CLUSTERS:
        half = max(half, half_width(shares * (values - middle), len(known) - 1, []))
    half += float(shares @ [each.leeway for each in known])
    return Figure(middle, middle - half, middle + half)


def _measured(accounts: Sequence[Account], days: Ledger) -> Figure | Doubt:
    most_h = LEAST_COVERED * days.duty_s.sum() / HOUR_S
    if sum(each.hours for each in accounts if each.books_ahead) > most_h:
        return Doubt.CHOICES_CHANGE_OFFERS
    gain = measured_gain(days)
    doubted_h = sum(each.hours for each in accounts if each.misses_reports)
    return Doubt.MISSING_REPORTS if isinstance(gain, Figure) and doubted_h > most_h else gain


def _more_days_needed(impact: Impact, days: Ledger) -> int | None:
    """Until the range leaves out zero, if the gain is what it now seems. It narrows as 1/√days."""
    gain = impact.gain_on_earned if impact.shadow_days else impact.gain_on_everything
    if impact.measured_gain is not None:
        gain, days = (
            impact.measured_gain,
            days[(days.share > 0) & (days.share < 1)].view(np.recarray),
        )
    if gain is None or abs(gain.per_hour) < 1e-9:
        return None
    if gain.low > 0 or gain.high < 0:
        return 0
    too_wide = (gain.high - gain.per_hour) / abs(gain.per_hour)
    needed = max(math.ceil(len(np.unique(days.day)) * (too_wide**2 - 1)), 1)
    return needed if needed <= MOST_DAYS_NEEDED else None
