"""One small correction to the pay model, learned apart from all the others."""

from msgspec import Struct

# An effect this many variances from zero is believed on its own evidence, whatever the prior.
SIGNIFICANT = 5.0


class Effect(Struct, array_like=True, gc=False):
    precision: float = 0.0
    """The sum of x² / noise, where x is how strongly the effect applied to a report."""
    evidence: float = 0.0
    """The sum of x · y / noise, where y is what the rest of the model left unexplained."""

    def belief(self, prior_variance: float) -> tuple[float, float]:
        """The mean and the variance."""
        precision, evidence = self.precision, self.evidence
        if evidence * evidence > SIGNIFICANT * precision > 0:
            own = (evidence * evidence / precision - SIGNIFICANT) / precision
            prior_variance = max(prior_variance, own)
        variance = prior_variance / (1 + prior_variance * precision)
        return variance * evidence, variance

    def add(self, strength: float, unexplained: float, weight: float) -> None:
        """A negative weight takes a report back."""
        self.precision += weight * strength * strength
        self.evidence += weight * strength * unexplained
        if self.precision < 1e-9:
            self.precision = self.evidence = 0.0

    def fade(self, kept: float) -> None:
        self.precision *= kept
        self.evidence *= kept

    def loosen(self, change_variance: float) -> None:
        self.fade(1 / (1 + change_variance * self.precision))


Term = tuple[Effect, float, float, float]
"""An effect on one offer: the effect, how strongly it applies, and its mean and variance there."""
