"""The look of every figure, and how it is saved."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil

import seaborn as sns
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vsense.files import replacing
from vsense.report.base import Output
from vsense.report.text import plot_text

COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
"""Okabe and Ito's, which stay distinct to colour-blind readers."""
MARKERS = "osD^vP<X"
_STYLE = {
    **sns.axes_style("ticks"),
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-3, 4),
    "axes.formatter.useoffset": False,
    "grid.color": "0.9",
    "legend.frameon": False,
    "pdf.fonttype": 42,
    "agg.path.chunksize": 10_000,
}


@contextmanager
def panels(
    output: Output, part: str | None, title: str, note: str, count: int, size: tuple[float, float], columns: int = 0
) -> Iterator[tuple[Figure, list[Axes]]]:
    """A figure of `count` panels, each `size` inches, saved as PNG and PDF on leaving."""
    columns = min(count, columns or (2 if count == 4 else 3 if count <= 9 else 4))
    rows = ceil(count / columns)
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(size[0] * columns + 1.2, size[1] * rows + 0.7), layout="constrained")
        axes = list(figure.subplots(rows, columns, squeeze=False).flat)
        for spare in axes[count:]:
            spare.remove()
        lines = [textwrap.fill(plot_text(text), int(12 * figure.get_figwidth())) for text in (title, note) if text]
        figure.suptitle("\n".join(lines), fontsize=10)
        yield figure, axes[:count]
        for path in output.add("figures", part, ["png", "pdf"], title):
            with replacing(path) as temporary:
                figure.savefig(temporary, dpi=160, metadata={"CreationDate": None} if path.suffix == ".pdf" else None)
            figure.set_layout_engine("none")


def panel_title(axes: Axes, text: str) -> None:
    axes.set_title(textwrap.fill(plot_text(text), 48))
