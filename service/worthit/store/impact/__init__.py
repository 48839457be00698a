"""The impact of the advice: how it is worked out in the solver, stored, and asked for."""
