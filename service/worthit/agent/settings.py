"""An agent's settings, and the defaults that a group gives its members."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import AfterValidator, Field, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from worthit.agent.errors import RefusalError
from worthit.agent.limits import OfferLimits
from worthit.agent.zones import STORED, known_zone
from worthit.learners.base import Terms
from worthit.learners.quantities import Checked, NonNegative
from worthit.learners.registry import DEFAULT_POLICY, LEARNERS, AnyPolicy

MAX_ID_LENGTH = 200
MAX_SLOTS = 1000
MAX_PLATFORMS = 8
TAKE_SLOTS = [
    name for name, kind in LEARNERS.items() if kind.prices_slots or name == DEFAULT_POLICY
]

Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH)]
Platform = Annotated[str, Field(min_length=1, max_length=64)]
Share = Annotated[float, Field(ge=0, le=1)]


class GroupSettings(Checked):
    """What a group's new agents start with."""

    policy: AnyPolicy = LEARNERS[DEFAULT_POLICY].policy_type(name=DEFAULT_POLICY)
    """How offers are judged."""
    offers_per_hour: Annotated[float, Field(ge=1e-9, le=1e9)] | None = None
    """Offers per idle hour. Null learns it from the waits."""
    cost_per_distance: NonNegative = 0.0
    """Taken off a task's pay for each unit of its distance."""
    min_accept_rate: Share = 0.0
    """The least share of the last 100 offers to take."""
    min_accept_rate_by_platform: (
        Annotated[dict[Platform, Share], Field(max_length=MAX_PLATFORMS)] | None
    ) = None
    """The same for the last 100 offers of each `platform`."""
    overtime_per_hour: NonNegative | None = None
    """What time past `shift_ends_at` costs. Null keeps the end hard."""
    limits: OfferLimits | None = None
    """What is never advised. A limit beats `min_accept_rate`."""
    timezone: Annotated[str, Field(max_length=64), AfterValidator(known_zone)] = "UTC"
    """An IANA name, so that a clock change does not smear the day's rhythm."""
    slots: Annotated[int, Field(ge=1, le=MAX_SLOTS)] = 1
    """How many tasks the agent can do at once."""
    shadow_share: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The share of the agent's days on which advice is worked out, but is not to be shown."""

    @classmethod
    def load(cls, stored: bytes) -> Self:
        """From JSON that was stored, perhaps by a release that took more."""
        return cls.model_validate_json(stored, context=STORED)

    @model_validator(mode="after")
    def _check_slots(self) -> Self:
        if self.slots > 1 and self.policy.name not in TAKE_SLOTS:
            raise PydanticCustomError(
                "slots",
                f"policy {self.policy.name} follows the paper, where an agent does one task at a"
                f" time; several slots need one of {', '.join(TAKE_SLOTS)}",
                {"field": "slots"},
            )
        return self


class Settings(GroupSettings):
    """An agent's settings. A field left out takes its group's value, or else the default."""

    group: Id | None = None
    """The zone or fleet that the agent belongs to."""

    @cached_property
    def terms(self) -> Terms:
        return Terms(
            self.offers_per_hour,
            self.cost_per_distance,
            self.slots,
            self.timezone,
            self.overtime_per_hour,
        )

    @cached_property
    def floors(self) -> dict[str | None, float]:
        """By platform, and under None for all offers."""
        floors = [(None, self.min_accept_rate), *(self.min_accept_rate_by_platform or {}).items()]
        return {platform: rate for platform, rate in floors if rate}

    @cached_property
    def as_json(self) -> bytes:
        return self.model_dump_json().encode()

    def over(self, defaults: GroupSettings) -> Self:
        """These settings, with the fields that were left out taken from `defaults`."""
        given = {field: getattr(self, field) for field in self.model_fields_set}
        inherited = {field: getattr(defaults, field) for field in GroupSettings.model_fields}
        try:
            return type(self)(**inherited | given)
        except ValidationError as error:
            # Each side is valid alone, so this is the one rule that spans two fields.
            raise RefusalError("slots", error.errors()[0]["msg"]) from None
