"""A second look at the advice: does it rest on a few rows, or on offers that the log hides?"""
