"""What the service holds: agents, groups, past tasks and outlooks. Times are RFC 3339 text."""

from typing import Any

from worthit_client.models import Bonus, Decision, Place
from worthit_client.record import Record
from worthit_client.settings import GroupSettings, Settings


class PayBand(Record):
    """What tasks of about one duration are thought to pay, with an interval."""

    duration_s: float
    expected_reward: float
    low: float
    high: float


class Agent(Record):
    """An agent's settings, counts and learning."""

    agent_id: str
    settings: Settings
    threshold_per_hour: float
    earned_per_hour: float | None
    offers_per_hour: float | None
    drift_ratio: float | None
    market_shifts: int
    warnings: list[str]
    offers_seen: int
    accepted: int
    completed: int
    skipped: int
    cancelled: int
    open_tasks: int
    missing: int
    voided: int
    free_slots: int
    total_reward: float
    busy_s: float
    pay_curve: list[PayBand]
    learner: dict[str, Any]


class AgentSummary(Record):
    """One agent of a listing. One that cannot be read has only `agent_id` and `error`."""

    agent_id: str
    policy: str
    group: str | None
    threshold_per_hour: float
    drift_ratio: float | None
    warnings: list[str]
    offers_seen: int
    accepted: int
    completed: int
    total_reward: float
    updated_at: str
    error: str | None = None


class Group(Record):
    """A group's default settings, and whose experience it has pooled."""

    group_id: str
    settings: GroupSettings
    pooled_agents: int
    pooled_at: str | None


class PastReport(Record):
    """The latest report of a task."""

    reward: float
    duration_s: float | None
    outcome: str
    at: str
    place: Place | None
    amended: bool
    cost: float | None = None
    bonus: float = 0.0


class PastTask(Record):
    """An offer with its answer and its latest report."""

    task_id: str
    at: str
    duration_s: float
    quote: float | None
    distance: float | None
    features: dict[str, float | str] | None
    waited_s: float | None
    place: Place | None
    destination: Place | None
    shift_ends_at: str | None
    cost: float | None = None
    platform: str | None = None
    adds_to: str | None = None
    starts_at: str | None = None
    home: Place | None = None
    bonuses: list[Bonus] | None = None
    distance_left: float | None = None
    least_quote: float | None = None
    busy: bool | None
    free_slots: int | None
    level_per_hour: float | None = None
    """The agent's own threshold then. None if the service did not keep it."""
    decision: Decision
    reason: str
    threshold_per_hour: float
    expected_reward: float | None
    break_even: float
    surplus: float | None
    destination_value: float | None
    warnings: list[str]
    offers_seen: int
    policy: str
    shadow: bool = False
    status: str
    report: PastReport | None


class Booking(Record):
    """A task that was advised or taken for later, and has no report yet."""

    task_id: str
    starts_at: str
    ends_at: str


class CalendarPeriod(Record):
    """The slots that are free throughout, and what a booking must pay. None if full or past."""

    starts_at: str
    ends_at: str
    free_slots: int
    price_per_hour: float | None


class Calendar(Record):
    """The bookings, and the free slots and the price by time, as they stand `at` one moment."""

    at: str
    slots: int
    timezone: str
    open_bookings: int
    bookings: list[Booking]
    periods: list[CalendarPeriod]


class OutlookHour(Record):
    """One local hour. `weekday` is None unless weekdays differ; Monday is 0."""

    weekday: int | None
    hour: int
    offers_per_hour: float
    threshold_per_hour: float
    offers: int


class PlaceHour(Record):
    """One place at one local hour."""

    hour: int
    offers_per_hour: float
    threshold_per_hour: float
    value: float


class OutlookPlace(Record):
    """A label, or an H3 cell with its centre and its corners as [lat, lon]."""

    label: str | None
    cell: str | None
    lat: float | None
    lon: float | None
    outline: list[list[float]] | None
    offers_per_hour: float
    threshold_per_hour: float
    value: float
    """What being free here is worth, against the usual destination."""
    offers: int
    waits: int
    members: int
    hours: list[PlaceHour]


class Outlook(Record):
    """By hour and place: the offer rate, the threshold, and the evidence behind them."""

    source: str | None
    solved_at: str | None
    latest_offer_at: str | None
    offers: int
    members: int
    timezone: str
    by_hour: bool
    by_weekday: bool
    by_place: bool
    offers_per_hour: float | None
    threshold_per_hour: float | None
    hours: list[OutlookHour]
    places: list[OutlookPlace]


class ImpactFigure(Record):
    """An amount per hour on duty, after costs, with its 95% range."""

    per_hour: float
    low: float
    high: float


class ImpactArm(Record):
    """Those who were advised on a date, or those who had a shadow day."""

    agents: int
    hours: float
    earned_per_hour: float | None


class ImpactDay(Record):
    """The work that began on one local date."""

    date: str
    advised: ImpactArm | None
    shadow: ImpactArm | None


class Impact(Record):
    """What was earned, and what the advice gains. `reasons` says why a figure is None."""

    hours: float
    earned_per_hour: float | None
    following_advice: ImpactFigure | None
    taking_everything: ImpactFigure | None
    gain_on_earned: ImpactFigure | None
    gain_on_everything: ImpactFigure | None
    measured_gain: ImpactFigure | None
    reasons: dict[str, str]
    more_days_needed: int | None
    advised_days: int
    shadow_days: int
    days: list[ImpactDay]
    members: int
    computed_at: str | None
