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
from worthit_client.models import Answer, OfferItem, Receipt, ReportItem
from worthit_client.options import DEFAULT_URL

__all__ = [
    "DEFAULT_URL",
    "AccessError",
    "Answer",
    "AsyncClient",
    "Client",
    "ConflictError",
    "InvalidRequestError",
    "LimitError",
    "NotFoundError",
    "OfferItem",
    "Receipt",
    "ReportItem",
    "UnavailableError",
    "WorthitError",
]
