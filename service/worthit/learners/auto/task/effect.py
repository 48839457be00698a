"""What one label or number does to a value: a shift, and a tilt between small and large tasks."""

from collections.abc import Collection

from msgspec import Struct

from worthit.learners.auto.tuning import Tuning


class Prior(Struct, array_like=True, gc=False):
    """The variances shared by the effects of one feature."""

    shift: float
    tilt: float

    def tune(self, effects: Collection["Effect"], scale: float, tuning: Tuning) -> None:
        """Move the variances to what the effects show (MacKay)."""
        shifts = [effect.posterior(self, 1.0, 0.0) for effect in effects]
        tilts = [effect.posterior(self, 0.0, 1.0) for effect in effects]
        self.shift, self.tilt = (
            _tuned(self.shift, shifts, scale, tuning),
            _tuned(self.tilt, tilts, scale, tuning),
        )


def _tuned(
    prior: float, posteriors: list[tuple[float, float]], scale: float, tuning: Tuning
) -> float:
    pull = tuning.hyperprior_weight
    count = sum(1 - variance / prior for _, variance in posteriors)
    if count <= pull:
        return prior
    squares = sum(mean * mean for mean, _ in posteriors) + pull * scale * tuning.resting_variance
    return min(squares / (count + pull), tuning.largest_prior_growth * prior, 1.0)


class Effect(Struct, array_like=True, gc=False):
    """Sums over reports, each divided by its noise.

    s and t are how strongly the shift and the tilt applied, and y is what the rest of the model
    left unexplained.
    """

    ss: float = 0.0
    st: float = 0.0
    tt: float = 0.0
    sy: float = 0.0
    ty: float = 0.0

    def posterior(self, prior: Prior, s: float, t: float) -> tuple[float, float]:
        """The mean and the variance of s · shift + t · tilt."""
        ss, st, tt = self.ss + 1 / prior.shift, self.st, self.tt + 1 / prior.tilt
        determinant = ss * tt - st * st
        if determinant <= 0:
            return 0.0, 0.0
        s_gain, t_gain = (tt * s - st * t) / determinant, (ss * t - st * s) / determinant
        return s_gain * self.sy + t_gain * self.ty, abs(s_gain * s + t_gain * t)

    def add(self, s: float, t: float, y: float, weight: float) -> None:
        """A negative weight takes a report back."""
        self.ss += weight * s * s
        self.st += weight * s * t
        self.tt += weight * t * t
        self.sy += weight * s * y
        self.ty += weight * t * y
        if weight < 0 and (min(self.ss, self.tt) < 0 or self.st**2 > 1.001 * self.ss * self.tt):
            self.discount(0.0)

    def absorb(self, other: "Effect", share: float) -> None:
        self.ss += share * other.ss
        self.st += share * other.st
        self.tt += share * other.tt
        self.sy += share * other.sy
        self.ty += share * other.ty

    def discount(self, kept: float) -> None:
        self.absorb(self, kept - 1)

    def add_process_noise(self, variance: float) -> None:
        self.discount(1 / (1 + variance * self.ss))
