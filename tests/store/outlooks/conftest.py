import pytest

from tests.store.solving import solve_in_process
from worthit.store import committer


@pytest.fixture(autouse=True)
def whole_commits(monkeypatch):
    """A group's day is one round on a slow machine too, so no solve sees only a part of it."""
    monkeypatch.setattr(committer, "CPU_PER_ROUND_S", float("inf"))
    monkeypatch.setattr(committer, "TASKS_PER_ROUND", float("inf"))


@pytest.fixture
def chores(monkeypatch):
    """The chores that were done. They run in this process, which saves starting a solver."""
    return solve_in_process(monkeypatch)


@pytest.fixture
async def worker(chores, new_worker):
    return await new_worker(survey_every_s=0.05)
