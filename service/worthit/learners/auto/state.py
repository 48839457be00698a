"""All that the learner remembers, and its stored form."""

from msgspec import Struct, field, msgpack

from worthit.learners.auto import arrays
from worthit.learners.auto.basis import Shown
from worthit.learners.auto.market import Market
from worthit.learners.auto.model import PayModel
from worthit.learners.auto.overrun import Overrun
from worthit.learners.auto.pace import ShiftingPace
from worthit.learners.auto.probes import Probes
from worthit.learners.auto.recent import Recent
from worthit.learners.auto.usual import Usual


class State(Struct, array_like=True, gc=False):
    """Fields are stored by position, here and in every part: add new ones last, with a default."""

    offers: int = 0
    shifts: int = 0
    """Those of the pace and of the mix of offers. Each model counts those of its pay."""
    models: dict[Shown, PayModel] = {}
    market: Market = field(default_factory=Market)
    pace: ShiftingPace = field(default_factory=ShiftingPace)
    overrun: Overrun = field(default_factory=Overrun)
    probes: Probes = field(default_factory=Probes)
    recent: Recent = field(default_factory=Recent)
    usual: Usual = field(default_factory=Usual)
    mix_alarm_at: int = 0
    """The count of offers when their mix last seemed to move, or 0."""


class Experience(Struct, array_like=True, gc=False):
    """The state that a group hands to a newcomer."""

    state: State
    cost_per_distance: float
    """The cost that is taken off the pay in the state's market."""


encode = msgpack.Encoder(enc_hook=arrays.pack).encode
decode_state = msgpack.Decoder(State, dec_hook=arrays.unpack).decode
decode_experience = msgpack.Decoder(Experience, dec_hook=arrays.unpack).decode
