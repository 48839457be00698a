"""What the advice gains, worked out from task records. docs/impact.md gives the method."""

from worthit.agent.impact.figures import FIGURES, Doubt, Figure, Impact
from worthit.agent.impact.summary import Account, account_of, impact_of

__all__ = ["FIGURES", "Account", "Doubt", "Figure", "Impact", "account_of", "impact_of"]
