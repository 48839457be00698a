"""Every constant of `auto` that was chosen by trial, with its reason.

None has a unit of time or money. Pay is in typical pays, and time in typical tasks. After a change,
run `python -m loadtest.auto`; its ablation shows what each mechanism is worth. A learner
and the solver are given one `Tuning`, and pass it on to their parts.
"""

from msgspec import Struct


class Tuning(Struct, frozen=True, cache_hash=True):
    # Wild values
    wild_factor: float = 8.0
    """Beyond this ratio to what is usual, a value is more likely in a wrong unit than real."""
    wrong_unit_factor: float = 30.0
    """Beyond this one it is in a wrong unit, however often it comes. The nearest is 60 away."""
    small_task: float = 0.05
    """Added to both sides of such a ratio, so that values near zero are not all wild."""
    lasting_run: int = 25
    """So many wild values in a row are a change. It is about a day's offers."""
    episodes_per_admission: float = 2.0
    """Wild values that keep coming back are a heavy tail: the third run of them is believed."""
    tail_discount: float = 0.998
    """A heavy tail is remembered for about 500 values, so that a tip in 100 keeps it open."""
    largest_z_score: float = 3.0
    """Huber's limit on one value's pull. Normal noise passes it 3 times in 1,000."""
    clip_growth: float = 2.5
    clip_headroom: float = 1.5
    """After a cut, the limit grows by the first factor, up to the second times the value."""
    largest_residual: float = 1e3
    """Keeps squares finite however far a limit has given way."""

    # Changes
    cusum_allowance: float = 0.3
    cusum_alarm: float = 16.5
    """With these two, steady normal noise raises a false alarm about once in 100,000 values."""
    cusum_memory: int = 1000
    """Long beside the delay of an alarm, so that the mean does not follow the change unnoticed."""
    batch: int = 8
    unbatched_values: int = 64
    """A CUSUM that has seen so many values, and is quiet, waits for a batch of them."""
    settling_values: int = 12
    """Enough for a rough mean and spread: of a CUSUM's stream, or of a numeric feature."""

    # The lines of a model
    pay_knots: tuple[tuple[int, ...], ...] = ((16,), (8, 7), (7, 4), (5, 3, 3))
    """By case, then by input. A quote leaves less to explain, and the state grows as the square."""
    time_knots: int = 3
    """A fixed part, a share of the estimate, and one bend."""
    knot_spreads: tuple[float, float] = (0.25, 1.6)
    """Bounds on the spread of log sizes that knots are laid out for, as 12 reports may mislead."""
    kernel_variances: tuple[float, ...] = (0.4, 0.15, 0.08, 0.007)
    """Straight, curved, wavy and rough, where a typical height is 1. Most fares are straight."""
    kernel_change_variances: tuple[float, ...] = (0.5, 0.3, 0.3, 0.1)
    """The same for a change of shape, which is more often local."""
    largest_kernel_variance: float = 100.0
    """Keeps the solve well conditioned."""
    hyperprior_weight: float = 0.3
    """A learned variance is pulled back as if by so many coefficients, so that it cannot die."""
    quoted_scale: float = 0.05
    """What comes on top of a quote varies this much less than pay itself."""
    time_scale: float = 0.3
    """An estimate of time is better than none, and worse than a quote."""
    information_per_solve: float = 0.5
    """The posterior is solved again once new reports would move it by about a standard error."""

    # Jumps
    jump_chance: float = 0.25
    """Most kinks are no jump."""
    proven_jump: float = 0.9
    """A jump this likely keeps its place among those watched."""
    least_kink: float = 0.3
    """In standard deviations of the noise. A smaller jump is not worth placing."""
    watched_jumps: tuple[int, ...] = (3, 2)
    """By the number of inputs. More would not fit into 16 KB of state."""
    jump_room: float = 2.0
    """The lines blur a jump, so its true square is about twice what they show."""
    jump_information: float = 0.25
    """A report beside a jump tells of its place, which is dear to find again, and not of all."""

    # Noise
    noise_variance: float = 0.3
    noise_prior_reports: int = 2
    """A high start that gives way quickly: too little noise would make early reports final."""
    noise_power: float = -1.8
    """Values are divided by size, so noise that is the same for every task has the power -2."""
    power_prior_reports: float = 4.0
    band_prior_reports: float = 35.0
    """How many reports outweigh that power, and let one band of sizes leave the common curve."""
    least_noise: float = 1e-6
    """Exact quotes would otherwise have infinite weight."""
    noise_restart_reports: int = 16
    """After a change, the old noise counts for so many reports."""
    ignored_noise_growth: float = 1.3
    """An estimate of noise wanders by about this factor, which is no reason to discount."""

    # Features
    label_variance: float = 0.05
    slope_variance: float = 0.03
    step_variance: float = 0.02
    """A feature is expected to move a value by about a fifth, and less through a number's bends."""
    resting_variance: float = 1e-3
    """Where the prior of a feature that explains nothing comes to rest."""
    largest_prior_growth: float = 4.0
    """In one tuning, so that a chance effect does not open a feature wide."""
    farthest_number: float = 4.0
    """In standard deviations. A slope is not trusted beyond."""
    most_features: int = 48
    most_labels: int = 400
    """With these, features add at most about 50 KB to a model."""
    free_labels: int = 32
    labels_per_repeat: int = 4
    """Labels that never come again, such as order numbers, earn no more room."""

    # The life of a model
    rebuilds: tuple[int, ...] = (1, 2, 3, 6, 12)
    """After so many reports the units are chosen afresh. The last choice stands."""
    upkeep_growth: float = 0.5
    longest_upkeep_gap: int = 256
    """Priors are tuned whenever the reports have grown by half, so the cost a report falls."""
    young_reports: int = 48
    """Until then each upkeep moves the estimates so far that the latest offers are priced again."""
    level_change: float = 0.25
    shape_change: float = 0.5
    """Process noise after an alarm. A freer level lets two unlucky reports pull all pay down."""
    usual_tip: float = 1.0
    """An amendment that more than doubles the usual pay is clipped, unless such ones recur."""
    tip_caution: float = 4.0
    """Tips come in batches, so the estimate swings more than their variance says."""
    imputation_error: float = 0.3
    """The share of the pay that is unsure when a missing quote or distance is filled in."""

    # The threshold
    recent_offers: int = 40
    """Enough for a threshold within about 5%, and quick to judge again."""
    offers_per_imputation: int = 256
    """What offers usually show changes slowly, and a change of the market renews it at once."""
    news_per_pricing: float = 0.04
    """The threshold is found again when the offers behind it have grown by this share."""
    stale_prices: float = 1.05
    """Starting the market again costs about this error, so a smaller one is lived with."""
    market_memory: float = 3000.0
    """The threshold then wanders by about 1%, which costs next to nothing."""
    offers_per_discount: int = 48
    """Discounting touches every bin, so it is done in steps."""
    cautious_waits: float = 2.0
    dear_wait: float = 3.0
    """A sample is charged so many more waits for each task that a wait lasts, up to this length."""
    burst_wait: float = 0.035
    burst_idle: float = 1.3
    """A first offer with so short a wait is charged this idle time, so that luck sets nothing."""
    shortest_wait: float = 0.001
    """With no waiting at all, one early overestimate would hold the threshold up for good."""
    largest_excess: float = 6.0
    longest_task: float = 8.0
    offers_per_excess: int = 25
    """Limits on one offer's pay beyond the typical rate, and its time. The first starts at 1."""
    least_offers_after_shift: int = 8
    """Fewer give no usable threshold, even if some of these came before the change."""
    least_shift: float = 1.25
    kept_after_small_shift: float = 40.0
    """A threshold 25% off loses about 1%, so a smaller shift keeps so many offers' weight."""
    overdispersion: float = 3.0
    """Real offers come in runs of alike ones. An alarm over a small shift makes the next harder."""
    change_trial_offers: int = 100
    """For so long, voiding the offers that showed a change brings the earlier market back."""
    limit_memory: int = 200
    """The share of offers that limits allow follows a change of them within days."""
    least_uptake: float = 0.01
    """Keeps the wait finite."""
    pace_memory: float = 2000.0
    """The mean wait is then known within 2%."""
    recent_waits: int = 10
    """About the delay of an alarm, so the mean of these is the new pace."""
    longest_wait: float = 7.0
    """In root mean squares. A random wait is longer once in 20,000."""

    # The level beside an outlook's
    offer_scatter: float = 0.5
    outlook_error: float = 0.04
    """After n offers, chance parts the two levels by the first over √n, and by the second."""
    odds_of_same_level: float = 15.0
    """So a gap of 2.3 standard errors is half believed, and one of 4 fully."""

    # The audit
    audit_margin: float = 0.1
    """Earnings may fall this far short of the promise. A level that much too high loses 0.2%."""
    audit_z: float = 2.25
    """In standard deviations of a Poisson stream of tasks, which real work is steadier than."""
    largest_deficit: float = 3.0
    """In tasks' pay, for one audit of a few offers, so that one wrong duration proves nothing."""
    least_trust: float = 1e-4
    """Keeps the wait finite, however little is earned."""
    audit_tasks: int = 100
    """Once the level is held down, it is set to the earnings again after so many tasks."""

    # The shift's end
    unused_tasks: float = 0.8
    """Before a hard end, the time of about so many typical tasks cannot be filled."""
    place_lasts: tuple[float, float] = (1.5, 0.4)
    """In tasks with their waits. With more time left, an agent can steer home on paid work. The
    second is for one that is also told when to move."""

    # Bonuses, ranges and overtime
    sampled_offers: int = 200
    sample_growth: float = 0.3
    """What they are worth is worked out again once the sample has this share of new offers."""

    # Bookings
    kept_requests: int = 256
    """The spread of pay is read off so many."""
    demand_memory: float = 2000.0
    demand_days: float = 56.0
    """Requests fade once there are more than the first, from longer than the second."""
    longest_lull_days: float = 4.0
    """A long weekend is part of the market. A longer silence is a holiday, or a wrong date."""
    first_requests: float = 15.0
    """After so many, half of the forecast's price is asked."""
    first_notice: float = 0.03
    """After this share of the usual notice, half of the demand that was seen is expected."""
    season_days: int = 29
    least_season: float = 0.3
    """A few months cannot show that there are no seasons, so these are allowed this spread."""
    gaps: float = 0.25
    """Tasks never pack perfectly, so each of many free slots is worth this share more."""

    # Exploration
    optimism: float = 0.25
    """After n offers, a task gets the benefit of this · √(ln n) standard errors."""
    outsized: float = 8.0
    """The size of seven typical tasks. A rare task that is larger is too dear to get wrong."""
    usual_among_recent: int = 3
    """A task is not rare once so many of the recent offers were at least half as long."""
    probe_gap: float = 2.6
    quoted_probe_gap: float = 12.0
    probe_gap_power: float = 0.6
    """After n rejections, gap · n^power more pass before a probe. A quote hides less."""
    usual_probe_cost: float = 0.6
    largest_expense: float = 6.0
    """A probe that loses over the first share of an offer's earnings delays the next one."""
    suspicion_to_follow_up: float = 1.0
    similar_task: float = 1.5
    """A probe that pays 2 standard deviations too well is repeated on a task of like length."""
    suspicion_alarm: float = 7.0
    """It takes four such reports to conclude that pay has changed."""

    # Groups
    agreement: float = 4.0
    least_disagreement: float = 0.1
    """A member is left out beyond so many robust standard deviations, but never within 10%."""
    least_share_of_members: float = 0.2
    """What fewer of the members report is not handed on, since none could contradict them."""
    most_reports_per_member: int = 500
    most_offers_per_member: int = 300
    """So that no veteran speaks for the whole group."""
    echo_reports: int = 30
    """Until a member has about so many reports, it may mostly repeat what it inherited."""
    inherited_offers: float = 150.0
    """A group's market and pace weigh no more than so many offers of the newcomer's own."""
    least_level_spread: float = 0.04
    least_shape_spread: float = 0.03
    """Even in a group of equals, a newcomer's pay is allowed to differ by these shares."""

    # The outlook
    fewest_offers: int = 60
    """With fewer, a table knows less than the agent's plain threshold."""
    quorum: int = 3
    """Members needed to speak for a place, an hour or a day: two can outvote one."""
    stranger_z: float = 5.0
    """A member this many standard errors from the others is left out. Each is tested in
    dozens of places and hours, so a lower limit would lose honest members."""
    clip_factor: float = 3.0
    """Values are clipped at this multiple of the 99th percentile, which spares real tails."""
    break_in_offers: float = 7.0
    """A gap in which this many offers were due is a break. One real wait in 1,000 is as long."""

    most_places: int = 300
    """A step of the solver costs the cube of this."""
    most_places_alone: int = 64
    """One agent's history cannot tell more apart, and every agent has a table in memory."""
    fewest_mentions: int = 4
    """A place that fewer offers start or end in is not worth a column of the table."""
    split_mentions: int = 20
    """A cell is split into its seven children once it is named this often."""
    coarsest_resolution: int = 5
    """H3 cells about 17 km across: a small city is one or two of them."""
    finest_resolution: int = 8
    """H3 cells about 1 km across, which a driver crosses while waiting for an offer."""
    own_mentions: int = 150
    spill_ratio: float = 3.0
    """A cell is part of a busier neighbour if it has fewer mentions, or so many times fewer."""

    least_log_evidence: float = 2.0
    """An effect is used once it makes the data e² times as likely. Noise does so 1 time in 40."""
    least_own_rhythm: float = 0.25
    """For moves, if place and hour matter: the least variance of a place's log rate by the hour."""
    offers_prior: float = 20.0
    """However a place's first offers stand out, the city's count as this many beside them. Chance
    in where they lead would otherwise make a quiet corner look too good to leave."""
    fresh_start: float = 0.06
    """The chance that an offer finds the agent anywhere, as after a night. Without it, a place
    that keeps an agent busy among its own trips is valued as if nobody ever went home."""

    step_s: float = 1800.0
    """The table's time step. It is implicit, so tasks may be much shorter than this."""
    most_endings: int = 8
    """Hours of the day for which a shift's end is solved. Any other borrows the nearest."""
    ending_steps: int = 96
    """Shared among them, and between a group's two tables if it has two."""
    samples: int = 2048
    """Offers that stand for the market in the solver, shared among the places."""
    fewest_samples: int = 48
    """...and the least for each place."""

    # Where to wait
    moves_weighed: int = 24
    """From each place. A further one is reached by way of these."""
    ways_prior: float = 3.0
    """A guess at a drive, by the map or by way of other places, counts as so many tasks."""
    log_evidence_to_move: float = 3.0
    """Asked of places on top, since a drive for a false difference costs more than a price."""
    move_margin: float = 0.05
    """A move must gain this share of what the drive itself costs in time and money."""
    crowd: float = 150.0
    """In a group of so many, each gain is weighed by a lot from 0 to 1. In a smaller one, less."""

    without: frozenset[str] = frozenset()
    """Mechanisms that are switched off, by the names in docs/places.md."""


USUAL_TUNING = Tuning()
