"""A figure that grows around its panels, so that no text can be cut off.

seaborn's grids and matplotlib's layouts keep the figure's size and shrink the panels, down to nothing under long names.
"""

import io
from collections.abc import Mapping
from math import ceil, log10
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.transforms import Bbox, BboxTransformTo
from PIL import Image, PngImagePlugin

from vsense.files import replacing
from vsense.report.font import text_width, wrapped
from vsense.report.proof import FAULTS_KEYWORD, faults
from vsense.report.text import number, plot_text
from vsense.report.units import superscript

DPI = 160
PAD = 0.1
"""Inches between the parts of a sheet, and around it."""
LEAST_WIDTH = 4.5
"""Inches. On a narrower sheet the title would take too many lines."""
BAR_WIDTH = 0.13
BAR_HEIGHTS = (1.5, 3.2)
"""The least and the greatest height of a colour bar, in inches."""
LEGEND_SAMPLE_WIDTH = 0.6
"""Inches that a legend's entry takes beside its words."""
PLAIN_TICKS = (1e-4, 1e5)
"""A logarithmic axis that stays between these is labelled with plain numbers."""


class Place(NamedTuple):
    """Where a panel lies, in inches from any origin."""

    area: Bbox
    """Its plotting area."""
    whole: Bbox
    """That with its ticks, labels and title."""

    def moved(self, right: float, up: float) -> "Place":
        return Place(self.area.translated(right, up), self.whole.translated(right, up))


class Sheet(Figure):
    """A grid of panels under a title, with at most one colour bar to its right and one key below it.

    The panels keep the size that they are given. `arrange` measures what was drawn around them, once, and makes the
    sheet as large as that needs. A sheet with further axes or legends is left to matplotlib's constrained layout.

    Args:
        count: The number of panels.
        columns: How many stand side by side; with 0, up to four.
        size: The width and height of each panel's plotting area, in inches.
    """

    def __init__(self, count: int, columns: int, size: tuple[float, float]) -> None:
        columns = min(count, columns or _usual_columns(count))
        rows = ceil(count / columns)
        super().__init__((size[0] * columns, size[1] * rows), DPI, layout="constrained")
        self._agg: Any = FigureCanvasAgg(self)
        grid = self.add_gridspec(rows, columns)
        self.panels = [self.add_subplot(grid[i]) for i in range(count)]
        self.panel_size = size
        self._columns = columns
        self._rows = rows
        self._bar: Axes | None = None
        self.marks: dict[str, Artist] = {}
        self._marks_title: str | None = None

    def key(self, marks: Mapping[str, Any], title: str | None = None) -> None:
        """Explain lines, markers or patches below the panels.

        Args:
            marks: Each by its words, not yet escaped. They join those given before. One without words is left out.
            title: The key's heading.
        """
        self.marks |= {plot_text(words): mark for words, mark in marks.items() if words}
        if title:
            self._marks_title = plot_text(title)

    def colour_bar(self, colours: ScalarMappable, title: str, extend: str = "neither") -> Colorbar:
        """Add the scale of a mesh's or a scatter's colours. `extend` names the ends that some values lie beyond."""
        self._bar = self.add_axes((0, 0, 1, 1))
        return self.colorbar(colours, self._bar, label=plot_text(title), extend=extend)

    def share(self, axis: Literal["x", "y"]) -> None:
        """Give finished panels one range along this axis, which holds what each of them shows."""
        first, *others = self.panels
        for ax in others:
            share_with = ax.sharex if axis == "x" else ax.sharey
            share_with(first)
        first.autoscale(axis=axis)

    def label_outer(self) -> None:
        """For panels that have the same axes: label those at the left and at the bottom only."""
        for i, ax in enumerate(self.panels):
            if i % self._columns:
                ax.tick_params(labelleft=False)
                ax.set_ylabel("")
            if i + self._columns < len(self.panels):
                ax.tick_params(labelbottom=False)
                ax.set_xlabel("")

    def arrange(self, title: str, note: str) -> None:
        """Add the title, the note and the key, and give everything its final place."""
        for ax in self.axes:
            _plain_logarithmic_ticks(ax.xaxis)
            _plain_logarithmic_ticks(ax.yaxis)
        self._wrap_labels()
        further_axes = [ax for ax in self.axes if ax not in [*self.panels, self._bar]]
        further_legends = list(self.legends)
        further_texts = list(self.texts)
        is_standard = not (further_axes or further_legends or further_texts)
        places = self._place_panels() if is_standard else self._place_by_constraints()
        self.set_layout_engine(None)
        drawn = Bbox.union([place.whole for place in places.values()])
        if self._bar:
            places[self._bar] = self._place_bar(self._bar, places)
        body = Bbox.union([place.whole for place in places.values()])

        shift = self._grow_around(body, title, note)
        for ax, place in places.items():
            self._put(ax, place.area.translated(*shift))
        frame = BboxTransformTo(drawn.translated(*shift)) + self.dpi_scale_trans
        for legend in further_legends:
            legend.set_bbox_to_anchor((0, 0, 1, 1), frame)
        for text in further_texts:
            if text.get_text() != self.get_suptitle():
                text.set_transform(frame)

    def _grow_around(self, body: Bbox, title: str, note: str) -> tuple[float, float]:
        """Take the size that the body needs with a heading above and the key below, and return the body's shift."""
        room = max(body.width, LEAST_WIDTH)
        heading = [self.suptitle(wrapped(plot_text(title), room, 10.5), size=10.5, va="top")]
        if note:
            text = wrapped(plot_text(note), room, 8.5)
            heading.append(self.text(0.5, 1, text, size=8.5, color="0.3", ha="center", va="top"))
        key = self._add_key(room)
        line_boxes = [self._extent(line) for line in heading]
        key_boxes = [self._extent(key)] if key else []

        width = max(box.width for box in [body, *line_boxes, *key_boxes]) + 2 * PAD
        below = PAD + sum(box.height + PAD for box in key_boxes)
        above = 1.5 * PAD + sum(box.height + PAD / 2 for box in line_boxes)
        height = below + body.height + above
        self.set_size_inches(width, height)
        top = height - PAD
        for line, box in zip(heading, line_boxes, strict=True):
            line.set_position((0.5, top / height))
            top -= box.height + PAD / 2
        if key:
            key.set_bbox_to_anchor((0.5, PAD / height))
        return (width - body.width) / 2 - body.x0, below - body.y0

    def save(self, png: Path, pdf: Path) -> None:
        """Write both files. One drawing serves the PNG file and the proofreading, whose findings that file keeps."""
        self._agg.draw()
        image = Image.fromarray(np.asarray(self._agg.buffer_rgba())).convert("RGB")
        notes = PngImagePlugin.PngInfo()
        found = faults(self)
        if found:
            notes.add_text(FAULTS_KEYWORD, "\n".join(found))
        with replacing(png) as temporary:
            image.save(temporary, pnginfo=notes, dpi=(DPI, DPI), compress_level=3)
        with replacing(pdf) as temporary:
            self.savefig(temporary, dpi=DPI, metadata={"CreationDate": None})

    def _repr_png_(self) -> bytes:
        """Lets a notebook show the sheet, though pyplot does not know of it."""
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi=110)
        return buffer.getvalue()

    def _wrap_labels(self) -> None:
        width, height = self.panel_size
        for ax in self.panels:
            for text, room in (ax.title, width + 0.3), (ax.xaxis.label, width + 0.3), (ax.yaxis.label, height + 0.2):
                _wrap(text, room)

    def _place_panels(self) -> dict[Axes, Place]:
        """Rows and columns lie as close as their widest margins allow."""
        width, height = self.panel_size
        measured = [self._measure(ax, width, height) for ax in self.panels]
        places = {}
        top = 0.0
        for start in range(0, len(measured), self._columns):
            row = Bbox.union([place.whole for place in measured[start : start + self._columns]])
            left = 0.0
            for i in range(start, min(start + self._columns, len(measured))):
                column = Bbox.union([place.whole for place in measured[i - start :: self._columns]])
                places[self.panels[i]] = measured[i].moved(left - column.x0, top - row.y1)
                left += column.width + 1.5 * PAD
            top -= row.height + PAD
        return places

    def _place_by_constraints(self) -> dict[Axes, Place]:
        """For a sheet that a view has added to: every axes but the sheet's own colour bar, within one roomy body."""
        width, height = self.panel_size
        beside = 0.5 + min(3, sum(self._extent(legend).width for legend in self.legends))
        body = Bbox.from_bounds(0, 0, (width + 0.7) * self._columns + beside, (height + 0.7) * self._rows)
        self.set_size_inches(body.width, body.height)
        ConstrainedLayoutEngine().execute(self)
        inches = BboxTransformTo(body)
        return {ax: Place(ax.get_position(True).transformed(inches), body) for ax in self.axes if ax is not self._bar}

    def _place_bar(self, bar: Axes, places: dict[Axes, Place]) -> Place:
        areas = Bbox.union([place.area for place in places.values()])
        left = max(place.whole.x1 for place in places.values()) + 1.5 * PAD
        length = float(np.clip(areas.height, *BAR_HEIGHTS))
        _wrap(bar.yaxis.label, length + 0.2)
        return self._measure(bar, BAR_WIDTH, length).moved(left, areas.y0 + (areas.height - length) / 2)

    def _measure(self, ax: Axes, width: float, height: float) -> Place:
        """The place of a panel of this size, whose plotting area starts at the origin."""
        area = Bbox.from_bounds(0, 0, width, height)
        self._put(ax, area)
        reach = ax.get_tightbbox(self._agg.get_renderer())
        if reach is None:
            return Place(area, area)
        return Place(area, Bbox.union([area, reach.transformed(self.dpi_scale_trans.inverted())]))

    def _put(self, ax: Axes, inches: Bbox) -> None:
        ax.set_position(Bbox(inches.get_points() / self.get_size_inches()))

    def _extent(self, artist: Artist) -> Bbox:
        return artist.get_window_extent(self._agg.get_renderer()).transformed(self.dpi_scale_trans.inverted())

    def _add_key(self, width: float) -> Any:
        if not self.marks:
            return None
        words = [wrapped(text, width - LEGEND_SAMPLE_WIDTH, 8.5) for text in self.marks]
        entry_widths = [text_width(text, 8.5) + LEGEND_SAMPLE_WIDTH for text in words]
        columns = len(words) if sum(entry_widths) <= width else max(1, int(width / max(entry_widths)))
        marks = list(self.marks.values())
        return self.legend(marks, words, loc="lower center", ncols=columns, title=self._marks_title, borderaxespad=0)


def _usual_columns(count: int) -> int:
    if count == 4:
        return 2
    return 3 if count <= 9 else 4


def _wrap(text: Text, inches: float) -> None:
    if "$" not in text.get_text().replace(r"\$", ""):  # A formula must stay on one line.
        text.set_text(wrapped(text.get_text(), inches, float(text.get_fontsize())))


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
