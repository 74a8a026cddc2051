"""What views draw with: a figure in seaborn's theme, its colours, and titles that keep users' text as text.

Importing this module imports no plotting library. Its functions do so when they are called.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from colorsys import rgb_to_yiq
from contextlib import contextmanager
from math import ceil
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from vsense.report.base import Output
from vsense.report.font import families, text_width, wrapped
from vsense.report.hints import Panel
from vsense.report.text import plot_text
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axis import XAxis, YAxis
    from matplotlib.collections import Collection

    from vsense.report.sheet import Sheet

REFERENCE = "0.1"
"""The colour of the truth, or of a held-out channel."""
ESTIMATE = "#D55E00"
"""The palette's vermilion."""
FLAGGED = "#C00000"
"""The colour of the mark on a case that has warnings."""
FLAGGED_WORDS = "has warnings"
MARKERS = "osD^vP<X"
LINE_HEIGHT = 0.16
"""Inches that a line of a tick's label needs."""

_DISTINCT = (0, 3, 2, 4, 1, 9, 7, 5)
"""Positions in seaborn's colour-blind palette. In its own order, a plot of four lines would have two oranges."""
_OWN_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.labelsize": 9,
    "axes.titley": 1.0,  # Spares each drawing the search for a free place.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "grid.color": "0.9",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.title_fontsize": 9,
    "legend.columnspacing": 1.4,
    "savefig.bbox": None,
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10_000,
}


@contextmanager
def panels(
    output: Output,
    part: str | None,
    title: str,
    note: str,
    count: int,
    size: tuple[float, float],
    columns: int = 0,
    **entry: Any,
) -> Iterator[tuple[Sheet, list[Panel]]]:
    """A figure to draw on, which is laid out, proofread and saved as PNG and PDF on leaving.

    Args:
        output: What the view was given.
        part: Tells this figure's files from the view's others, such as a target's name.
        title: Says what is shown.
        note: A smaller line below the title, such as the case.
        count: The number of panels.
        size: The width and height of each panel's plotting area, in inches. The figure grows around them.
        columns: How many panels stand side by side; by default up to four.
        entry: For the page: a `caption` that says how to read the figure, and `lead=True` to put it on top.

    Example:
        with panels(output, None, "Errors of all cases", "", 1, (4, 3)) as (figure, (ax,)):
            bars = ax.hist(cube["nrmse"].values.ravel())[2]
            figure.key({"cases": bars})
    """
    from vsense.report.sheet import Sheet

    with _theme():
        figure = Sheet(count, columns, size)
        yield figure, list(figure.panels)
        figure.arrange(title, note)
        if output.figures is None:
            figure.save(*output.add("figures", part, ["png", "pdf"], title, note=note, **entry))
        else:
            output.figures.append(figure)


@contextmanager
def _theme() -> Iterator[None]:
    """Unlike seaborn's `set_theme`, this leaves the settings of a user's notebook as they were."""
    import seaborn as sns
    from matplotlib import rc_context

    settings = sns.axes_style("ticks") | sns.plotting_context("paper") | _OWN_SETTINGS | {"font.family": families()}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        sns.set_palette(palette(len(_DISTINCT)))
        yield


def palette(count: int) -> list[str]:
    """Colours that colour-blind readers can tell apart: distinct ones while they last, and else ordered shades."""
    import seaborn as sns

    if count > len(_DISTINCT):
        return list(sns.color_palette("viridis", count).as_hex())
    colours = sns.color_palette("colorblind").as_hex()
    return [colours[position] for position in _DISTINCT[:count]]


def colour_cells(ax: Panel, values: Array, texts: Array | None, **colours: Any) -> Collection:
    """Draw a heatmap without ticks, its first row on top, and return its mesh for the colour bar.

    Args:
        ax: An empty panel.
        values: (rows, columns). NaN leaves a cell blank.
        texts: (rows, columns), to write in the cells. With None, the cells are too small for texts or borders.
        colours: For `seaborn.heatmap`, such as `cmap` and `norm`.
    """
    import seaborn as sns

    ax.figure.set_visible(False)  # seaborn would draw all panels after each one, to see whether its ticks overlap.
    sns.heatmap(
        values,
        annot=texts,
        fmt="",
        annot_kws={"size": 7.5, "in_layout": False},
        linewidths=0 if texts is None else 0.5,
        xticklabels=False,
        yticklabels=False,
        cbar=False,
        ax=ax,
        **colours,
    )
    ax.figure.set_visible(True)
    ax.tick_params(length=0)
    mesh = ax.collections[0]
    for text, colour in zip(ax.texts, mesh.to_rgba(values[~np.isnan(values)]), strict=False):
        brightness, _, _ = rgb_to_yiq(*colour[:3])
        text.set_color("black" if brightness > 0.55 else "white")  # seaborn's white is hard to read on light green.
    return mesh


def explain(words: str, mark: Artist) -> None:
    """Add a line, a marker or a patch that is drawn on a panel to its figure's key."""
    cast("Sheet", mark.figure).key({words: mark})


def titles(ax: Panel, x: str = "", y: str = "", above: str = "") -> None:
    """Title a panel's axes, and the panel itself, with text that is not yet escaped."""
    ax.set(xlabel=plot_text(x), ylabel=plot_text(y), title=plot_text(above))


def name_ticks(axis: XAxis | YAxis, names: Sequence[str], inches: float, first: float = 0) -> None:
    """Label ticks that lie one apart, so that the names cannot overlap.

    Names below a panel are wrapped, or else turned upright. If there are still too many, some are left out.

    Args:
        axis: A panel's horizontal or vertical axis.
        names: Not yet escaped.
        inches: The length of the axis.
        first: Where the first name stands. The middle of a heatmap's first cell is 0.5.
    """
    room = inches / len(names)
    positions = [first + i for i in range(len(names))]
    texts = [plot_text(name) for name in names]
    if axis.axis_name == "x":
        folded = [wrapped(text, room - 0.08) for text in texts]
        if all(text_width(text) + 0.04 <= room and text.count("\n") < 4 for text in folded):
            axis.set_ticks(positions, folded)
            return
        axis.set_tick_params(labelrotation=90)
    folded = [wrapped(text, 2.2) for text in texts]
    if all((text.count("\n") + 1) * LINE_HEIGHT <= room for text in folded):
        texts = folded
    every = ceil(LINE_HEIGHT / room)
    axis.set_ticks(positions[::every], texts[::every])
