"""`min_accept_rate`: the least share of the last 100 offers that an agent takes."""

from msgspec import Struct, structs

from worthit.learners.base import Offer, Reason, Verdict

WINDOW = 100


class Floor(Struct, array_like=True):
    taken: bytearray = bytearray()
    """A byte for each of the latest offers, oldest first."""

    def review(self, offer: Offer, verdict: Verdict, min_accept_rate: float) -> Verdict:
        """The policy's rejection, or an acceptance if the floor needs this offer."""
        staying = self.taken[1 - WINDOW :]
        if staying.count(1) / (len(staying) + 1) >= min_accept_rate:
            return verdict
        return structs.replace(verdict, accept=True, reason=Reason.MIN_ACCEPT_RATE)

    def observe(self, offer: Offer, verdict: Verdict, min_accept_rate: float) -> None:
        self.taken.append(verdict.accept)
        del self.taken[:-WINDOW]

    def correct(self, offers_since: int, taken: bool) -> None:
        """Advice is not action: a report tells whether an offer was really taken."""
        if offers_since < len(self.taken):
            self.taken[-1 - offers_since] = taken
