"""Every constant of the outlook, with its reason. None has a unit of pay or distance."""

from msgspec import Struct


class Constants(Struct, frozen=True):
    """Benchmarks pass `solve` another set, to measure what one mechanism is worth."""

    fewest_offers: int = 60
    """With fewer, a table knows less than the agent's plain threshold."""
    quorum: int = 3
    """Members needed to speak for a place, an hour or a day: two can outvote one."""
    stranger_z: float = 5.0
    """A member this many standard errors from the others is left out. Each is tested in
    dozens of places and hours, so a lower limit would lose honest members."""
    wild_factor: float = 3.0
    """Values are clipped at this multiple of the 99th percentile, which spares real tails."""
    wrong_unit_factor: float = 8.0
    """An offer beyond this multiple of the 90th percentile is left out. In a short history, a few
    quotes in cents are the 99th percentile themselves, and would escape the clip."""
    break_in_offers: float = 7.0
    """A gap in which this many offers were due is a break. One real wait in 1,000 is as long."""

    most_places: int = 300
    """A step of the solver costs the cube of this."""
    most_places_alone: int = 64
    """One agent's history cannot tell more apart, and every agent has a table in memory."""
    fewest_mentions: int = 4
    """A place that fewer offers start or end in is not worth a column of the table."""
    split_mentions: int = 60
    """A cell is split into its seven children once they would hold a few offers each."""
    coarsest_resolution: int = 5
    """H3 cells about 17 km across: a small city is one or two of them."""
    finest_resolution: int = 8
    """H3 cells about 1 km across, which a driver crosses while waiting for an offer."""

    least_log_evidence: float = 2.0
    """An effect is used once it makes the data e² times as likely. Noise does so 1 time in 40."""
    offers_prior: float = 20.0
    """However a place's first offers stand out, the city's count as this many beside them. Chance
    in where they lead would otherwise make a quiet corner look too good to leave."""
    fresh_start: float = 0.06
    """The chance that an offer finds the agent anywhere, as after a night. Without it, a place
    that keeps an agent busy among its own trips is valued as if nobody ever went home."""
    level_margin: float = 1.15
    """How far a plain threshold may stray from a varied table's before it rescales the table."""

    step_s: float = 1800.0
    """The table's time step. It is implicit, so tasks may be much shorter than this."""
    most_endings: int = 8
    """Hours of the day for which a shift's end is solved. Any other borrows the nearest."""
    samples: int = 2048
    """Offers that stand for the market in the solver, shared among the places."""
    fewest_samples: int = 48
    """...and the least for each place."""

    without: frozenset[str] = frozenset()
    """Mechanisms that are switched off, by the names in docs/places.md."""


CONSTANTS = Constants()
