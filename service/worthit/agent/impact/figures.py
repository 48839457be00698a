"""The impact as it is stored and shown. Money is after costs."""

from enum import StrEnum

from msgspec import Struct

ESTIMATES = ("following_advice", "taking_everything", "gain_on_earned", "gain_on_everything")
FIGURES = (*ESTIMATES, "measured_gain")


class Doubt(StrEnum):
    """Why a figure is not given."""

    TOO_FEW_OFFERS = "too_few_offers"
    TOO_FEW_DAYS = "too_few_days"
    PAY_NOT_SAMPLED = "pay_not_sampled"
    CHOICES_CHANGE_OFFERS = "choices_change_offers"
    SLOTS_NOT_SAMPLED = "slots_not_sampled"
    MISSING_REPORTS = "missing_reports"
    NO_SHADOW_DAYS = "no_shadow_days"
    NO_RANDOM_DAYS = "no_random_days"
    PENDING = "pending"


class Figure(Struct, frozen=True):
    """An amount per hour, with its 95% range."""

    per_hour: float
    low: float
    high: float


class Arm(Struct):
    """The advised days, or the shadow days, of one date."""

    agents: int
    hours: float
    earned_per_hour: float | None


class Day(Struct):
    date: str
    advised: Arm | None
    shadow: Arm | None


class Impact(Struct):
    hours: float = 0.0
    earned_per_hour: float | None = None
    following_advice: Figure | None = None
    taking_everything: Figure | None = None
    gain_on_earned: Figure | None = None
    gain_on_everything: Figure | None = None
    measured_gain: Figure | None = None
    reasons: dict[str, str] = {}
    more_days_needed: int | None = None
    advised_days: int = 0
    shadow_days: int = 0
    days: list[Day] = []
    members: int = 0
