"""What time is worth by place and hour: V(place, time), solved from agents' past offers.

`solve` is slow and runs apart from any request. The `Table` that it returns prices an offer in
constant time. docs/places.md has the model, and `solver.py` lists the steps.
"""

from worthit.learners.auto.value.outlook.history import (
    MEMBERS_WANTED,
    History,
    PastOffer,
    offers_wanted,
)
from worthit.learners.auto.value.outlook.solver import solve
from worthit.learners.auto.value.outlook.table import Table
from worthit.learners.auto.value.outlook.view import View

__all__ = [
    "MEMBERS_WANTED",
    "History",
    "PastOffer",
    "Table",
    "View",
    "offers_wanted",
    "solve",
]
