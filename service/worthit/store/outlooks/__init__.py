"""Solved outlooks: how they are stored, and how they reach a learner."""
