"""A courier's shifts, order by order.

Whatever the guide says, the courier keeps the range to get home, and takes an order that a floor
needs. So all guides are held to the same terms, and none gains by breaking them.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Protocol

from worthit.agent.floor import WINDOW
from worthit_tools.simulator.cities.city import WEEK_H
from worthit_tools.simulator.couriers.orders import Luck, Order, Orders

# With less range than this to spare, the courier logs off and goes home.
RESERVE_KM = 5.0


class Guide(Protocol):
    """Whatever tells the courier what to take: a phone, or a rule."""

    def ask(self, order: Order, shift: "Shift") -> bool: ...

    def ended(self, order: Order, at_h: float | None) -> None:
        """An order was delivered at this time or, with None, advised and not taken."""

    def rest(self) -> None:
        """A night passes."""


@dataclass
class Books:
    hours: float = 0.0
    earned: float = 0.0
    """Pay, tips and bonuses, less distance, fees and overtime."""
    bonuses: float = 0.0
    overtime_h: float = 0.0
    add_ons: int = 0
    taken: defaultdict[str, list[bool]] = field(default_factory=lambda: defaultdict(list))
    """For each app, whether each of its offers was taken."""
    taken_for_a_floor: int = 0
    """Against the guide's word."""
    out_of_range: int = 0
    """Advised, but the courier would not have got home."""

    @property
    def per_hour(self) -> float:
        return self.earned / self.hours


def play(orders: Orders, guide: Guide, seed: int) -> Books:
    books = Books()
    for day in range(orders.scenario.days):
        if day:
            guide.rest()
        Shift(orders, guide, books, day).work(f"{seed}/{day}")
    return books


class Shift:
    """It starts in the centre. Time, place and range are as the orders aboard will leave them."""

    def __init__(self, orders: Orders, guide: Guide, books: Books, day: int) -> None:
        self.orders, self._guide, self._books = orders, guide, books
        hours = orders.city.shift_of(0, day)
        self.free_h = day // 7 * WEEK_H + hours.start
        self.ends_h = self.free_h + hours.length
        self.place, self.km_left = 0, orders.scenario.range_km
        self.running: Order | None = None
        self.delivered: Counter[str] = Counter()
        books.hours += hours.length

    def work(self, seed: str) -> None:
        orders, books = self.orders, self._books
        for luck in orders.moments(self.free_h, seed):
            must_leave_h = self.ends_h - orders.home_h(self.place)
            if luck.at_h >= must_leave_h or not self._gets_home(RESERVE_KM, self.place):
                break
            if luck.at_h >= self.free_h:
                self._wait_until(luck)
        late_h = max(self.free_h + orders.home_h(self.place) - self.ends_h, 0.0)
        self._drive(orders.home_km[self.place], self.place)
        books.overtime_h += late_h
        books.earned -= orders.scenario.overtime_per_hour * late_h

    def _wait_until(self, luck: Luck) -> None:
        orders = self.orders
        if (order := orders.order(luck, self.place)) is None:
            if orders.gives_up(luck, self.place):
                self._head_for_the_centre(luck.at_h)
        elif self._takes(order):
            self.free_h, self.running = order.at_h, order
            add_on = orders.add_on(luck, order)
            stack = [order, add_on] if add_on and self._takes(add_on) else [order]
            self._books.add_ons += len(stack) - 1
            for each in stack:
                self._deliver(each)
            self.running = None

    def _head_for_the_centre(self, at_h: float) -> None:
        hours = self.orders.city.drive_back_h.item(self.place)
        km = hours * self.orders.scenario.speed_kmh
        if (
            self._gets_home(km + RESERVE_KM, 0)
            and at_h + hours + self.orders.home_h(0) < self.ends_h
        ):
            self.free_h = at_h + hours
            self._drive(km, 0)

    def _takes(self, order: Order) -> bool:
        books, taken = self._books, self._books.taken[order.app.name]
        staying = taken[1 - WINDOW :]
        is_needed = sum(staying) < order.app.min_accept_rate * (len(staying) + 1) - 1e-9
        is_advised = self._guide.ask(order, self)
        takes = (is_advised or is_needed) and self._gets_home(order.km, order.destination)
        taken.append(takes)
        if takes:
            books.taken_for_a_floor += not is_advised
            self._drive(order.km, order.destination)
        elif is_advised:
            books.out_of_range += 1
            self._guide.ended(order, None)
        return takes

    def _deliver(self, order: Order) -> None:
        self.free_h += order.real_hours
        self._guide.ended(order, self.free_h)
        self.delivered[order.app.name] += 1
        done, is_in_time = self.delivered[order.app.name], self.free_h <= self.ends_h
        bonus = sum(q.reward for q in order.app.bonuses if q.tasks == done and is_in_time)
        self._books.bonuses += bonus
        self._books.earned += order.pay + bonus - order.fee

    def _drive(self, km: float, to: int) -> None:
        self.place, self.km_left = to, self.km_left - km
        self._books.earned -= self.orders.scenario.cost_per_km * km

    def _gets_home(self, km: float, by_way_of: int) -> bool:
        return km + self.orders.home_km[by_way_of] <= self.km_left
