"""An app's scenario, as the command's flags change it."""

from collections.abc import Sequence

from pydantic import ValidationError

from worthit_tools.errors import UserError
from worthit_tools.simulator.apps.habits import TYPICAL
from worthit_tools.simulator.apps.scenario import AppScenario
from worthit_tools.simulator.briefing import read_value
from worthit_tools.simulator.scenarios.catalogue import explain, load_as


def load_app(
    name_or_path: str,
    *,
    horizon_h: float | None = None,
    slots: int | None = None,
    habits: Sequence[str] = (),
) -> AppScenario:
    """Each habit is `NAME` or `NAME=VALUE`.

    With other `slots`, each slot gets as many offers an hour, and a run has as many in all. A
    calendar keeps its length, and with it its seasons.
    """
    scenario = load_as(AppScenario, name_or_path)
    fields = scenario.model_dump()
    if slots is not None:
        growth = slots / scenario.slots
        fields["slots"] = slots
        fields["offers_per_hour"] *= growth
        fields["horizon_h"] /= 1 if scenario.bookings else growth
    if horizon_h is not None:
        fields["horizon_h"] = horizon_h
    for habit in habits:
        name, equals, value = habit.partition("=")
        if name not in TYPICAL:
            raise UserError(f"--habit: no habit {name!r}; choose from {', '.join(TYPICAL)}")
        fields["habits"][name] = read_value(value) if equals else TYPICAL[name]
    try:
        return AppScenario.model_validate(fields)
    except ValidationError as error:
        raise UserError(explain(error)) from None
