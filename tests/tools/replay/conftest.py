import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from worthit_tools.cli import app


@pytest.fixture
def example():
    return Path(__file__).resolve().parents[3] / "examples" / "made_up_trips.csv"


@pytest.fixture
def worthit():
    """Runs the command and returns its standard output. A `UserError` is raised as it is."""

    def run(*arguments, stdin=None):
        result = CliRunner().invoke(app, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


@pytest.fixture
def replayed(worthit):
    return lambda *arguments, **options: json.loads(
        worthit("replay", *arguments, "--json", **options)
    )


@pytest.fixture
def saved(tmp_path):
    def save(text, name="log.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def said(worthit):
    """What a replay prints, as one line."""
    return lambda *arguments: " ".join(worthit("replay", *arguments).split())
