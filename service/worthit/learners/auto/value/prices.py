"""What every term of V is given."""

from collections.abc import Callable

from msgspec import Struct

from worthit.learners.auto.value.bookings.forecast import Forecast
from worthit.learners.auto.value.curves import Curves
from worthit.learners.auto.value.outlook import Table
from worthit.learners.auto.value.slots import SlotPrices
from worthit.learners.situation import Situation


class Prices(Struct, gc=False):
    """All that was learned, as it stands at one decision."""

    level_per_s: float
    slots: SlotPrices | None
    table: Table | None
    unused_s: float
    """How much of its time before a hard end a slot usually cannot fill."""
    lasts_s: float = 0.0
    """Over this much working time, where the agent is stops telling where it will end."""
    cost_per_distance: float = 0.0
    overtime_per_s: float | None = None
    curves: Curves | None = None
    """None unless the situation needs them, and there are offers to go on."""
    forecast: Forecast | None = None
    timezone: str = "UTC"

    def usual_s(self, now: Situation, then: Situation) -> float:
        """The time between two situations. A second that earns twice the level counts twice."""
        if self.table is None:
            return then.free_in_s - now.free_in_s
        return self.table.usual_s(now, then)

    def slot_per_s(self, now: Situation, then: Situation) -> float:
        """What one slot's usual second is worth, with as many free as there are."""
        if self.slots is None or now.free_slots is None:
            return self.level_per_s
        return self.slots.price(now.free_slots, then.free_in_s - now.free_in_s)


Term = Callable[[Situation, Situation, Prices], float]
"""One term's part of V(now) − V(then). A term that knows nothing gives 0."""
