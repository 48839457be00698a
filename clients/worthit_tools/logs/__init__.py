"""Reads a log of tasks from a file as people and platforms really save it.

`reader` takes four steps, a folder each, to make a `Log`:

1. `parse`: bytes become a `Table` of text, and cells become numbers and times.
2. `columns`: each role gets a column, proposed by the `vocabulary` and tested against the data.
3. `tasks`: rows become tasks, with their lengths, pay, places and waits.
4. `checks`: the result is held against common sense.

Whatever is inferred on the way must fit the file's own sums and times (`checks.evidence`). If it
does not, the plain reading stands and a note says why. Whatever can be read in two ways with two
results is refused, with the flag that settles it.
"""
