"""The service's own agents, in this process and without the store."""

from collections import deque
from collections.abc import Sequence
from itertools import count

from worthit.agent.agent import Agent
from worthit.agent.idle import Question
from worthit.agent.task import Report, Task
from worthit.learners.base import Offer
from worthit_tools.advisers import Advice, Adviser, Direction
from worthit_tools.advisers.outlooks import Outlooks

# For each agent, so many rejected offers can still be taken against advice.
KEPT_REJECTIONS = 4


class LocalAdviser(Adviser):
    """Every call brings its time or its wait, so no clock runs.

    >>> from worthit.agent.settings import Settings
    >>> adviser = LocalAdviser(Agent.new(Settings(policy={"name": "accept_all"})))
    >>> advice = adviser.propose(Offer(duration_s=900, quote=9.5))
    >>> adviser.complete(advice, Report(reward=11))
    >>> advice.accept, adviser.agents[0].earned_per_hour
    (True, 44.0)
    """

    def __init__(self, *agents: Agent, outlooks: Outlooks | None = None) -> None:
        """Without `outlooks`, no record is kept and nothing is solved at night."""
        self.agents, self.outlooks = agents, outlooks
        self._task_ids = map(str, count())
        self._accepted: dict[str, Task] = {}
        self._rejected = [deque[Task](maxlen=KEPT_REJECTIONS) for _ in agents]

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        running = self._find(offer.adds_to, agent) if offer.adds_to else None
        task = self.agents[agent].answer(
            next(self._task_ids), offer, now=0.0, at=offer.at, running=running
        )
        return self._advise(task, agent)

    def choose(self, offers: Sequence[Offer], agent: int = 0) -> list[Advice]:
        named = [(next(self._task_ids), offer) for offer in offers]
        running = self._find(offers[0].adds_to, agent) if offers[0].adds_to else None
        best_first = self.agents[agent].choose(named, now=0.0, at=offers[0].at, running=running)
        answers = {task.id: self._advise(task, agent) for task in best_first}
        return [answers[task_id] for task_id, _ in named]

    def complete(self, advice: Advice, report: Report) -> None:
        agent = self.agents[advice.agent]
        task = agent.settle(self._find(advice.task_id, advice.agent), report, now=0.0)
        self._accepted.pop(advice.task_id, None)
        assert task is not None, "a task is reported once"
        agent.apply(task)
        if self.outlooks:
            self.outlooks.keep(task, advice.agent)

    def idle(self, asked: Question, agent: int = 0) -> Direction:
        guidance = self.agents[agent].guide(asked, now=0.0)
        if guidance.sighting:
            self.agents[agent].apply(guidance.sighting)
        move = guidance.chosen.move
        return Direction(move.to if move else None, guidance.shadow)

    def rest(self) -> None:
        if self.outlooks:
            self.outlooks.solve(self.agents)

    def _find(self, task_id: str, agent: int) -> Task:
        return self._accepted.get(task_id) or {t.id: t for t in self._rejected[agent]}[task_id]

    def _advise(self, task: Task, agent: int) -> Advice:
        self.agents[agent].apply(task)
        if self.outlooks:
            self.outlooks.keep(task, agent)
        verdict = task.verdict
        if verdict.accept:
            self._accepted[task.id] = task
        else:
            self._rejected[agent].append(task)
        return Advice(
            verdict.accept, verdict.threshold_per_hour, task.warnings, task.id, agent, task.shadow
        )


class DryRuns(Adviser):
    """It answers as the agent would now, and leaves the agent as it is."""

    def __init__(self, agent: Agent) -> None:
        self._agent = agent

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        verdict = self._agent.answer("", offer, now=0.0, at=offer.at).verdict
        return Advice(verdict.accept, verdict.threshold_per_hour)
