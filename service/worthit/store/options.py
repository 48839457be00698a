"""What an operator can set about the store."""

import math

from msgspec import Struct

from worthit.agent.drafting import DEFAULT_LIMITS, Limits
from worthit.agent.task import Task


class Options(Struct, frozen=True, kw_only=True):
    deadline_s: float = 2.0
    wait_for_replicas: int = 0
    is_embedded: bool = False
    max_pending: int = 10_000
    cache_bytes: int = 512 * 2**20
    limits: Limits = DEFAULT_LIMITS
    history_s: float = 14 * 86_400.0
    max_agent_bytes: int = 64 * 2**20
    """Of one agent's task records, before they are deflated. See `Kept.shed`."""
    forget_after_s: float | None = None
    survey_every_s: float = 2.0
    max_metric_groups: int = 50

    def kept_until(self, task: Task) -> int:
        """When a task's record goes: never while it can still be reported."""
        return math.ceil(task.expires_at + self.kept_past_expiry_s)

    @property
    def kept_past_expiry_s(self) -> float:
        return max(self.history_s - self.limits.report_window_s, 0)

    @property
    def keep_agent_ms(self) -> int:
        """0 keeps an agent for good."""
        return math.ceil((self.forget_after_s or 0) * 1000)

    @property
    def forgets_tasks_too(self) -> bool:
        """Whether an idle agent goes before its tasks would, which then go with it."""
        kept_s = max(self.history_s, self.limits.report_window_s)
        return self.forget_after_s is not None and self.forget_after_s <= kept_s
