"""All that the learner remembers, and its stored form."""

from msgspec import Struct, field, msgpack

from worthit.learners.auto.exploration.explorer import Explorer
from worthit.learners.auto.stats import arrays
from worthit.learners.auto.task.appraiser import Appraiser
from worthit.learners.auto.value.bookings.demand import Demand
from worthit.learners.auto.value.level import Level
from worthit.learners.auto.value.sample import Sample

MARK = b"\x03"
"""Stands before a state, and gives its format. One of format 1 begins with a MessagePack array."""


class State(Struct, array_like=True, gc=False):
    """Fields are stored by position, here and in every part, so a new one means a new format."""

    task: Appraiser = field(default_factory=Appraiser)
    level: Level = field(default_factory=Level)
    explorer: Explorer = field(default_factory=Explorer)
    sample: Sample | None = None
    demand: Demand | None = None


class Experience(Struct, array_like=True, gc=False):
    """The state that a group hands to a newcomer."""

    state: State
    cost_per_distance: float
    """The cost that is taken off the pay in the state's market."""


_encode = msgpack.Encoder(enc_hook=arrays.pack).encode
_decode_state = msgpack.Decoder(State, dec_hook=arrays.unpack).decode
_decode_experience = msgpack.Decoder(Experience, dec_hook=arrays.unpack).decode


def encode(stored: State | Experience) -> bytes:
    return MARK + _encode(stored)


def decode_state(data: bytes) -> State:
    return _decode_state(data[1:])


def decode_experience(data: bytes) -> Experience:
    return _decode_experience(data[1:])
