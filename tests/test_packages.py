"""The packages' lists agree with each other. `.ci/installs` installs each for real."""

import json
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from worthit_tools.cli import COMMANDS

ROOT = Path(__file__).parents[1]
WHOLE = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
SDK = tomllib.loads((ROOT / "clients/python/pyproject.toml").read_text())["project"]


def requirements(lines):
    found = (Requirement(line) for line in lines if line and not line.startswith("#"))
    return {canonicalize_name(each.name): each for each in found}


def listed(path):
    return requirements((ROOT / path).read_text().splitlines())


def test_the_three_packages_have_one_version():
    typescript = json.loads((ROOT / "clients/typescript/package.json").read_text())
    assert WHOLE["version"] == SDK["version"] == typescript["version"]


def test_serving_and_the_sdk_need_only_what_the_whole_package_brings():
    assert set(listed("service/requirements.txt")) < set(requirements(WHOLE["dependencies"]))
    assert set(SDK["dependencies"]) < set(WHOLE["dependencies"])


def test_every_dependency_is_pinned_within_its_bounds():
    pins = listed("constraints.txt")
    needed = requirements(WHOLE["dependencies"] + WHOLE["optional-dependencies"]["dev"])
    for name, requirement in needed.items():
        [pin] = pins[name].specifier
        assert pin.version in requirement.specifier, name


def test_the_help_lists_every_command_and_loads_none():
    command = [sys.executable, "-X", "importtime", "-m", "worthit_tools", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split()[-1] for line in done.stderr.splitlines()}
    assert all(name in done.stdout for name in COMMANDS)
    assert "typer" in loaded
    assert not {"httpx", "numpy", "pydantic"} & loaded
