"""One policy on one seed's offers."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from worthit.learners.base import UnplaceableOfferError
from worthit.learners.quantities import HOUR_S
from worthit_tools.advisers import Adviser
from worthit_tools.advisers.throwaway import open_adviser
from worthit_tools.errors import UserError
from worthit_tools.play import Floats, Playthrough, play
from worthit_tools.simulator import oracle
from worthit_tools.simulator.briefing import offers_for, settings_for
from worthit_tools.simulator.regret import losses, paper_regret
from worthit_tools.simulator.scenarios import Draw, Scenario
from worthit_tools.simulator.value import ValueFunction

CHECKPOINTS = 101
TRACED_OFFERS = 12_000


@dataclass(frozen=True)
class Trace:
    """Evenly spaced offers of one run, as many as a plot can show."""

    offered_at_h: Floats
    duration_h: Floats
    accepted: NDArray[np.bool_]
    threshold_per_hour: Floats
    best_threshold_per_hour: Floats
    shifts_at_h: list[float]

    @classmethod
    def of(cls, draw: Draw, played: Playthrough) -> "Trace":
        kept = slice(0, len(played), len(played) // TRACED_OFFERS + 1)
        return cls(
            played.offered_at_s[kept] / HOUR_S,
            draw.offers.duration_s[kept] / HOUR_S,
            played.accepted[kept].copy(),
            played.threshold_per_hour[kept].copy(),
            draw.best_threshold_per_hour[kept].copy(),
            [played.offered_at_s[first] / HOUR_S for first in draw.shifts if first < len(played)],
        )


@dataclass(frozen=True)
class Score:
    regret_so_far: Floats
    """At evenly spaced times from 0 to the horizon."""
    paper_regret: float
    offers: int
    accepted: int
    elapsed_s: float
    trace: Trace | None

    @property
    def regret(self) -> float:
        return float(self.regret_so_far[-1])


@dataclass(frozen=True)
class Run:
    """All that decides a run, so that any process can carry it out.

    >>> from worthit_tools.simulator.scenarios import load_scenario
    >>> Run(load_scenario("affine"), "oracle", horizon_h=100, seed=0).score().regret
    0.0
    """

    scenario: Scenario
    policy: str
    horizon_h: float
    seed: int
    url: str | None = None
    traced: bool = False
    value: ValueFunction | None = None
    """For the finite-horizon rule. It is solved once, for all of its runs."""

    @property
    def expected_offers(self) -> int:
        return round(sum(self.scenario.expected_offers(self.horizon_h)))

    def score(self, advance: Callable[[int], None] | None = None) -> Score:
        draw = self.scenario.draw(self.horizon_h, self.seed)
        offers = offers_for(self.scenario, self.policy, draw)
        with self._open_adviser(draw) as adviser:
            started = time.perf_counter()
            try:
                played = play(adviser, offers, horizon_s=draw.horizon_s, advance=advance)
            except UnplaceableOfferError as error:
                raise UserError(f"--policy {self.policy}: {error.field}: {error}") from None
            elapsed_s = time.perf_counter() - started
        times_s = np.linspace(0, draw.horizon_s, CHECKPOINTS)
        seen_by_then = np.searchsorted(played.offered_at_s, times_s, side="right")
        return Score(
            regret_so_far=np.append(0.0, losses(draw, played).cumsum())[seen_by_then],
            paper_regret=paper_regret(draw, played),
            offers=len(played),
            accepted=int(played.accepted.sum()),
            elapsed_s=elapsed_s,
            trace=Trace.of(draw, played) if self.traced else None,
        )

    def _open_adviser(self, draw: Draw) -> AbstractContextManager[Adviser]:
        if self.policy == oracle.THRESHOLD_RULE:
            return nullcontext(oracle.ThresholdRule(draw))
        if self.policy == oracle.FINITE_HORIZON_RULE:
            assert self.value is not None, "plan_runs solves it"
            return nullcontext(oracle.FiniteHorizonRule(self.value, self.horizon_h))
        return open_adviser(settings_for(self.scenario, self.policy, self.horizon_h), self.url)
