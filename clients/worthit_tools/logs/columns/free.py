"""The columns that no role has taken yet."""

from collections.abc import Callable

from worthit_tools.errors import UserError
from worthit_tools.logs.hints import Hints
from worthit_tools.logs.table import Column, Table
from worthit_tools.logs.text import listed
from worthit_tools.logs.vocabulary import Role, fit

Test = Callable[[Column], bool]


class FreeColumns:
    def __init__(self, table: Table, hints: Hints) -> None:
        self.table = table
        self._columns = {column.name: column for column in table.columns if column.filled.any()}
        asked = (hints.duration, hints.quote, hints.distance, hints.time, hints.end, hints.wait)
        for name in (*asked, hints.cost):
            if name and (column := table.find(name)):
                self.take(column)

    def take(self, column: Column) -> Column:
        self._columns.pop(column.name, None)
        return column

    def asked(self, name: str | None, flag: str) -> Column | None:
        return self.take(self.table.named(name, flag)) if name else None

    def split(self, text: str, sign: str) -> list[str]:
        """The names in a text like "fare+tip", unless that is itself a column's name."""
        exact = any(column.name == text.strip() for column in self.table.columns)
        parts = text.split(sign)
        if exact or (self.table.find(text) and not all(map(self.table.find, parts))):
            return [text]
        return [part or sign for part in parts]

    def asked_several(self, text: str, sign: str, flag: str) -> list[Column]:
        return [self.take(self.table.named(name, flag)) for name in self.split(text, sign)]

    def left(self) -> list[Column]:
        return list(self._columns.values())

    def all(self, role: Role, holds: Test = bool) -> list[Column]:
        """The best fit first."""
        fits = {name: rank for name in self._columns if (rank := fit(name, role)) is not None}
        ranked = (self._columns[name] for name in sorted(fits, key=fits.__getitem__))
        return [column for column in ranked if holds(column)]

    def best(self, role: Role, holds: Test = bool) -> Column | None:
        return next(map(self.take, self.all(role, holds)), None)


def refuse_ties(best: Column, others: list[Column], role: Role, flag: str) -> None:
    """For a role that matters too much to be settled by the order of the columns."""
    if tied := [column for column in others if fit(column.name, role) == fit(best.name, role)]:
        names = listed(column.name for column in (best, *tied))
        raise UserError(
            f"several columns could be the {role.name.lower()}: {names}. Choose with {flag}, "
            f"or if each is only a part, add them up with {flag} A+B"
        )
