"""The manual's examples run, its links lead somewhere, and it names every setting.

CONTRIBUTING.md says how to write an example so that it is run.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import pytest
import typer
import yaml

import worthit_client
from tests.manual.outputs import agrees
from tests.manual.pages import PAGES, ROOT, anchors, blocks, commands
from tests.monitoring.programs import program
from worthit.api.config import Config
from worthit_tools.cli import app
from worthit_tools.launch import LocalService, free_port

KEY = "a-key-for-the-examples"
PARSERS = {"json": json.loads, "toml": tomllib.loads, "yaml": yaml.safe_load}
NEEDS_A_SERVICE = re.compile(r":8000|worthit (export|import|history)|--warm-start")
# The command's default address must be this page's service, and never one that the user runs.
WORTHIT = """\
#!/bin/sh
exec '{python}' -c 'import worthit_client, worthit_tools.cli
worthit_client.DEFAULT_URL = "http://127.0.0.1:{port}"
worthit_tools.cli.main()' "$@"
"""


def pages_with(*languages):
    pages = [page for page in PAGES if blocks(page, *languages)] if languages else PAGES
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(ROOT)))


@pytest.fixture
def port(page, tmp_path, monkeypatch):
    """Sets the scene for one page: a scratch folder, the `worthit` command, and a new service."""
    code = "".join(block.code for block in blocks(page, "python", "console"))
    port = free_port()
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    command = tmp_path / ".venv/bin/worthit"
    command.parent.mkdir(parents=True)
    command.write_text(WORTHIT.format(python=sys.executable, port=port))
    command.chmod(0o755)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{command.parent}:{Path(sys.executable).parent}", os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), os.pathsep)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.setenv("WORTHIT_API_KEY", KEY if "WORTHIT_API_KEY" in code else "")
    flags = ("--deadline-s", 30, "--api-key", os.environ["WORTHIT_API_KEY"])
    with ExitStack() as stack:
        if NEEDS_A_SERVICE.search(code):
            stack.enter_context(LocalService(tmp_path / "service", *flags, port=port))
        yield port


@pages_with("python", "console")
def test_the_examples_give_what_the_docs_show(page, port, capsys):
    namespace = {"__name__": "__main__"}
    for block in blocks(page, port=port):
        if block.title:
            Path(block.title).write_text(block.code)
        elif block.language == "python":
            assert "Client()" not in block.code, "name the URL, so that the test can redirect it"
            exec(compile(block.code, page.name, "exec"), namespace)
            printed = capsys.readouterr().out
            assert agrees(block.output or "...", printed), f"{block.code}\nprinted\n{printed}"
        elif block.language == "console":
            for command, shown in commands(block.code):
                if "curl " in command:
                    program("curl")
                done = subprocess.run(
                    ["bash", "-c", command], capture_output=True, text=True, timeout=120
                )
                assert done.returncode == 0, f"{command}\nfailed\n{done.stderr}"
                printed = done.stdout or done.stderr
                assert agrees(shown.strip() or "...", printed), f"{command}\nprinted\n{printed}"


@pages_with(*PARSERS)
def test_every_sample_file_parses(page):
    for block in blocks(page, *PARSERS):
        assert PARSERS[block.language](block.code)


@pages_with("sh", "")
def test_a_command_that_no_test_can_run_at_least_exists(page):
    code = "".join(block.code for block in blocks(page, "sh", "")).replace("\\\n", "")
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(re.findall(r"^make (\w+)", code, re.MULTILINE)) <= set(targets)
    for module in re.findall(r"python3? -m ([\w.]+)", code):
        assert find_spec(module), module
    group = typer.main.get_command(app)
    for name, rest in re.findall(r"^(?:\S*/)?worthit (\w+)([^#\n]*)", code, re.MULTILINE):
        _, command, _ = group.resolve_command(typer.Context(group), [name])
        flags = {flag for option in command.params for flag in option.opts + option.secondary_opts}
        assert set(re.findall(r"--[\w-]+", rest)) <= flags | {"--help"}


@pages_with()
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), anchor


def test_every_flag_of_serve_is_documented():
    documented = set(re.findall(r"`--([\w-]+)", (ROOT / "docs/operations.md").read_text()))
    assert {name.replace("_", "-") for name in Config.model_fields} <= documented


def test_every_method_of_the_sdk_is_documented():
    documented = set(re.findall(r"`(\w+)\(", (ROOT / "docs/clients.md").read_text()))
    methods = {name for name, member in vars(worthit_client.Client).items() if callable(member)}
    assert {name for name in methods if not name.startswith("_")} <= documented
