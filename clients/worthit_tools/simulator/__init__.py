"""Made-up markets and apps, and what a policy loses in them against the best rule."""
