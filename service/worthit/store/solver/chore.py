"""What a worker and its solver say to each other, a line of JSON at a time."""

from enum import StrEnum

from msgspec import Struct

from worthit.store.options import Options

LONGEST_CHORE_S = 120


class Kind(StrEnum):
    POOL = "pool"
    """Pool a group's experience, for its newcomers."""
    GROUP = "group"
    """Solve a group's outlook."""
    AGENT = "agent"
    """Solve one agent's outlook."""
    AGENT_IMPACT = "agent_impact"
    """Work out an agent's impact, for a caller who waits."""
    GROUP_IMPACT = "group_impact"
    """The same for a group."""
    GAUGED_IMPACT = "gauged_impact"
    """Renew the impact of a group that has gauges. It has a lane of its own, as nobody waits."""


CLAIMED = (Kind.POOL, Kind.GROUP, Kind.GROUP_IMPACT, Kind.GAUGED_IMPACT)


class Result(StrEnum):
    DONE = "done"
    NEEDLESS = "needless"
    """It was done meanwhile, or its agent or group is gone."""
    POSTPONED = "postponed"
    """Redis did not answer, or the claim is not this solver's. It is tried again."""
    FAILED = "failed"
    DROPPED = "dropped"
    """The backlog had no room."""


class Setup(Struct):
    redis_url: str
    options: Options


class Period(Struct, frozen=True, array_like=True, gc=False):
    since: float | None = None
    until: float | None = None


ALL_TIME = Period()


class Chore(Struct, frozen=True, gc=False):
    kind: Kind
    name: str
    claim: str = ""
    """For a group: what the result is written under. See claims.py."""
    period: Period = ALL_TIME


class Done(Struct):
    result: Result
    cpu_s: float = 0.0
    cause: str | None = None
    was_cut_off: bool = False
    """The solver died or hung, which need not be this chore's fault."""
    answer: bytes = b""
    """A result that is not stored."""
