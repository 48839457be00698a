"""The rules that a courier sets by hand: so much an hour, or so much a kilometre."""

from dataclasses import dataclass
from typing import Literal

from worthit_tools.simulator.couriers.orders import Order, Orders
from worthit_tools.simulator.couriers.shift import Shift, play

Unit = Literal["hour", "km"]
UNITS: tuple[Unit, ...] = ("hour", "km")
# The amounts that are tried, as shares of what a typical order pays.
SHARES = [step / 10 for step in range(4, 17)]


@dataclass(frozen=True)
class Rule:
    """It takes the fee off the quote, and the overtime that the order and the way home add."""

    amount: float
    per: Unit

    def ask(self, order: Order, shift: Shift) -> bool:
        orders, running = shift.orders, shift.running
        left_h = shift.ends_h - (running.at_h + running.hours if running else order.at_h)
        late_before_h = max(orders.home_h(shift.place) - left_h, 0.0)
        late_h = max(order.hours + orders.home_h(order.destination) - left_h, 0.0) - late_before_h
        pay = order.quote - order.fee - orders.scenario.overtime_per_hour * late_h
        return pay >= self.amount * (order.hours if self.per == "hour" else order.km)

    def ended(self, order: Order, at_h: float | None) -> None:
        """A rule learns nothing."""

    def rest(self) -> None:
        """Nor at night."""


def best_rule(orders: Orders, per: Unit, seeds: range) -> Rule:
    trips = orders.city.trips
    typical = float(trips.fare.sum() / (trips.hours if per == "hour" else trips.km).sum())
    return max(
        (Rule(share * typical, per) for share in [0.0, *SHARES]),
        key=lambda rule: sum(play(orders, rule, seed).earned for seed in seeds),
    )
