"""Reads a log of tasks from a file as people and platforms really save it.

Bytes become a table of text (`source`, `formats`), columns get roles by their names (`vocabulary`,
`layout`), cells become numbers and times (`values`), and `reader` makes a `Log` of them. Whatever
can be read in two ways with two results is refused, with the flag that settles it.
"""
