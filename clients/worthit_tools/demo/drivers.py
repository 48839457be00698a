"""The demo's drivers. They follow the advice that they see, and otherwise a rule of their own."""

from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from worthit.agent.idle import Question
from worthit.agent.task import Report
from worthit.learners.base import Offer
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import Advice, Adviser, Direction

# What each asks of a ride's quote per hour. Some take everything, and some hold out.
OWN_RULES = (0, 25, 30, 40, 0, 35, 30, 0, 40, 25, 35, 0)
# Each leaves a place if the next offer is usually this many minutes nearer elsewhere.
OWN_SAVING_MIN = 10
DAY_S = 24 * HOUR_S


def takes_by_own_rule(driver: int, quote: float, hours: float) -> bool:
    return quote >= OWN_RULES[driver] * hours


class Drivers(Adviser):
    """Stands between the phones and the service, and answers with what each driver does."""

    def __init__(self, service: Adviser, monday: float) -> None:
        self._service, self._monday = service, monday
        self.shadow_shifts: set[tuple[int, int]] = set()
        """Each is a driver and a day, counted from `monday`."""

    def propose(self, offer: Offer, agent: int = 0) -> Advice:
        return self.propose_batch({agent: offer})[0]

    def propose_batch(self, offers: Mapping[int, Offer]) -> list[Advice]:
        answers = self._service.propose_batch(offers)
        deeds = [self._act_on(advice, offers[advice.agent]) for advice in answers]
        pairs = zip(answers, deeds, strict=True)
        passed_up = [advice for advice, deed in pairs if advice.accept and not deed.accept]
        if passed_up:
            self.complete_batch((advice, Report(0.0, ending="skipped")) for advice in passed_up)
        return deeds

    def complete_batch(self, reports: Iterable[tuple[Advice, Report]]) -> None:
        self._service.complete_batch(reports)

    def idle_batch(self, questions: Mapping[int, Question]) -> list[Direction]:
        directions = self._service.idle_batch(questions)
        for (driver, asked), direction in zip(questions.items(), directions, strict=True):
            if direction.shadow:
                assert asked.at is not None, "the demo's phones send the time"
                self.shadow_shifts.add((driver, int((asked.at - self._monday) // DAY_S)))
        return directions

    def rest(self) -> None:
        self._service.rest()

    def _act_on(self, advice: Advice, offer: Offer) -> Advice:
        if not advice.shadow:
            return advice
        assert offer.quote is not None, "the demo's phones send the quote"
        takes = takes_by_own_rule(advice.agent, offer.quote, offer.duration_s / HOUR_S)
        return replace(advice, accept=takes)
