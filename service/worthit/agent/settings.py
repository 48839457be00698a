"""An agent's settings, and the defaults that a group gives its members."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field

from worthit.learners.base import Terms
from worthit.learners.quantities import Checked, NonNegative
from worthit.learners.registry import DEFAULT_POLICY, LEARNERS, AnyPolicy

MAX_ID_LENGTH = 200

Id = Annotated[str, Field(min_length=1, max_length=MAX_ID_LENGTH)]


class GroupSettings(Checked):
    """What a group's new agents start with."""

    policy: AnyPolicy = LEARNERS[DEFAULT_POLICY].policy_type(name=DEFAULT_POLICY)
    """How offers are judged."""
    offers_per_hour: Annotated[float, Field(ge=1e-9, le=1e9)] | None = None
    """Offers per idle hour. Null learns it from the waits."""
    cost_per_distance: NonNegative = 0.0
    """Taken off a task's pay for each unit of its distance."""
    min_accept_rate: Annotated[float, Field(ge=0, le=1)] = 0.0
    """The least share of the last 100 offers to take."""


class Settings(GroupSettings):
    """An agent's settings. A field left out takes its group's value, or else the default."""

    group: Id | None = None
    """The zone or fleet that the agent belongs to."""

    @cached_property
    def terms(self) -> Terms:
        return Terms(self.offers_per_hour, self.cost_per_distance)

    @cached_property
    def as_json(self) -> bytes:
        return self.model_dump_json().encode()

    def over(self, defaults: GroupSettings) -> Self:
        """These settings, with the fields that were left out taken from `defaults`."""
        given = {field: getattr(self, field) for field in self.model_fields_set}
        inherited = {field: getattr(defaults, field) for field in GroupSettings.model_fields}
        return type(self)(**inherited | given)
