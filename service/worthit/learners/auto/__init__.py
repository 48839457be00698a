"""The default policy: the paper's threshold over a learned model of pay. See docs/auto.md.

Start at `learner`. An offer is priced by `appraisal`, from a pay `model` and the `overrun`. It is
held against the threshold of the `market`, which rests on the `pace` of offers. The mathematics of
pay is in `fit`, and what a group hands on is in `pooling`.
"""

from worthit.learners.auto.learner import Auto, AutoPolicy

__all__ = ["Auto", "AutoPolicy"]
