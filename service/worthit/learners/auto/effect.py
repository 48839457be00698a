"""What one label or number does to the pay: a shift, and a tilt between small and large tasks."""

from collections.abc import Collection

from msgspec import Struct

# A prior is pulled to `RESTING_VARIANCE` as if by this many effects, so useless features fade.
PRIOR_WEIGHT = 0.3
RESTING_VARIANCE = 1e-3
LARGEST_GROWTH = 4.0


class Prior(Struct, array_like=True, gc=False):
    """The variances shared by the effects of one feature."""

    shift: float
    tilt: float

    def tune(self, effects: Collection["Effect"], scale: float) -> None:
        """Move the variances to what the effects show (MacKay)."""
        shifts = tilts = PRIOR_WEIGHT * RESTING_VARIANCE * scale
        shift_count = tilt_count = PRIOR_WEIGHT
        for effect in effects:
            shift, shift_variance = effect.belief(self, 1.0, 0.0)
            tilt, tilt_variance = effect.belief(self, 0.0, 1.0)
            shifts += shift * shift
            tilts += tilt * tilt
            shift_count += 1 - shift_variance / self.shift
            tilt_count += 1 - tilt_variance / self.tilt
        if shift_count > 2 * PRIOR_WEIGHT:
            self.shift = min(shifts / shift_count, LARGEST_GROWTH * self.shift, 1.0)
        if tilt_count > 2 * PRIOR_WEIGHT:
            self.tilt = min(tilts / tilt_count, LARGEST_GROWTH * self.tilt, 1.0)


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

    def belief(self, prior: Prior, s: float, t: float) -> tuple[float, float]:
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
            self.fade(0.0)

    def absorb(self, other: "Effect", share: float) -> None:
        self.ss += share * other.ss
        self.st += share * other.st
        self.tt += share * other.tt
        self.sy += share * other.sy
        self.ty += share * other.ty

    def fade(self, kept: float) -> None:
        self.absorb(self, kept - 1)

    def loosen(self, change_variance: float) -> None:
        self.fade(1 / (1 + change_variance * self.ss))
