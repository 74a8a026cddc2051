"""The look of every figure, and how it is saved."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import log10
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context, ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.rcsetup import cycler
from PIL import Image, PngImagePlugin

from vsense.files import replacing
from vsense.report.base import Output
from vsense.report.font import families, text_width, wrapped
from vsense.report.proof import FAULTS_KEYWORD, faults
from vsense.report.sheet import DPI, Sheet
from vsense.report.text import number, plot_text
from vsense.report.units import superscript

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
"""Okabe and Ito's, which stay distinct to colour-blind readers."""
MARKERS = "osD^vP<X"
REFERENCE = "0.1"
"""The colour of the truth, or of a held-out channel."""
ESTIMATE = COLOURS[1]
FLAGGED = "#C00000"
"""The colour of the mark on a case that has warnings."""
FLAGGED_WORDS = "has warnings"
PLAIN_TICKS = (1e-4, 1e5)
"""A logarithmic axis that stays between these is labelled with plain numbers."""
LINE_HEIGHT = 0.16
"""Inches that a line of a tick's label needs."""

_STYLE = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.edgecolor": "0.15",
    "axes.axisbelow": True,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "axes.titley": 1.0,  # Spares each drawing the search for a free place.
    "grid.color": "0.9",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "legend.columnspacing": 1.4,
    "lines.solid_capstyle": "round",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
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
) -> Iterator[tuple[Sheet, list[Axes]]]:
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
    columns = min(count, columns or (2 if count == 4 else 3 if count <= 9 else 4))
    with rc_context(_STYLE | {"font.family": families()}), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Sheet(count, columns, size)
        yield figure, list(figure.panels)
        for ax in figure.axes:
            _plain_logarithmic_ticks(ax.xaxis)
            _plain_logarithmic_ticks(ax.yaxis)
        figure.arrange(title, note)
        if output.figures is not None:
            output.figures.append(figure)
            return
        png, pdf = output.add("figures", part, ["png", "pdf"], title, note=note, **entry)
        _save_png(figure, png)
        with replacing(pdf) as temporary:
            figure.savefig(temporary, dpi=DPI, metadata={"CreationDate": None})


def _save_png(figure: Sheet, path: Path) -> None:
    """The one drawing serves both the file and the proofreading, whose findings the file keeps."""
    image = Image.fromarray(figure.pixels()).convert("RGB")
    notes = PngImagePlugin.PngInfo()
    found = faults(figure)
    if found:
        notes.add_text(FAULTS_KEYWORD, "\n".join(found))
    with replacing(path) as temporary:
        image.save(temporary, pnginfo=notes, dpi=(DPI, DPI), compress_level=3)


def _plain_logarithmic_ticks(axis: Axis) -> None:
    """matplotlib sets these as formulas, which is slow, and crowds an axis of under a decade with them."""
    if not isinstance(axis.get_major_formatter(), ticker.LogFormatter):
        return
    low, high = sorted(axis.get_view_interval())
    are_short = PLAIN_TICKS[0] < low and high < PLAIN_TICKS[1]
    axis.set_major_formatter(lambda value, _: number(value, 4) if are_short else _power_of_ten(value))
    axis.set_minor_locator(ticker.NullLocator())
    if axis.get_scale() != "log":
        return
    decades = log10(high / low)
    if decades < 0.8:
        axis.set_major_locator(ticker.MaxNLocator(4))
    elif decades < 2.6:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if decades < 1.5 else (1, 3)))


def _power_of_ten(value: float) -> str:
    """In the form of a mantissa times a power of ten, with the exponent raised."""
    if value in (0, 1, 10):
        return number(value)
    mantissa, _, exponent = f"{abs(value):.2e}".partition("e")
    factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
    return f"{'−' if value < 0 else ''}{factor}10{superscript(str(int(exponent)))}"


def panel_title(axes: Axes, text: str) -> None:
    """Title one panel with text that is not yet escaped."""
    axes.set_title(plot_text(text))


def axis_titles(axes: Axes, x: str = "", y: str = "") -> None:
    """Title a panel's axes with text that is not yet escaped."""
    axes.set_xlabel(plot_text(x))
    axes.set_ylabel(plot_text(y))


def stack(axes: Sequence[Axes], x_title: str) -> None:
    """Give finished panels that stand in one column a single horizontal axis, which the lowest one shows."""
    for ax in axes[:-1]:
        ax.sharex(axes[-1])
        ax.tick_params(labelbottom=False)
    axes[-1].autoscale_view(scaley=False)
    axes[-1].set_xlabel(plot_text(x_title))


def series_colour(position: int, count: int, spare_black: bool = False) -> Any:
    """The colour of one of `count` lines: distinct ones while they last, else shades in the lines' order.

    With `spare_black`, none can be taken for a reference.
    """
    colours = [colour for colour in COLOURS if not (spare_black and colour == "#000000")]
    return colours[position] if count <= len(colours) else colormaps["viridis"](0.9 * position / (count - 1))


def name_ticks(axis: Axis, positions: Sequence[float], names: Sequence[str], inches: float) -> None:
    """Label evenly spaced ticks along an axis that is `inches` long, so that the names cannot overlap.

    Names below a panel are wrapped, or else turned upright. If there are still too many, some are left out.
    """
    room = inches / len(names)
    texts = [plot_text(name) for name in names]
    if axis.axis_name == "x":  # type: ignore[attr-defined]
        folded = [wrapped(text, room - 0.08) for text in texts]
        if all(text_width(text) + 0.04 <= room and text.count("\n") < 4 for text in folded):
            axis.set_ticks(positions, folded)
            return
        axis.set_tick_params(labelrotation=90)
    folded = [wrapped(text, 2.2) for text in texts]
    if all((text.count("\n") + 1) * LINE_HEIGHT <= room for text in folded):
        texts = folded
    every = int(np.ceil(LINE_HEIGHT / room))
    axis.set_ticks(positions[::every], texts[::every])
