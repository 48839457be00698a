"""What can go wrong, as a small tree under `WorthitError`."""

from collections.abc import Mapping
from typing import Any


class WorthitError(Exception):
    """The base of every error that the SDK raises.

    `status` is the HTTP status, if an answer came. `field` names the cause, if it is one field.
    """

    def __init__(self, message: str, status: int | None = None, field: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.field = field


class InvalidRequestError(WorthitError):
    """A field is missing, unknown or out of range, or the policy cannot place the offer."""


class AccessError(WorthitError):
    """The key or token is absent, wrong, expired or not good for this."""


class NotFoundError(WorthitError):
    """The agent, group or task is unknown, or has expired."""


class ConflictError(WorthitError):
    """The request contradicts what the service holds."""


class LimitError(WorthitError):
    """A token asks too often, or an agent has too many open tasks."""


class UnavailableError(WorthitError):
    """No answer came within the deadline. The same call with the same task id is safe."""


_BY_STATUS = {
    401: AccessError,
    403: AccessError,
    404: NotFoundError,
    409: ConflictError,
    429: LimitError,
}


def error_from(status: int, problem: Mapping[str, Any]) -> WorthitError:
    """The error for an RFC 9457 problem."""
    kind = UnavailableError if status >= 500 else _BY_STATUS.get(status, InvalidRequestError)
    return kind(problem.get("detail", f"HTTP {status}"), status, problem.get("field"))
