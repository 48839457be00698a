"""Finds a scenario: one of the TOML files in a `builtin/`, or a user's own in the same form."""

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from worthit_tools.errors import UserError
from worthit_tools.simulator.scenarios.scenario import Scenario

Model = TypeVar("Model", bound=BaseModel)

_MARKETS, _APPS, _CITIES, _COURIERS = (
    {
        file.name.removesuffix(".toml"): file
        for file in (files("worthit_tools.simulator") / folder / "builtin").iterdir()
    }
    for folder in ("scenarios", "apps", "cities", "couriers")
)
SCENARIO_NAMES, APP_NAMES = sorted(_MARKETS), sorted(_APPS)


def load_scenario(name_or_path: str) -> Scenario:
    return load_as(Scenario, name_or_path)


def load_as(model: type[Model], name_or_path: str) -> Model:
    try:
        return model.model_validate(_read(name_or_path))
    except ValidationError as error:
        raise UserError(f"{name_or_path}: {explain(error)}") from None


def kind_of(name_or_path: str) -> object:
    """A market has none."""
    return _read(name_or_path).get("kind")


def explain(error: ValidationError) -> str:
    """Each wrong field and what is wrong with it, on one line."""
    faults = []
    for fault in error.errors():
        cause = fault["msg"].removeprefix("Value error, ")
        faults.append(f"{'.'.join(map(str, fault['loc']))}: {cause}" if fault["loc"] else cause)
    return "; ".join(faults)


def _read(name_or_path: str) -> dict[str, Any]:
    file = (_MARKETS | _APPS | _CITIES | _COURIERS).get(name_or_path, Path(name_or_path))
    if not file.is_file():
        names = ", ".join(SCENARIO_NAMES + APP_NAMES + sorted(_CITIES) + sorted(_COURIERS))
        raise UserError(f"no scenario {name_or_path!r}; give a TOML file or one of {names}")
    try:
        return tomllib.loads(file.read_bytes().decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{name_or_path} is not TOML: {error}") from None
