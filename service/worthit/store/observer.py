"""What the store tells whoever keeps the metrics."""

from worthit.agent.task import Task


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
