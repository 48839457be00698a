"""What worked with the last release still does: its SDK, a program for it, and its flags."""

import json
import os
import subprocess
import sys

import pytest

from tests.compat.freeze import HERE
from tests.monitoring.programs import program
from worthit_tools.launch import LocalService

RELEASE = "92db3e4"
KEY = "a-key-for-the-released-program"
LIST_FLAGS = """
import json, typer, worthit_tools.cli
group = typer.main.get_command(worthit_tools.cli.app)
context = typer.Context(group)
commands = {name: group.resolve_command(context, [name])[1] for name in group.commands}
print(json.dumps([f"{name} {flag}" for name, command in commands.items()
                  for option in command.params for flag in option.opts if flag[0] == "-"]))
"""


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    """The environment in which Python imports the release and not this checkout."""
    command = [program("git"), "archive", RELEASE, "clients", "service"]
    archive = subprocess.run(command, cwd=HERE.parents[1], capture_output=True)
    if archive.returncode:
        pytest.skip(f"this copy's history lacks commit {RELEASE}")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
    return {"PYTHONPATH": f"{folder}/clients{os.pathsep}{folder}/service"}


def python(*arguments, **variables):
    environment = os.environ | {"WORTHIT_API_KEY": KEY} | variables
    return subprocess.check_output([sys.executable, *arguments], env=environment, text=True)


def test_a_program_prints_what_it_did_with_either_sdk(release, tmp_path):
    printed_then = (HERE / "released_program.txt").read_text()
    with LocalService(tmp_path, "--api-key", KEY, "--deadline-s", 30) as service:
        assert python(HERE / "released_program.py", service.url, "old", **release) == printed_then
        assert python(HERE / "released_program.py", service.url, "new") == printed_then


def test_every_command_keeps_its_flags(release):
    then, now = (set(json.loads(python("-c", LIST_FLAGS, **where))) for where in (release, {}))
    assert "serve --port" in then
    assert then - now == set()
