"""The solver's work without its process."""

from worthit.store.solver.process import Solver
from worthit.store.solver.work import Work


def solve_in_process(monkeypatch):
    """Returns a list that fills with each chore and its result."""
    log = []

    async def do(solver, chore):
        work = Work(solver.setup)
        try:
            done = await work.do(chore)
        finally:
            await work.database.topology.close()
        log.append((chore, done.result))
        return done

    monkeypatch.setattr(Solver, "do", do)
    return log
