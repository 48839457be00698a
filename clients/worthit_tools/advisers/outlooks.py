"""The service's background work, in this process. No other tool imports the solver."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from worthit.agent.agent import Agent
from worthit.agent.outlook import history_of
from worthit.agent.task import Task
from worthit.learners.auto.tuning import USUAL_TUNING, Tuning
from worthit.learners.auto.value.outlook import History, PastOffer, offers_wanted, solve

__all__ = ["History", "Outlooks", "PastOffer", "give_outlook"]

# As in the service, a table is solved again once the offers have grown by more than this factor.
GROWTH_ALONE, GROWTH_IN_A_GROUP = 1.2, 1.0


class Outlooks:
    """Tables are solved only when asked for, so a run does not depend on the machine's speed."""

    def __init__(self, *, group: bool, tuning: Tuning = USUAL_TUNING) -> None:
        self.group, self._tuning = group, tuning
        self._tasks: defaultdict[int, dict[str, Task]] = defaultdict(dict)
        self._offers_since_solved: Counter[int] = Counter()

    def keep(self, task: Task, agent: int) -> None:
        """A task's latest record takes the place of its earlier one."""
        tasks = self._tasks[agent]
        self._offers_since_solved[agent] += task.id not in tasks
        tasks[task.id] = task

    def tasks_of(self, agent: int) -> list[Task]:
        return list(self._tasks[agent].values())

    def solve(self, agents: Sequence[Agent]) -> None:
        everyone = range(len(agents))
        growth = GROWTH_IN_A_GROUP if self.group else GROWTH_ALONE
        for team in [everyone] if self.group else [range(n, n + 1) for n in everyone]:
            for n in team:
                latest = self.tasks_of(n)[-offers_wanted(len(team)) :]
                self._tasks[n] = {task.id: task for task in latest}
            kept = sum(len(self._tasks[n]) for n in team)
            if kept <= growth * (kept - sum(self._offers_since_solved[n] for n in team)):
                continue
            members = [agents[n] for n in team]
            histories = [
                history_of(
                    self.tasks_of(n), agents[n].settings.cost_per_distance, agents[n].settings.slots
                )
                for n in team
            ]
            if give_outlook(members, histories, shared=self.group, tuning=self._tuning):
                for n in team:
                    self._offers_since_solved[n] = 0


def give_outlook(
    agents: Sequence[Agent],
    histories: list[History],
    *,
    shared: bool,
    tuning: Tuning = USUAL_TUNING,
) -> bool:
    """Solves one table for these agents. False if the histories are too short for one."""
    table = solve(histories, "UTC", shared=shared, tuning=tuning)
    if table is None:
        return False
    for agent in agents:
        agent.learner.outlook = table
    return True
