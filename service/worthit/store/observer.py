"""What the store tells whoever keeps the metrics."""

from worthit.agent.task import Task
from worthit.store.solver.chore import Kind, Result


class Observer:
    """Ignores everything; subclass it to count."""

    def round_trip(self, seconds: float) -> None:
        """A pipeline went to Redis and came back."""

    def cache_lookups(self, hits: int, misses: int) -> None:
        """A round looked for its agents in the cache."""

    def conflict(self) -> None:
        """A commit was refused, because the worker's copy was out of date."""

    def committed(self, events: list[Task], missing_reports: int, shifts: int) -> None:
        """Offers and reports were stored. With them, reports were given up and shifts found."""

    def chore_began(self, kind: Kind, waited_s: float) -> None:
        """The solver took a chore from the backlog."""

    def chore_ended(self, kind: Kind, result: Result, cpu_s: float) -> None:
        """The solver is through with a chore, or the backlog had no room for it."""
