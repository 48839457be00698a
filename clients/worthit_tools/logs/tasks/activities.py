"""Unpaid rows that are no task, but log what the agent did in between: wait, rest or drive."""

from dataclasses import dataclass, replace

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.table import Column, Mask, Table, nearly_all
from worthit_tools.logs.text import listed, quoted, tidy

FEWEST_TURNS = 9

_ON_THE_WAY = (
    r"^\PL*(en.?route|approach|anfahrt|"
    r"((driv|head|go)\w* )?to (the )?(pick|store|restaurant|rider)|"
    r"wait\w* (at |for (the )?(food|rider|passenger)))"
)
_WAITING = (
    r"^\PL*(wait|idl(e|ing)|online|available|stand.?by|search|looking|cruising|vacant|between|"
    r"(dead|down).?time|no (order|ride|trip|job|offer)|warte|leerlauf|standzeit|(en )?attente|"
    r"(en )?espera|(in )?attesa|wacht|ocioso|oczekiwanie|ожидание)"
)
_UNSETTLED = r"pay|invoice|approv"
_RESTING = r"^\PL*(break|lunch|dinner break|rest|off.?(line|duty)|pause|pausa|descanso|refuel)\b"


@dataclass(frozen=True)
class Activities:
    column: Column | None
    """None if the rows have no labels, and are known by their order."""
    waiting: Mask
    resting: Mask
    on_the_way: Mask

    def describe(self, rows: Mask) -> str:
        if self.column is None:
            return "the unpaid rows, which take turns with the paid ones"
        labels = self.column.take(rows).distinct[0]
        return f"the rows where {self.column} is {listed(labels[:3])}"


def find_activities(
    table: Table, unpaid: Mask, unexplained: Mask, hints: Hints
) -> Activities | None:
    """The column may have any name. Its labels tell, and a label that is ever paid is a task."""
    name, is_condition, label = (hints.wait or "").partition("=")
    if is_condition and not table.find(hints.wait or ""):
        column = table.named(name, "--wait")
        if not (waiting := column.has_one_of([label])).any():
            raise UserError(
                f"--wait: no row has {quoted(label)}; {column} holds {listed(column.distinct[0])}"
            )
        return _activities(column, unpaid, waiting)
    for raw in table.columns if unpaid.any() else []:
        if raw.take(unpaid).matches(f"{_WAITING}|{_ON_THE_WAY}|{_RESTING}").any():
            column = replace(raw, cells=raw.reworded(tidy))
            waiting = _marked(column, _WAITING, unpaid) & ~column.matches(_UNSETTLED)
            found = _activities(column, unpaid, waiting & ~column.matches(_ON_THE_WAY))
            if found.waiting.any():
                # A file that logs waiting has other names for it too, such as "To hotspot".
                _, codes = column.distinct
                rest = (
                    unexplained & ~column.matches(_UNSETTLED) & ~found.resting & ~found.on_the_way
                )
                rest &= column.filled & ~np.isin(codes, codes[~unpaid]) | _in_turn(unexplained)
                return replace(found, waiting=found.waiting | rest)
            if (found.resting | found.on_the_way).any():
                return found
    return None


def find_unlabelled_waiting(unpaid: Mask) -> Activities | None:
    """One unpaid row between every two tasks is the time between them, whatever it is called."""
    if not _take_turns(unpaid):
        return None
    return Activities(None, unpaid, *np.zeros((2, len(unpaid)), dtype=bool))


def _in_turn(unpaid: Mask) -> Mask:
    """A task whose pay was left out lies between two waits, and so is not among these."""
    beside = np.pad(unpaid, 1)
    return np.asarray(unpaid & ~beside[:-2] & ~beside[2:] & _take_turns(unpaid))


def _take_turns(unpaid: Mask) -> bool:
    turns = unpaid[1:] != unpaid[:-1]
    return len(turns) >= FEWEST_TURNS and nearly_all(turns)


def _activities(column: Column, unpaid: Mask, waiting: Mask) -> Activities:
    resting, on_the_way = (_marked(column, each, unpaid) for each in (_RESTING, _ON_THE_WAY))
    return Activities(column, waiting, resting & ~waiting, on_the_way & ~waiting)


def _marked(column: Column, pattern: str, unpaid: Mask) -> Mask:
    rows = column.matches(pattern)
    return rows if unpaid[rows].all() else np.zeros(len(rows), dtype=bool)
