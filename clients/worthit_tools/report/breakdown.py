"""The picture of a table by hour or by place: a panel for each figure, with its intervals."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font

from worthit_tools.replay.when_where.words import Breakdown

DOT, GRID = "#17794a", "#dde2ea"


def breakdown_plot(breakdown: Breakdown) -> Figure:
    rows = np.arange(len(breakdown.names))
    figure = Figure(figsize=(7.6, 0.9 + 0.22 * len(rows)), layout="constrained")
    panels = figure.subplots(ncols=len(breakdown.measures), sharey=True, squeeze=False)[0]
    for axes, measure in zip(panels, breakdown.measures, strict=True):
        value, low, high = np.array(
            [(e.value, e.low, e.high) if e else (np.nan,) * 3 for e in measure.estimates]
        ).T
        axes.hlines(rows, low, high, color=DOT, alpha=0.45, lw=2.5)
        axes.plot(value, rows, "o", color=DOT, ms=4.5)
        axes.set_title(measure.title, fontsize=10, loc="left")
        if (value > 0).any():
            # One wide interval must not squeeze all the others.
            right = min(np.nanmax(high), 1.6 * np.nanmax(value))
            axes.set_xlim(min(np.nanmin(low), 0), 1.05 * right)
        axes.grid(color=GRID, lw=0.6)
        axes.set_axisbelow(True)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(length=0, labelsize=9)
    # A place's name is text, whatever dollar signs it holds.
    panels[0].set_yticks(rows, _drawable(breakdown.names), parse_math=False)
    panels[0].set_ylim(len(rows) - 0.5, -0.5)
    return figure


def _drawable(names: list[str]) -> list[str]:
    """A name in a script that the font lacks would be a row of boxes."""
    font = get_font(findfont(FontProperties()))
    return [
        name if all(font.get_char_index(ord(letter)) for letter in name) else f"table row {row}"
        for row, name in enumerate(names, 1)
    ]
