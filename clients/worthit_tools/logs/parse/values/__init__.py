"""Cells as numbers, durations and moments. A cell that is blank or unreadable becomes NaN."""
