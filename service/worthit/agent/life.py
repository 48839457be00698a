"""All that an agent remembers beside its settings and its learner."""

from itertools import compress

from msgspec import Struct, field

from worthit.agent.account.clock import Clock
from worthit.agent.account.earnings import Earnings
from worthit.agent.account.repeats import Repeats
from worthit.agent.account.slots import Slots
from worthit.agent.account.uptake import Uptake
from worthit.agent.account.waits import Waits
from worthit.agent.floor import Floor
from worthit.agent.level import Level
from worthit.agent.tally import Tally
from worthit.agent.units import Units
from worthit.agent.warnings import Checkup, WarningCode


class Life(Struct, array_like=True):
    """Format 1 ended at `level`. An agent stored in it starts the later parts afresh."""

    serial: int = 0
    counted_after: int = 0
    """Tasks up to this serial came before a reset, so the tally does not hold them."""
    learned_after: int = 0
    """Tasks up to this serial were answered by an earlier learner, so they teach nothing."""
    tally: Tally = field(default_factory=Tally)
    waits: Waits = field(default_factory=Waits)
    floor: Floor = field(default_factory=Floor)
    level: Level = field(default_factory=Level)
    clock: Clock = field(default_factory=Clock)
    repeats: Repeats = field(default_factory=Repeats)
    uptake: Uptake = field(default_factory=Uptake)
    slots: Slots = field(default_factory=Slots)
    earnings: Earnings = field(default_factory=Earnings)
    units: Units = field(default_factory=Units)
    checkup: Checkup = field(default_factory=Checkup)
    realized: float = 1.0
    """The uptake that the learner was last told of."""
    observed: int = 0
    """How many offers the learners have observed."""
    warnings: tuple[str, ...] = ()

    def free_slots(self, slots: int) -> int:
        at = self.waits.last_offer_at or 0.0
        in_use = self.slots.in_use(at) if slots > 1 else bool(self.waits.task_ends)
        return max(slots - in_use, 0)

    def mark(self, serial: int, mark: int) -> None:
        """Tell the floor what became of an offer."""
        self.floor.correct(self.serial - serial, mark)

    def change_slots(self, slots: int) -> None:
        """One slot and several are tracked in different ways. Tasks under way carry over."""
        waits = self.waits
        if slots == 1:
            waits.task_ends, self.slots = self.slots.expected_ends(), Slots()
            return
        for serial, end in waits.task_ends.items():
            self.slots.hold(serial, end)
        self.repeats = Repeats()
        waits.task_ends, waits.done, self.uptake.open = {}, None, []
        self.checkup.overlaps = 0
        self.renew_warnings()

    def check_up(self, threshold_per_s: float, slots: int) -> None:
        uptake, usual_task_s = self.uptake, self.units.duration.usual
        if slots > 1:
            under_way = min(uptake.unreported, slots)
        else:
            under_way = uptake.under_way(self.waits.last_offer_at or 0.0, usual_task_s)
        overdue = uptake.unreported - under_way
        self.checkup.check(self.earnings, overdue, threshold_per_s, usual_task_s)
        self.renew_warnings()

    def renew_warnings(self) -> None:
        checkup = self.checkup
        raised = (
            self.clock.looks_wrong,
            self.units.look_wrong,
            checkup.misses_reports,
            checkup.earns_little,
            checkup.tasks_overlap,
        )
        if self.warnings or True in raised:
            self.warnings = tuple(code.value for code in compress(WarningCode, raised))
