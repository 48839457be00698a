"""The term of V for a calendar: each hour's slot is worth what later requests would pay for it.

`demand.py` keeps what was asked for, `forecast.py` says what is still to come, and `price.py` is
the term.
"""
