"""When and where it pays to work.

`profiles` describes the log by hour and by drop-off place. A pattern in it may be luck, so a gain
is claimed only by `holdout`, which learns on one half of the log and scores on the other.
"""
