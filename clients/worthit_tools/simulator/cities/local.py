"""A fleet of the service's own agents and solver, in this process."""

from collections.abc import Mapping

from worthit.agent.agent import Agent
from worthit.agent.outlook import history_of
from worthit.agent.places import cell_of
from worthit.agent.settings import Settings
from worthit.agent.task import Report, Task
from worthit.learners.auto.opportunity.outlook import offers_wanted, solve
from worthit.learners.auto.opportunity.outlook.constants import CONSTANTS, Constants
from worthit.learners.base import Offer, Place
from worthit.learners.quantities import HOUR_S
from worthit_tools.simulator.cities.phone import Phone
from worthit_tools.simulator.cities.shift import Ride

# As in the service, a table is solved again once the offers have grown by more than this factor.
GROWTH_ALONE, GROWTH_IN_A_GROUP = 1.2, 1.0


class LocalFleet:
    """Tables are solved at night only, so a run does not depend on the machine's speed."""

    def __init__(
        self,
        phone: Phone,
        settings: Settings,
        drivers: int,
        *,
        group: bool,
        constants: Constants = CONSTANTS,
    ) -> None:
        self.agents = [Agent.new(settings) for _ in range(drivers)]
        self.tasks: list[list[Task]] = [[] for _ in range(drivers)]
        self._phone, self._settings, self._constants = phone, settings, constants
        self._shared = group
        self._teams = [range(drivers)] if group else [range(n, n + 1) for n in range(drivers)]
        self._offers_since_solved = dict.fromkeys(self._teams, 0)

    def advise(self, rides: Mapping[int, Ride]) -> list[bool]:
        return [self._advise(driver, ride) for driver, ride in rides.items()]

    def rest(self) -> None:
        cost = self._settings.terms.cost_per_distance
        growth = GROWTH_IN_A_GROUP if self._shared else GROWTH_ALONE
        for team in self._teams:
            for driver in team:
                del self.tasks[driver][: -offers_wanted(len(team))]
            kept = sum(len(self.tasks[driver]) for driver in team)
            if kept <= growth * (kept - self._offers_since_solved[team]):
                continue
            histories = [history_of(self.tasks[driver], cost) for driver in team]
            table = solve(histories, "UTC", shared=self._shared, constants=self._constants)
            if table is None:
                continue
            self._offers_since_solved[team] = 0
            for driver in team:
                self.agents[driver].learner.outlook = table.for_member(cost)

    def _advise(self, driver: int, ride: Ride) -> bool:
        agent, phone = self.agents[driver], self._phone
        at = phone.time(ride.at_h)
        offer = Offer(
            ride.hours * HOUR_S,
            ride.quote if phone.show_quote else None,
            ride.km,
            place=self._place(ride.place),
            destination=self._place(ride.destination),
            shift_ends_at=phone.time(ride.ends_h),
        )
        task = agent.answer("", offer, now=0.0, at=at)
        agent.apply(task)
        if task.verdict.accept:
            done = Report(ride.pay, at=at + offer.duration_s)
            settled = agent.settle(
                task, done if ride.fits else Report(0, ending="skipped"), now=0.0
            )
            assert settled is not None, "a task is reported once"
            agent.apply(task := settled)
        self.tasks[driver].append(task)
        self._offers_since_solved[self._teams[0 if self._shared else driver]] += 1
        return task.verdict.accept

    def _place(self, place: int) -> Place | None:
        where = self._phone.where(place)
        return cell_of(where["lat"], where["lon"]) if isinstance(where, dict) else where
