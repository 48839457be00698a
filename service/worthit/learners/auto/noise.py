"""How much pay scatters around its mean, for small tasks and for large ones."""

from msgspec import Struct

BANDS = 8
LEAST_VARIANCE = 1e-6
STARTING_WEIGHT = 2.0
BAND_DOUBT = 4.0
RESTART_REPORTS = 8


class Noise(Struct, array_like=True, gc=False):
    """A variance for each band of task size, pulled towards that of all the bands.

    The nth report weighs n, so the early ones, made against a poor model, soon stop counting.
    """

    squares: list[float]
    weights: list[float]
    """For each band, then for all of them."""

    @classmethod
    def around(cls, variance: float) -> "Noise":
        return cls([0.0] * BANDS + [STARTING_WEIGHT * variance], [0.0] * BANDS + [STARTING_WEIGHT])

    @property
    def overall(self) -> float:
        return max(self.squares[BANDS] / self.weights[BANDS], LEAST_VARIANCE)

    def variance(self, size: float, reports: int) -> float:
        band, squares, weights = int((BANDS - 1e-9) / size), self.squares, self.weights
        doubt = BAND_DOUBT * (reports + 1)
        variance = (squares[band] + doubt * squares[BANDS] / weights[BANDS]) / (
            weights[band] + doubt
        )
        return variance if variance > LEAST_VARIANCE else LEAST_VARIANCE

    def add(self, size: float, square: float, weight: float) -> None:
        """A negative weight takes a report back."""
        for band in (int((BANDS - 1e-9) / size), BANDS):
            self.squares[band] += weight * square
            self.weights[band] += weight

    def fade(self, kept: float) -> None:
        self.squares = [kept * square for square in self.squares]
        self.weights = [kept * weight for weight in self.weights]

    def restarted(self) -> "Noise":
        """The same variances, as sure as after `RESTART_REPORTS` reports."""
        noise = Noise(self.squares, self.weights)
        noise.fade(RESTART_REPORTS**2 / 2 / self.weights[BANDS])
        return noise
