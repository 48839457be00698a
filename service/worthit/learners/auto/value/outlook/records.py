"""Histories as two tables of columns: the offers, and the waits between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from worthit.learners.auto.value.outlook.arrays import Flags, Floats, Ints
from worthit.learners.auto.value.outlook.clock import DAY_S, all_local_s
from worthit.learners.auto.value.outlook.history import History, PastOffer
from worthit.learners.auto.value.outlook.states import States
from worthit.learners.idle import Stay
from worthit.learners.quantities import HOUR_S

NO_OFFER = -1
# Offers this close together share their luck, such as a shower of rain.
_OFFERS_IN_A_STRETCH = 16


@dataclass(frozen=True)
class Rows:
    """Whose each row is, and where and when it happened."""

    member: Ints
    stretch: Ints
    """A run of one member's offers. Evidence is weighed by how well the runs agree."""
    state: Ints
    local_s: Floats
    weight: Floats

    def __len__(self) -> int:
        return len(self.member)

    @property
    def hour(self) -> Ints:
        return self.hour_of(24)

    def hour_of(self, cycle_hours: int) -> Ints:
        return (self.local_s // HOUR_S % cycle_hours).astype(np.intp)

    @property
    def day(self) -> Ints:
        return (self.local_s // DAY_S).astype(np.intp)

    def take(self, rows: Flags | Ints) -> Self:
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})


@dataclass(frozen=True)
class Offers(Rows):
    time_s: Floats
    pay: Floats
    distance: Floats
    destination: Ints


@dataclass(frozen=True)
class Waits(Rows):
    """A wait belongs to where it began, so a quiet place is charged with the drive back from it."""

    length_s: Floats
    offer_state: Ints
    """Where the agent was when the offer came, or `NO_OFFER` if it stopped waiting first."""
    doubtful: Flags
    """Whether it may have been a break."""
    watched: Flags
    """Whether the app said where it was spent. Any other is only a gap between offers."""


def tabulate(histories: Sequence[History], states: States, timezone: str) -> tuple[Offers, Waits]:
    offers, waits, first_stretch = [], [], 0
    for member, history in enumerate(histories):
        for index, (offer, state, its_waits) in enumerate(_follow(history.offers, states)):
            whose = (member, first_stretch + index // _OFFERS_IN_A_STRETCH)
            for wait in its_waits:
                waits.append(whose + wait)
            if offer.pay is not None:
                task = (offer.time_s, offer.pay, offer.distance or 0.0)
                destination = states.after(state, offer.destination)
                offers.append((*whose, state, offer.at, *task, destination))
        first_stretch += len(history.offers) // _OFFERS_IN_A_STRETCH + 1
    o, w = np.array(offers).reshape(-1, 8).T, np.array(waits).reshape(-1, 8).T
    return (
        Offers(*_rows(o, timezone), o[4], o[5], o[6], o[7].astype(np.intp)),
        Waits(*_rows(w, timezone), w[4], w[5].astype(np.intp), w[6] > 0, w[7] > 0),
    )


def _rows(columns: Floats, timezone: str) -> tuple[Ints, Ints, Ints, Floats, Floats]:
    member, stretch, state = columns[:3].astype(np.intp)
    return member, stretch, state, all_local_s(columns[3], timezone), np.ones(len(member))


_Wait = tuple[int, float, float, int, bool, bool]
"""State, start, length, the offer's state, and whether it is doubtful and watched."""


def _follow(
    offers: Sequence[PastOffer], states: States
) -> Iterator[tuple[PastOffer, int, list[_Wait]]]:
    """Each offer with the agent's state, and the waits since the one before."""
    free_in: int | None = None
    shift_ends_at: float | None = None
    for offer in offers:
        waits: list[_Wait] = []
        free_at = offer.free_since if offer.stays is None else None
        if shift_ends_at is not None and shift_ends_at <= offer.at:
            # Leaving out the waits that no offer ended would flatter quiet places.
            if free_at is not None and free_in is not None and free_at < shift_ends_at:
                waits.append((free_in, free_at, shift_ends_at - free_at, NO_OFFER, True, False))
            free_at = free_in = None
        state = states.of(offer.place, free_in)
        origin = state if free_in is None else free_in
        if offer.stays is not None:
            waits = _watched(offer.stays, NO_OFFER if offer.waited_s is None else state, states)
        elif offer.waited_s is not None:
            waits.append((origin, offer.at - offer.waited_s, offer.waited_s, state, False, False))
        elif free_at is not None:
            waits.append((origin, free_at, offer.at - free_at, state, True, False))
        yield offer, state, waits
        if offer.taken:
            free_in = states.after(state, offer.ended_in)
        elif waits or free_in is None:
            free_in = state
        shift_ends_at = offer.shift_ends_at


def _watched(stays: list[Stay], offer_state: int, states: States) -> list[_Wait]:
    """All but the last have failed, and count against the place where they were spent."""
    ends = [*[NO_OFFER] * (len(stays) - 1), offer_state]
    return [
        (states.of(stay.place, None), stay.start, stay.end - stay.start, end, False, True)
        for stay, end in zip(stays, ends, strict=False)
        if stay.end > stay.start or end != NO_OFFER
    ]
