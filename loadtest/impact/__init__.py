"""Whether the ranges of the impact hold the truth, and what asking for one costs others."""
