"""The courier's app: what it tells an adviser about each order."""

import random

from worthit.agent.places import cell_of
from worthit.agent.task import Report
from worthit.learners.offer import Bonus, Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH, Advice, Adviser
from worthit_tools.simulator.cities.phones import cell_near
from worthit_tools.simulator.couriers.orders import Order
from worthit_tools.simulator.couriers.shift import Shift

FIELDS = ("cost", "platform", "adds_to", "home", "bonuses", "distance_left")


class Phone:
    def __init__(self, adviser: Adviser, without: str | None = None) -> None:
        self._adviser, self._without = adviser, without
        self._advice: dict[float, Advice] = {}

    def ask(self, order: Order, shift: Shift) -> bool:
        if shift.running is None:
            self._advice.clear()
        offer = self._offer(order, shift)
        if self._without in FIELDS:
            setattr(offer, self._without, None)
        self._advice[order.at_h] = advice = self._adviser.propose(offer)
        return advice.accept

    def ended(self, order: Order, at_h: float | None) -> None:
        skipped = Report(0.0, ending="skipped", at=_time(order.at_h))
        report = skipped if at_h is None else Report(order.pay, at=_time(at_h))
        self._adviser.complete(self._advice[order.at_h], report)

    def rest(self) -> None:
        self._adviser.rest()

    def _offer(self, order: Order, shift: Shift) -> Offer:
        scenario, points = shift.orders.scenario, shift.orders.city.points
        chance, left_s = random.Random(order.at_h), (shift.ends_h - order.at_h) * HOUR_S
        bonuses = tuple(
            Bonus(quest.tasks - shift.delivered[app.name], quest.reward, left_s, app.name)
            for app in scenario.apps
            for quest in app.bonuses
            if quest.tasks > shift.delivered[app.name] and left_s > 0
        )
        return Offer(
            order.hours * HOUR_S,
            order.quote,
            order.km,
            at=_time(order.at_h),
            place=cell_near(points[order.place].tolist(), chance),
            destination=cell_near(points[order.destination].tolist(), chance),
            shift_ends_at=_time(shift.ends_h),
            cost=order.fee or None,
            platform=order.app.name,
            adds_to=self._advice[shift.running.at_h].task_id if shift.running else None,
            home=cell_of(scenario.home.lat, scenario.home.lon),
            bonuses=bonuses or None,
            distance_left=shift.km_left,
        )


def _time(at_h: float) -> float:
    return EPOCH + at_h * HOUR_S
