"""The algorithms of Boursier et al., which decide exactly as their formulas do."""
