"""A calendar as callers see it."""

from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from worthit.agent.diary import MOST_BOOKINGS, Diary
from worthit.api.schemas.fields import TimeText, time_text


class Booking(TypedDict):
    """A task that was advised or taken for later, and has no report yet."""

    task_id: str
    starts_at: TimeText
    ends_at: TimeText


class Period(TypedDict):
    starts_at: TimeText
    ends_at: TimeText
    free_slots: Annotated[int, Field(description="How many are free throughout.")]
    price_per_hour: Annotated[
        float | None,
        Field(description="What a booking must pay, after costs. Null if full or past."),
    ]


class Calendar(TypedDict):
    """The bookings, and the free slots and the price by time."""

    at: Annotated[TimeText, Field(description="The moment that the prices hold for.")]
    slots: int
    timezone: str
    open_bookings: Annotated[int, Field(description="All of them, whatever the time.")]
    bookings: Annotated[
        list[Booking], Field(description=f"By start. At most {MOST_BOOKINGS}; narrow the time.")
    ]
    periods: list[Period]


def calendar_view(diary: Diary) -> Calendar:
    return {
        "at": time_text(diary.at),
        "slots": diary.slots,
        "timezone": diary.timezone,
        "open_bookings": diary.open_bookings,
        "bookings": [
            {"task_id": b.task_id, "starts_at": time_text(b.start), "ends_at": time_text(b.end)}
            for b in diary.bookings
        ],
        "periods": [
            {
                "starts_at": time_text(period.start),
                "ends_at": time_text(period.end),
                "free_slots": period.free_slots,
                "price_per_hour": period.price_per_hour,
            }
            for period in diary.periods
        ],
    }
