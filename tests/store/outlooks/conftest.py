import pytest

from tests.store.solving import solve_in_process


@pytest.fixture
def chores(monkeypatch):
    """The chores that were done. They run in this process, which saves starting a solver."""
    return solve_in_process(monkeypatch)


@pytest.fixture
async def worker(chores, new_worker):
    return await new_worker(survey_every_s=0.05)
