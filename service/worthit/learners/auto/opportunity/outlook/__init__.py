"""What time is worth by place and hour: V(place, time), solved from agents' past offers.

`solve` is slow and runs apart from any request. The `Table` that it returns prices an offer in
constant time. docs/places.md has the model, and `solver.py` lists the steps.
"""

from worthit.learners.auto.opportunity.outlook.history import (
    MEMBERS_WANTED,
    History,
    PastOffer,
    offers_wanted,
)
from worthit.learners.auto.opportunity.outlook.solver import solve
from worthit.learners.auto.opportunity.outlook.table import Table, Usual
from worthit.learners.auto.opportunity.outlook.view import View

__all__ = [
    "MEMBERS_WANTED",
    "History",
    "PastOffer",
    "Table",
    "Usual",
    "View",
    "offers_wanted",
    "solve",
]
