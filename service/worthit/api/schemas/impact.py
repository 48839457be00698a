"""The impact of the advice as callers see it."""

from typing import Annotated, cast

from msgspec import to_builtins
from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.impact import Doubt
from worthit.api.schemas.fields import TimeText, time_text
from worthit.store.impact.stored import Computed


class ImpactFigure(TypedDict):
    """An amount per hour on duty, after costs, with its 95% range."""

    per_hour: float
    low: float
    high: float


class ImpactArm(TypedDict):
    """Those who were advised on a date, or those who had a shadow day."""

    agents: int
    hours: float
    earned_per_hour: float | None


class ImpactDay(TypedDict):
    date: Annotated[str, Field(description="The local date on which the work began: 2026-03-01.")]
    advised: ImpactArm | None
    shadow: ImpactArm | None


class Impact(TypedDict):
    """What was earned, and what the advice gains. A figure that cannot be trusted is null."""

    hours: Annotated[float, Field(description="On duty.")]
    earned_per_hour: float | None
    following_advice: ImpactFigure | None
    taking_everything: ImpactFigure | None
    gain_on_earned: ImpactFigure | None
    gain_on_everything: ImpactFigure | None
    measured_gain: ImpactFigure | None
    reasons: Annotated[
        dict[str, str],
        Field(description=f"Why each null figure is null. So far: {', '.join(Doubt)}."),
    ]
    more_days_needed: Annotated[
        int | None,
        Field(description="To settle whether advice gains. 0 if settled, null if none can say."),
    ]
    advised_days: Annotated[int, Field(description="Each member's day counts.")]
    shadow_days: int
    days: Annotated[list[ImpactDay], Field(description="The latest 92 dates, oldest first.")]
    members: Annotated[int, Field(description="How many agents the figures are from.")]
    computed_at: Annotated[
        TimeText | None, Field(description="Null if it is still being worked out. Ask again.")
    ]


def impact_view(computed: Computed) -> Impact:
    computed_at = None if computed.at is None else time_text(computed.at)
    return cast(Impact, to_builtins(computed.impact) | {"computed_at": computed_at})
