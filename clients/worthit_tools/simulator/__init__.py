"""Made-up markets whose best threshold is known, and the regret of a policy in them."""
