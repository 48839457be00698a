"""The few figures kept beside each agent, so that listings and gauges need not load it."""

from msgspec import DecodeError, Struct, json, msgpack, structs

from worthit.agent.agent import Agent


class _Figures(Struct, gc=False):
    policy: str
    group: str | None
    threshold_per_hour: float
    drift_ratio: float | None
    offers_seen: int
    accepted: int
    completed: int
    total_reward: float
    updated_at: float
    warnings: tuple[str, ...] = ()


class Summary(_Figures, array_like=True):
    """Stored as an array. Formats 1 and 2 had the same fields, as a JSON object."""


_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(Summary).decode
_decode_json = json.Decoder(_Figures).decode


def encode_summary(agent: Agent, now: float) -> bytes:
    settings, life = agent.settings, agent.life
    tally = life.tally
    return _encode(
        Summary(
            settings.policy.name,
            settings.group,
            agent.learner.threshold_per_hour,
            life.level.drift_ratio,
            tally.offers_seen,
            tally.accepted,
            tally.completed,
            tally.total_reward,
            now,
            agent.warnings,
        )
    )


def decode_summary(stored: object) -> Summary | None:
    """None for whatever is not a summary, so that one damaged agent spoils no listing."""
    if not isinstance(stored, bytes):
        return None
    try:
        if stored.startswith(b"{"):
            return Summary(*structs.astuple(_decode_json(stored)))
        return _decode(stored)
    except (DecodeError, ValueError):
        return None
