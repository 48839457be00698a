"""The default policy: the paper's threshold over a learned model of pay. See docs/auto.md."""

from worthit.learners.auto.learner import Auto, AutoPolicy

__all__ = ["Auto", "AutoPolicy"]
