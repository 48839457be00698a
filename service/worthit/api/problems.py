"""Every error as one JSON shape: RFC 9457 problem details, with the field that is the cause."""

from collections.abc import Mapping, Sequence
from http import HTTPStatus
from typing import Any

import msgspec
from fastapi import Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException
from typing_extensions import TypedDict

from worthit.agent import errors
from worthit.learners.base import UnplaceableOfferError
from worthit.learners.registry import LEARNERS
from worthit.store.errors import RevokedError, UnavailableError, UnreadableError

MEDIA_TYPE = "application/problem+json"
# Basic is what makes a browser ask for the key, for the console.
CHALLENGE = {"www-authenticate": 'Basic realm="worthit", Bearer realm="worthit"'}
CAUSES_SHOWN = 5
LONGEST_NAME_SHOWN = 80
LONGEST_CAUSE_SHOWN = 300

REFUSAL_STATUSES: dict[type[Exception], int] = {
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.TooManyOpenTasksError: 429,
}
FORESEEN = (
    HTTPException,
    RequestValidationError,
    errors.RefusalError,
    UnplaceableOfferError,
    RevokedError,
    UnavailableError,
    UnreadableError,
)


class Problem(TypedDict):
    """RFC 9457 problem details. `field` names the cause, where it is one field."""

    type: str
    title: str
    status: int
    detail: str
    field: str | None


class ProblemError(HTTPException):
    def __init__(
        self,
        status: int,
        detail: str,
        field: str | None = None,
        headers: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(status, detail, headers)
        self.field = field

    @classmethod
    def of(cls, error: Exception) -> "ProblemError":
        match error:
            case ProblemError():
                return error
            case errors.RefusalError() | UnplaceableOfferError():
                status = REFUSAL_STATUSES.get(type(error), 422)
                return cls(status, f"{error.field}: {error}", error.field)
            case ValidationError():
                return _invalid(error.errors(include_url=False, include_input=False))
            case RequestValidationError():
                # The first part of a place only says whether it is in the path, query or body.
                return _invalid([cause | {"loc": cause["loc"][1:]} for cause in error.errors()])
            case RevokedError():
                return cls(
                    401, "the token's agent was deleted after it was issued", None, CHALLENGE
                )
            case UnavailableError():
                return cls(503, f"{error}; try again", headers={"retry-after": "1"})
            case UnreadableError():
                return cls(500, f"what is stored for this request cannot be read: {error}")
            case HTTPException():
                return cls(error.status_code, error.detail, headers=error.headers)
        return cls(500, "the service failed; its log has the cause, under this X-Request-ID")

    @property
    def problem(self) -> Problem:
        return {
            "type": "about:blank",
            "title": HTTPStatus(self.status_code).phrase,
            "status": self.status_code,
            "detail": self.detail,
            "field": self.field,
        }

    @property
    def response(self) -> Response:
        body = msgspec.json.encode(self.problem)
        return Response(body, self.status_code, self.headers, MEDIA_TYPE)


def _invalid(causes: Sequence[Mapping[str, Any]]) -> ProblemError:
    """The input is never repeated: it may be NaN, huge, or a secret."""
    if causes[0]["type"] == "json_invalid":
        return ProblemError(400, f"the body is not JSON: {causes[0]['ctx']['error']}")
    # A misspelt field is both unknown and missing, and the first says more.
    causes = sorted(causes, key=lambda cause: cause["type"] != "extra_forbidden")[:CAUSES_SHOWN]
    detail = "; ".join(f"{_field(cause) or 'the body'}: {_words(cause)}" for cause in causes)
    return ProblemError(422, detail, _field(causes[0]))


def _field(cause: Mapping[str, Any]) -> str | None:
    place = [str(part)[:LONGEST_NAME_SHOWN] for part in cause["loc"] if part != "[key]"]
    if len(place) > 1 and place[0] == "policy" and place[1] in LEARNERS:
        del place[1]
    if cause["type"].startswith("union_tag"):
        place.append("name")
    return ".".join(place) or cause.get("ctx", {}).get("field")


def _words(cause: Mapping[str, Any]) -> str:
    match cause["type"]:
        case "extra_forbidden":
            return "there is no such field"
        case "dict_type" | "model_attributes_type" if cause["loc"] == ("policy",):
            return 'should be an object, such as {"name": "auto"}'
        case "union_tag_invalid" | "union_tag_not_found":
            return f"should be one of {', '.join(LEARNERS)}"
    words: str = cause["msg"].removeprefix("Value error, ").removeprefix("Input ")
    return words[:1].lower() + words[1:LONGEST_CAUSE_SHOWN]
