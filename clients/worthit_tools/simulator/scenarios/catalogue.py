"""Finds a scenario: one of the TOML files in `builtin/`, or a user's own in the same form."""

import tomllib
from importlib.resources import files
from pathlib import Path

from pydantic import ValidationError

from worthit_tools.errors import UserError
from worthit_tools.simulator.scenarios.scenario import Scenario

_BUILT_IN = files("worthit_tools.simulator.scenarios") / "builtin"

SCENARIO_NAMES = sorted(file.name.removesuffix(".toml") for file in _BUILT_IN.iterdir())


def load_scenario(name_or_path: str) -> Scenario:
    if name_or_path in SCENARIO_NAMES:
        data = (_BUILT_IN / f"{name_or_path}.toml").read_bytes()
    elif Path(name_or_path).is_file():
        data = Path(name_or_path).read_bytes()
    else:
        raise UserError(
            f"no scenario {name_or_path!r}; give a TOML file or one of {', '.join(SCENARIO_NAMES)}"
        )
    try:
        return Scenario.model_validate(tomllib.loads(data.decode("utf-8-sig")))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{name_or_path} is not TOML: {error}") from None
    except ValidationError as error:
        raise UserError(f"{name_or_path}: {explain(error)}") from None


def explain(error: ValidationError) -> str:
    """Each wrong field and what is wrong with it, on one line."""
    faults = []
    for fault in error.errors():
        cause = fault["msg"].removeprefix("Value error, ")
        faults.append(f"{'.'.join(map(str, fault['loc']))}: {cause}" if fault["loc"] else cause)
    return "; ".join(faults)
