"""All that an agent remembers beside its settings and its learner."""

from itertools import compress

from msgspec import Struct, field

from worthit.agent.account.earnings import Earnings
from worthit.agent.account.repeats import Repeats
from worthit.agent.account.timeline import Timeline
from worthit.agent.floor import Floor
from worthit.agent.level import Level
from worthit.agent.shadow import Days
from worthit.agent.tally import Tally
from worthit.agent.units import Units
from worthit.agent.warnings import Checkup, WarningCode
from worthit.learners.base import Place
from worthit.learners.roads import Roads, is_same_place


class Life(Struct, array_like=True):
    serial: int = 0
    counted_after: int = 0
    """Tasks up to this serial came before a reset, so the tally does not hold them."""
    learned_after: int = 0
    """Tasks up to this serial were answered by an earlier learner, so they teach nothing."""
    tally: Tally = field(default_factory=Tally)
    timeline: Timeline = field(default_factory=Timeline)
    floor: Floor = field(default_factory=Floor)
    level: Level = field(default_factory=Level)
    repeats: Repeats = field(default_factory=Repeats)
    earnings: Earnings = field(default_factory=Earnings)
    units: Units = field(default_factory=Units)
    checkup: Checkup = field(default_factory=Checkup)
    observed: int = 0
    """How many offers the learners have observed."""
    days: Days | None = None
    """Kept only once the agent has a `shadow_share`."""
    roads: Roads | None = None
    """Kept only for an agent that has a home."""

    @property
    def warnings(self) -> tuple[str, ...]:
        checkup, clock = self.checkup, self.timeline.clock
        raised = (
            clock.looks_wrong,
            self.units.look_wrong,
            checkup.misses_reports,
            checkup.earns_little,
            checkup.tasks_overlap,
            checkup.misses_adds_to,
        )
        return tuple(code.value for code in compress(WarningCode, raised)) if True in raised else ()

    def roads_to(self, home: Place) -> Roads:
        """What is known between cells holds for any home."""
        if self.roads is None or not is_same_place(self.roads.home, home):
            return Roads(home) if self.roads is None else Roads(home, self.roads.by_km)
        return self.roads

    def expire(self, now: float) -> None:
        """Give up the tasks whose report can no longer come."""
        self.tally.expire(now)
        if self.timeline.calendar is not None:
            self.timeline.calendar.expire(now)

    def mark(self, serial: int, mark: int) -> None:
        """Tell the floor what became of an offer."""
        self.floor.correct(self.serial - serial, mark)
