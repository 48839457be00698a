"""The Python SDK for worthit. It needs only httpx, and imports nothing of the service."""

from worthit_client.async_client import AsyncClient
from worthit_client.client import Client
from worthit_client.errors import (
    AccessError,
    ConflictError,
    InvalidRequestError,
    LimitError,
    NotFoundError,
    UnavailableError,
    WorthitError,
)
from worthit_client.models import (
    Answer,
    Bonus,
    Choice,
    Delivery,
    Guidance,
    IdleItem,
    Move,
    OfferItem,
    Place,
    Receipt,
    Refusal,
    ReportItem,
    Task,
)
from worthit_client.options import DEFAULT_URL
from worthit_client.settings import GroupSettings, Limits, Settings
from worthit_client.state import Agent, AgentSummary, Calendar, Group, Impact, Outlook, PastTask

__all__ = [
    "DEFAULT_URL",
    "AccessError",
    "Agent",
    "AgentSummary",
    "Answer",
    "AsyncClient",
    "Bonus",
    "Calendar",
    "Choice",
    "Client",
    "ConflictError",
    "Delivery",
    "Group",
    "GroupSettings",
    "Guidance",
    "IdleItem",
    "Impact",
    "InvalidRequestError",
    "LimitError",
    "Limits",
    "Move",
    "NotFoundError",
    "OfferItem",
    "Outlook",
    "PastTask",
    "Place",
    "Receipt",
    "Refusal",
    "ReportItem",
    "Settings",
    "Task",
    "UnavailableError",
    "WorthitError",
]
