"""A courier as a user writes it in TOML: a town, and the terms on which the courier works there."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from worthit.agent.settings import MAX_PLATFORMS, Platform, Share
from worthit.learners.quantities import Checked
from worthit_tools.simulator.cities.scenario import Amount, Town

Factor = Annotated[float, Field(gt=0, le=100)]
MAX_BONUSES = 8


class Quest(Checked):
    """A bonus for so many of one app's tasks in a shift."""

    tasks: Annotated[int, Field(ge=1, le=1000)]
    reward: Amount


class App(Checked):
    name: Platform
    weight: Factor = 1.0
    """Its part of the offers, beside the other apps' weights."""
    fare_factor: Factor = 1.0
    min_accept_rate: Share = 0.0
    bonuses: list[Quest] = Field(default_factory=list)


class AddOns(Checked):
    share: Share = 0.0
    """Of the tasks, during which the same app offers a second order."""
    fare_factor: Factor = 1.0


class Fees(Checked):
    """Such as for parking. The courier knows of one beforehand."""

    share: Share = 0.0
    amount: Amount = 0.0


class Home(Checked):
    lat: Annotated[float, Field(ge=-80, le=80)]
    lon: Annotated[float, Field(ge=-175, le=175)]


class CourierScenario(Town):
    kind: Literal["courier"]
    apps: Annotated[list[App], Field(min_length=1, max_length=MAX_PLATFORMS)]
    add_ons: AddOns = AddOns()
    fees: Fees = Fees()
    range_km: Annotated[float, Field(gt=0, le=1e6)]
    """What a shift starts with. It must last to the courier's door."""
    home: Home
    overtime_per_hour: Amount

    @model_validator(mode="after")
    def _check_apps(self) -> Self:
        if len({app.name for app in self.apps}) < len(self.apps):
            raise ValueError("every app needs a name of its own")
        if sum(len(app.bonuses) for app in self.apps) > MAX_BONUSES:
            raise ValueError(f"the apps may have {MAX_BONUSES} bonuses in all")
        return self
