"""The offers that a log of accepted tasks leaves out, and how far they can move the threshold.

What they paid is unknown. If none was worth taking, the tasks in the log are all that counts. If
they were as good as those tasks, the market is the same one, only busier. An agent that declines
the poorer offers is somewhere in between.
"""

from dataclasses import dataclass

from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log
from worthit_tools.logs.text import quoted
from worthit_tools.replay.market import OfferRate
from worthit_tools.replay.streams import Stream

LOWEST_ACCEPTANCE_RATE = 0.001


@dataclass(frozen=True)
class UnseenOffers:
    acceptance_rate: float
    offers_per_hour: float
    """With the unseen ones."""
    threshold_low: float
    threshold_high: float


def read_acceptance_rate(text: str) -> float:
    """
    >>> [read_acceptance_rate(text) for text in ("35%", "35", "0.35", "0,35", "1")]
    [0.35, 0.35, 0.35, 0.35, 1.0]
    """
    try:
        number = float(text.replace(",", ".").removesuffix("%"))
    except ValueError:
        number = 0.0
    rate = number / 100 if number > 1 or text.endswith("%") else number
    if not LOWEST_ACCEPTANCE_RATE <= rate <= 1:
        raise UserError(f"--acceptance-rate takes a share such as 35% or 0.35, not {quoted(text)}")
    return rate


def find_unseen_offers(
    log: Log, stream: Stream, rate: OfferRate, acceptance_rate: float | None
) -> UnseenOffers | None:
    """Without a given rate, the log's declined offers of unknown pay tell it, if it has any."""
    accepted = len(log) if log.taken is None else int(log.taken.sum())
    unpriced = len(log.account.skipped.get("declined_without_pay", ()))
    if not accepted or log.starts_at is not None or not (acceptance_rate or unpriced):
        return None
    acceptance_rate = acceptance_rate or accepted / (len(log) + unpriced)
    times = max(accepted / acceptance_rate / len(log), 1.0)
    # A measured rate counts only the offers in the log. One that is given counts them all.
    seen = stream if rate.waits else stream.busier(1 / times)
    whole = stream.busier(times) if rate.waits else stream
    per_hour = rate.per_hour * times if rate.waits else rate.per_hour
    low, high = sorted((seen.best_threshold, whole.best_threshold))
    return UnseenOffers(acceptance_rate, per_hour, low, high)
