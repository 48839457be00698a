"""A group in the simulator's harbour city, on advised days and shadow days."""

import random
from functools import cache

from loadtest.impact.markets import App
from loadtest.places.cities import built_in
from worthit.agent.outlook import history_of
from worthit.agent.settings import Settings
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH
from worthit_tools.advisers.outlooks import give_outlook
from worthit_tools.simulator.cities.oracle import Oracle
from worthit_tools.simulator.cities.shift import Books, Ride, Shift

DRIVERS = 4
SOLVED_AFTER_DAYS = (2, 6)


@cache
def _oracle() -> Oracle:
    return Oracle(built_in("harbour"))


def work_in_city(habit: str, seed: int, days: int) -> tuple[list[App], float]:
    """Also the true gain of the advised days, from each decision's regret against the oracle."""
    cost = _oracle().city.cost_per_km
    settings = Settings(cost_per_distance=cost, shadow_share=0.5)
    apps = [App(f"{seed} {habit} {driver}", settings) for driver in range(DRIVERS)]
    books, chance = {False: Books(), True: Books()}, random.Random(seed)
    for day in range(days):
        if day in SOLVED_AFTER_DAYS:
            histories = [history_of(app.tasks, cost) for app in apps]
            give_outlook([app.agent for app in apps], histories, shared=True)
        for driver, app in enumerate(apps):
            shift = Shift(_oracle(), driver, day, seed)
            while ride := shift.ride:
                task = app.propose(_offer(ride))
                takes = _likes(habit, ride, chance) if task.shadow else task.verdict.accept
                if takes and ride.fits:
                    app.report(task, Report(ride.pay, at=task.at + ride.hours * HOUR_S))
                shift.decide(takes)
            if shift.books.offers:
                books[task.shadow] += shift.books
    # Shifts differ in the best that can be had, so the two kinds of day are compared by regret.
    advised, shadow = (each.regret / each.hours for each in books.values())
    return apps, shadow - advised


def _likes(habit: str, ride: Ride, chance: random.Random) -> bool:
    if habit == "own rule":
        return ride.quote > 8
    return habit == "takes everything" or chance.random() < 0.6


def _offer(ride: Ride) -> Offer:
    names = _oracle().city.names
    return Offer(
        ride.hours * HOUR_S,
        ride.quote,
        ride.km,
        at=EPOCH + ride.at_h * HOUR_S,
        place=names[ride.place],
        destination=names[ride.destination],
        shift_ends_at=EPOCH + ride.ends_h * HOUR_S,
    )
