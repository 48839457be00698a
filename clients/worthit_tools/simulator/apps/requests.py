"""One run's requests for work that is booked ahead, and what a way of choosing earns from them."""

from collections.abc import Callable

import numpy as np

from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import EPOCH, Adviser
from worthit_tools.diary import Diary, Flags
from worthit_tools.play import Offers
from worthit_tools.play_bookings import play_bookings
from worthit_tools.simulator.apps.scenario import AppScenario

THRESHOLDS_TRIED = 40


class Requests:
    """Only work within the horizon is counted, since only there have all requests come in."""

    def __init__(self, scenario: AppScenario, seed: int) -> None:
        generator, bookings = np.random.default_rng(seed), scenario.bookings
        assert bookings is not None, "this scenario's work is booked ahead"
        self._hours, end_s = scenario.horizon_h, scenario.horizon_h * HOUR_S
        # Requests are drawn at the busiest day's rate, and thinned.
        count = generator.poisson(scenario.offers_per_hour * bookings.peak * self._hours)
        asked_s = np.sort(generator.uniform(0, end_s, count)).round()
        starts_s = bookings.draw_starts_s(generator, asked_s)
        kept = generator.random(count) < bookings.share_of_peak(starts_s)
        asked_s, starts_s = asked_s[kept], starts_s[kept]
        duration_s = scenario.durations.draw_s(generator, len(asked_s))
        duration_s = bookings.rounded_up(np.maximum(duration_s, 1))
        pay = scenario.pay.draw(generator, duration_s)

        self._offers = Offers(np.diff(asked_s, prepend=0), duration_s, pay, quote=pay)
        self._asked_at, self._per_hour = EPOCH + asked_s, pay / duration_s * HOUR_S
        self._diary = Diary(EPOCH + starts_s, duration_s, scenario.slots)
        self._counted = pay * np.clip((end_s - starts_s) / duration_s, 0, 1)

    def thresholds_to_try(self) -> list[float]:
        """From 0, in steps that each turn down as many more requests."""
        shares = np.arange(THRESHOLDS_TRIED) / THRESHOLDS_TRIED
        return [0.0, *np.quantile(np.append(self._per_hour, 0.0), shares[1:]).tolist()]

    def earned_by_threshold(self, per_hour: float) -> float:
        return self._earned(self._diary.fill(self._per_hour >= per_hour))

    def earned_by_advice(
        self, adviser: Adviser, advance: Callable[[int], None] | None
    ) -> tuple[float, set[str]]:
        """With every warning that an answer carried."""
        self._diary.clear()
        played = play_bookings(adviser, self._offers, self._asked_at, self._diary, advance)
        return self._earned(played.accepted), played.warnings

    def _earned(self, taken: Flags) -> float:
        return float(self._counted[taken].sum() / self._hours)
