"""All that the learner remembers, and its stored form."""

from msgspec import Struct, field, msgpack

from worthit.learners.auto import arrays
from worthit.learners.auto.market import Market
from worthit.learners.auto.model import PayModel, Shown
from worthit.learners.auto.overrun import Overrun
from worthit.learners.auto.pace import ShiftingPace
from worthit.learners.auto.probes import Probes
from worthit.learners.auto.recent import Proportion, Recent


class State(Struct, array_like=True, gc=False):
    """Fields are stored by position, here and in every part: add new ones last, with a default."""

    offers: int = 0
    shifts: int = 0
    models: dict[Shown, PayModel] = {}
    market: Market = field(default_factory=Market)
    pace: ShiftingPace = field(default_factory=ShiftingPace)
    overrun: Overrun = field(default_factory=Overrun)
    probes: Probes = field(default_factory=Probes)
    recent: Recent = field(default_factory=Recent)
    usual_distance: Proportion | None = None
    usual_quote: Proportion | None = None


encode = msgpack.Encoder(enc_hook=arrays.pack).encode
decode = msgpack.Decoder(State, dec_hook=arrays.unpack).decode
