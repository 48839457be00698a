"""What an operator can set. Each field is a flag of `serve` and a `WORTHIT_*` variable."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from worthit.agent.drafting import Limits
from worthit.store.options import Options
from worthit.store.redis.address import Address

MAX_WATCHED_AGENTS = 20
MIB = 2**20
DEFAULTS = Options()

Count = Annotated[int, Field(ge=1, le=10**9)]
Span = Annotated[float, Field(ge=0.01, le=1e9)]


class Config(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, hide_input_in_errors=True
    )

    host: str = "127.0.0.1"
    """The address to listen on. Any but loopback needs --api-key or --allow-no-key."""
    port: Annotated[int, Field(ge=1, le=65535)] = 8000
    """The port to listen on."""
    root_path: str = ""
    """The path under which a proxy serves the service, such as /worthit."""
    workers: Annotated[int, Field(ge=1, le=256)] = 1
    """Processes that serve requests; at most one for each core."""
    data_dir: Path | None = None
    """Where the embedded server keeps its data; ./worthit-data unless set."""
    redis_url: str | None = Field(default=None, repr=False)
    """A Redis to use instead: redis://, rediss://, unix://, redis+sentinel://, redis+cluster://."""
    wait_for_replicas: Annotated[int, Field(ge=0, le=100)] = 0
    """Redis replicas that must hold a write before it is answered."""
    deadline_s: Span = DEFAULTS.deadline_s
    """How long a request may wait for Redis before it gets a 503."""
    max_pending: Count = DEFAULTS.max_pending
    """Offers and reports that one worker holds at once; more wait briefly, or get a 503."""
    cache_mb: Annotated[int, Field(ge=0, le=10**7)] = DEFAULTS.cache_bytes // MIB
    """About how much memory each worker gives to live agents."""
    stuck_after_s: Annotated[float, Field(ge=1, le=1e9)] = 20
    """A worker that stands still for this long is killed and replaced."""

    api_key: str = Field(default="", repr=False)
    """Operator keys, separated by commas. The first signs tokens."""
    allow_no_key: bool = False
    """Let in whoever can reach the service, under any host name."""
    cors_origins: str = ""
    """Web origins whose pages may call the service, separated by commas."""
    token_requests_per_s: Span = 50
    """The steady rate allowed to one agent's tokens, at each worker."""
    max_open_tasks: Count = DEFAULTS.limits.max_open_tasks
    """Accepted tasks of one agent that may wait for a report."""

    report_window_s: Span = DEFAULTS.limits.report_window_s
    """How long past a task's expected end its report is still taken."""
    history_s: Span = DEFAULTS.history_s
    """How long past its expected end a task's record is kept. A longer report window wins."""
    max_agent_mb: Annotated[int, Field(ge=1, le=128)] = DEFAULTS.max_agent_bytes // MIB
    """Of one agent's task records. Beyond it the oldest go; open ones lose only their features."""
    forget_after_s: Span | None = None
    """Erase an agent that has not changed for this long. Unless set, none is ever erased."""

    watch: str = ""
    """Up to 20 agents that get their own series in /metrics, separated by commas."""
    max_metric_groups: Annotated[int, Field(ge=1, le=1000)] = DEFAULTS.max_metric_groups
    """Groups that get their own series in /metrics."""
    survey_every_s: Span = DEFAULTS.survey_every_s
    """How often thresholds are surveyed for /metrics, and groups pooled."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least important message to log."""
    access_log: bool = False
    """Log every request, not only those that fail on the service's side."""

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url is not None:
            Address.parse(url)
        return url

    @field_validator("root_path")
    @classmethod
    def _check_root_path(cls, path: str) -> str:
        if not re.fullmatch(r"(/[\w.~-]+)*/?", path, re.ASCII):
            raise ValueError("should be a plain path, such as /worthit")
        return path.rstrip("/")

    @field_validator("api_key")
    @classmethod
    def _check_keys(cls, keys: str) -> str:
        if keys and not _listed(keys):
            raise ValueError("it holds no key")
        if not (keys.strip().isascii() and keys.strip().isprintable()):
            raise ValueError("a key travels in a header, so it must be printable ASCII")
        return keys

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.data_dir and self.redis_url:
            raise ValueError("give --data-dir or --redis-url, not both")
        if self.wait_for_replicas and not self.redis_url:
            raise ValueError("--wait-for-replicas needs --redis-url: the embedded server has none")
        if not (self.keys or self.allow_no_key or is_loopback(self.host)):
            raise ValueError(
                f"others can reach {self.host or 'every address'}, so set --api-key"
                " (or WORTHIT_API_KEY), or pass --allow-no-key to let anyone in"
            )
        if len(self.watched) > MAX_WATCHED_AGENTS:
            raise ValueError(f"--watch takes at most {MAX_WATCHED_AGENTS} agents")
        return self

    @property
    def keys(self) -> list[str]:
        return _listed(self.api_key)

    @property
    def origins(self) -> list[str]:
        return [origin.rstrip("/") for origin in _listed(self.cors_origins)]

    @property
    def watched(self) -> list[str]:
        return _listed(self.watch)

    @property
    def store_options(self) -> Options:
        return Options(
            deadline_s=self.deadline_s,
            wait_for_replicas=self.wait_for_replicas,
            is_embedded=not self.redis_url,
            max_pending=self.max_pending,
            cache_bytes=self.cache_mb * MIB,
            limits=Limits(self.report_window_s, self.max_open_tasks),
            history_s=self.history_s,
            max_agent_bytes=self.max_agent_mb * MIB,
            forget_after_s=self.forget_after_s,
            survey_every_s=self.survey_every_s,
            max_metric_groups=self.max_metric_groups,
        )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def _listed(text: str) -> list[str]:
    return list(dict.fromkeys(item.strip() for item in text.split(",") if item.strip()))
