"""Chooses the column of pay: the whole and not a part, and the one that is filled."""

from dataclasses import dataclass, field

from worthit_tools.errors import UserError
from worthit_tools.logs.columns.contents import holds_money
from worthit_tools.logs.columns.free import FreeColumns, refuse_ties
from worthit_tools.logs.columns.sums import Sums
from worthit_tools.logs.hints import Hints, Unit
from worthit_tools.logs.table import Column, mostly
from worthit_tools.logs.text import as_argument, listed
from worthit_tools.logs.vocabulary import (
    FEE_WORDS,
    TIP_WORDS,
    Role,
    fit,
    may_name_pay,
    names_own_pay,
    unit_of,
    words_of,
)

# Tips, tolls and taxes seldom double a fare. A column this many times larger is something else.
FAR_LARGER = 3.0
_RATE_UNITS = {"per", "perdistance", "rpm", "hourly", "nightly", "daily", "billable", "km", "miles"}


@dataclass(frozen=True)
class PayColumns:
    terms: list[list[Column]]
    """The columns of a term are multiplied, and the terms added up."""
    others: list[Column]
    """The file's other columns of pay."""
    notes: list[str]
    stand_ins: list[Column] = field(default_factory=list)
    """Those that may have the pay where it is blank."""

    @property
    def first(self) -> Column:
        return self.terms[0][0]

    def __str__(self) -> str:
        return " + ".join(" × ".join(map(str, term)) for term in self.terms)


def choose_pay(free: FreeColumns, sums: Sums, hints: Hints) -> PayColumns:
    if hints.reward:
        names = free.split(hints.reward, "+")
        terms = [free.asked_several(name, "*", "--reward") for name in names]
        if not terms[0][0].filled.any():
            raise _empty(terms[0][0], free)
        return PayColumns(terms, _other_pay(free), _counted_twice(terms, sums))
    rates = free.all(Role.PAY_RATE, _is_a_rate_for_time) if hints.reward_per else []
    chosen = free.take(rates[0] if rates else _likeliest(free, sums))
    others = _other_pay(free)
    wholes = [] if chosen.filled.all() else list(filter(_is_whole, others))
    return PayColumns([[chosen]], others, _describe(chosen, others, free, sums), wholes)


def _other_pay(free: FreeColumns) -> list[Column]:
    return free.all(Role.EXTRA_PAY, holds_money) + free.all(Role.REWARD, holds_money)


def _likeliest(free: FreeColumns, sums: Sums) -> Column:
    named = free.all(Role.REWARD, holds_money)
    # A column of zeros is no better than an empty one.
    named = [column for column in named if sums.values(column).any()] or named[:1]
    # "Cost" is the pay only to a machine, whose log has no other.
    if any(names_own_pay(column.name) for column in named):
        named = [column for column in named if not fit(column.name, Role.COST)]
    if not named:
        return _last_resort(free)
    best, *others = [column for column in named if not _is_a_part(column, named, sums)] or named
    same = [column for column in others if sums.same(column, best)]
    rivals = [column for column in others if column not in same]
    refuse_ties(best, rivals, Role.REWARD, "--reward")
    _refuse_a_lone_part(best, rivals, free, sums)

    def amounts_in(column: Column) -> tuple[int, int]:
        return int((sums.values(column) != 0).sum()), int(column.filled.sum())

    best = max([best, *same], key=amounts_in)
    # A column that most tasks lack gives way even to one with other amounts.
    return next((each for each in rivals if amounts_in(each)[0] > 2 * amounts_in(best)[0]), best)


def _is_a_part(column: Column, named: list[Column], sums: Sums) -> bool:
    """Whether another column holds this one: by its name, its flatness, or the sums."""
    for whole in named:
        if sums.times_larger(whole, column) > 1 and _is_whole(whole):
            if fit(column.name, Role.PART_OF_PAY):
                return True
            if sums.is_flat(column) and not (sums.is_flat(whole) or names_own_pay(column.name)):
                return True
        # A total with tolls or taxes in it is what the customer paid, not what the agent got.
        parts = sums.parts_of(whole)
        if column in parts and all(_is_earned(part) for part in parts if part is not column):
            return True
    return False


def _is_earned(column: Column) -> bool:
    words = words_of(column.name)
    is_pay = fit(column.name, Role.PART_OF_PAY) or fit(column.name, Role.REWARD)
    return bool(words & TIP_WORDS or (is_pay and not words & FEE_WORDS))


def _refuse_a_lone_part(best: Column, rivals: list[Column], free: FreeColumns, sums: Sums) -> None:
    if fit(best.name, Role.PART_OF_PAY):
        parts = [part for part in free.all(Role.PART_OF_PAY, holds_money) if _is_earned(part)]
        if len(parts) > 1:
            together = as_argument("+".join(part.name for part in parts))
            raise UserError(
                f"{best} is only a part of the pay, and no column has the whole. Name the parts to "
                f"add up, as in --reward {together}"
            )
        if sums.is_flat(best) and not names_own_pay(best.name):
            if empty := _empty_pay(free):
                raise _empty(empty[0], free)
            raise UserError(
                f"{best} hardly varies, so it looks like only a part of the pay. Name the whole "
                f"with --reward. {free.table.describe()}"
            )
    for rival in [] if names_own_pay(best.name) else rivals:
        if (times := sums.times_larger(rival, best)) >= FAR_LARGER:
            raise UserError(
                f"{rival} is {times:.0f} times {best}, so either could be the pay. "
                "Choose with --reward"
            )


def _last_resort(free: FreeColumns) -> Column:
    if quotes := free.all(Role.QUOTE, holds_money):
        return quotes[0]
    for unreadable in free.all(Role.REWARD):
        if mostly(unreadable.sample.matches(r"\d")):
            return unreadable
    if empty := _empty_pay(free):
        raise _empty(empty[0], free)
    if rates := free.all(Role.PAY_RATE, lambda rate: is_bare_rate(rate) and holds_money(rate)):
        return rates[0]
    # A name that says more than the vocabulary knows is still the pay, if no other column can be.
    if (
        len(own := [each for each in free.left() if may_name_pay(each.name) and holds_money(each)])
        == 1
    ):
        return own[0]
    raise UserError(
        "found no column of pay. Name it with --reward, or several to add up, as in "
        f"--reward fare+tip.{_about_a_rate(free)} {free.table.describe()}"
    )


def _empty_pay(free: FreeColumns) -> list[Column]:
    columns = free.table.columns
    return [each for each in columns if fit(each.name, Role.REWARD) and not each.filled.any()]


def _empty(column: Column, free: FreeColumns) -> UserError:
    return UserError(
        f"the pay column {column} is empty on every row. Fill it in, export again with the "
        f"amounts, or name another with --reward.{_about_a_rate(free)}"
    )


def is_bare_rate(column: Column) -> bool:
    """A "Rate" is the whole pay to a trucker, and an hour's to a freelancer."""
    words = words_of(column.name)
    names_its_unit = unit_of(column.name) or words & _RATE_UNITS
    return "rate" in words and bool(fit(column.name, Role.PAY_RATE)) and not names_its_unit


def _is_a_rate_for_time(column: Column) -> bool:
    return holds_money(column) and not words_of(column.name) & {"perdistance", "rpm"}


def _about_a_rate(free: FreeColumns) -> str:
    for rate in free.all(Role.PAY_RATE, lambda rate: holds_money(rate) and not is_bare_rate(rate)):
        if _is_a_rate_for_time(rate):
            by_day = words_of(rate.name) & {"adr", "nightly", "daily"}
            unit = unit_of(rate.name) or (Unit.DAYS if by_day else Unit.HOURS)
            flags = f"{as_argument(rate.name)} --reward-per {unit}"
            return f" If the pay is {rate} times the duration, give --reward {flags}."
        for distance in free.all(Role.DISTANCE):
            product = as_argument(f"{distance.name}*{rate.name}")
            return f" If the pay is {rate} times {distance}, give --reward {product}."
    return ""


def _describe(chosen: Column, others: list[Column], free: FreeColumns, sums: Sums) -> list[str]:
    """What the pay holds and what it leaves out, as far as the file shows it."""
    notes = []
    if parts := sums.parts_of(chosen):
        notes.append(f"{chosen} is made up of {_names(parts)}, so those are counted.")
    rest = [each for each in others if each not in parts and sums.values(each).any()]
    rest = [each for each in rest if not sums.same(each, chosen)]
    tips = [column for column in rest if words_of(column.name) & TIP_WORDS]
    outside = [tip for tip in tips if _is_outside(tip, chosen, rest, sums)]
    if outside:
        notes.append(
            f"Pay is {chosen} alone; the file also has {_names(outside)}. To count that too, give "
            f"--reward {as_argument('+'.join(each.name for each in (chosen, *outside)))}."
        )
    if unsure := [tip for tip in tips if tip not in outside]:
        notes.append(
            f"{chosen} is taken to hold {_names(unsure)} already, though the file does not show "
            "it. If it does not, --reward adds columns up."
        )
    if rivals := [
        column for column in rest if _is_whole(column) and not fit(column.name, Role.COST)
    ]:
        notes.append(f"The file also has {_names(rivals)}; --reward names another as the pay.")
    notes += [f"{column} is empty, so the pay is {chosen}." for column in _empty_pay(free)[:1]]
    return notes


def _is_whole(column: Column) -> bool:
    return bool(fit(column.name, Role.REWARD)) and not fit(column.name, Role.PART_OF_PAY)


def _is_outside(tip: Column, pay: Column, others: list[Column], sums: Sums) -> bool:
    """Whether the sums, the sizes or the name show that a tip is not in the pay."""
    if sums.parts_of(pay) or any({pay, tip} <= set(sums.parts_of(each)) for each in others):
        return True
    if ((sums.values(tip) >= sums.values(pay)) & (sums.values(pay) > 0)).any():
        return True
    words = words_of(pay.name)
    if words & {"exclusive", "base"}:
        return True
    return not (names_own_pay(pay.name) or words & {"total", "inclusive"})


def _counted_twice(terms: list[list[Column]], sums: Sums) -> list[str]:
    added = [term[0] for term in terms if len(term) == 1]
    return [
        f"{whole} already holds {part}, which this --reward counts twice."
        for whole in added
        for part in added
        if part is not whole and part in sums.parts_of(whole)
    ]


def _names(columns: list[Column]) -> str:
    return listed(column.name for column in columns)
