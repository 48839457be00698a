"""The default policy. docs/auto.md has its equations, and `learner` puts its parts together.

- `task`: what will this task really pay, and how long will it really take?
- `value`: what would the agent earn meanwhile, and what is it worth to end up there?
- `exploration`: is the task worth taking only to find out?
- `pooling`: what does a group hand on to a newcomer?

They share the small tools of `stats`, and every constant that was chosen stands in `tuning`.
"""

from worthit.learners.auto.learner import Auto, AutoPolicy

__all__ = ["Auto", "AutoPolicy"]
