"""Programs that some tests run, and that a machine may lack."""

import shutil
import subprocess

import pytest


def program(name: str) -> str:
    """Its path. Without it, the test is skipped."""
    return shutil.which(name) or pytest.skip(f"{name} is not on PATH")


def run(name: str, *arguments: object, given: str | None = None) -> str:
    """What the program printed. The test fails if the program does."""
    command = [program(name), *map(str, arguments)]
    result = subprocess.run(command, input=given, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
