"""Natural frequencies and mode shapes."""

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.hints import Panel
from vsense.report.sketches.geometry import Geometry, geometry_of, without_padding
from vsense.report.style import palette
from vsense.report.tabular import Column, write_columns
from vsense.report.text import number, sentences
from vsense.statespace.arrays import Array, nonzero

AMPLITUDE = 0.1
"""A shape's largest motion is drawn as this share of the structure's size."""
STANDING_PANEL = (1.45, 3.4)
LYING_PANEL = (4.6, 0.95)
SOLID_PANEL = (2.1, 2.1)
"""Inches."""


class Modes(CurveView):
    """A table of the model's natural frequencies, and a figure of its first four shapes."""

    curve = "natural_frequency"

    def write_case(self, chosen: Chosen, output: Output) -> None:
        case = chosen.case
        frequencies = case["natural_frequency"].dropna("mode").values.tolist()
        columns = [
            Column.of("mode", "Mode", list(range(1, len(frequencies) + 1))),
            Column.of("frequency (Hz)", "Frequency (Hz)", [number(frequency, 5) for frequency in frequencies]),
        ]
        title = self.title or "Natural frequencies of the model"
        write_columns(output, chosen.part, sentences(title, chosen.note), columns)

        geometry = geometry_of(case)
        stored: list[Array] = list(case["mode_shape"].values) if "mode_shape" in case else []
        shapes = [shape for shape in map(without_padding, stored) if shape.size]
        if geometry and shapes:
            self._write_shapes(geometry, shapes, frequencies, chosen, output)

    def _write_shapes(
        self, geometry: Geometry, shapes: list[Array], frequencies: list[float], chosen: Chosen, output: Output
    ) -> None:
        if geometry.is_solid:
            size = SOLID_PANEL
            caption = "The motion is exaggerated, and is largest where the colour is lightest."
        else:
            size = LYING_PANEL if geometry.lies_down else STANDING_PANEL
            caption = "The motion is exaggerated. Grey is the structure at rest."
        columns = 1 if geometry.lies_down else len(shapes)
        title = self.title or "Mode shapes of the model"
        with chosen.panels(output, title, len(shapes), size, columns, caption=caption) as (_, axes):
            for mode, (ax, shape) in enumerate(zip(axes, shapes, strict=True)):
                largest = shape.flat[np.abs(shape).argmax()] or 1.0  # A twisting mode moves no point of a line.
                motion = shape / largest * AMPLITUDE * geometry.size
                words = f"Mode {mode + 1}: {number(frequencies[mode], 4)} Hz"
                if geometry.is_solid:
                    _draw_solid(ax, geometry, motion)
                elif _draw_lines(ax, geometry, motion) == "y":
                    words += ", along y"
                ax.set_title(words)
            if geometry.lies_down:
                axes[-1].xaxis.set_visible(True)
            elif not (geometry.is_solid or geometry.is_schematic):
                axes[0].yaxis.set_visible(True)


def _draw_solid(ax: Panel, geometry: Geometry, motion: Array) -> None:
    from matplotlib import colormaps

    from vsense.report.sketches.solid_view import FRONT, fit_panel, paint

    triangles = (geometry.outline + motion) @ FRONT.axes().T
    sizes = np.linalg.norm(motion, axis=2).mean(axis=1)
    fit_panel(ax, triangles[..., :2], SOLID_PANEL, 0.05)
    paint(ax, triangles, colormaps["viridis"](0.15 + 0.85 * sizes / nonzero(sizes.max()))[:, :3])


def _draw_lines(ax: Panel, geometry: Geometry, motion: Array) -> str:
    """Draw the shape in the upright plane in which it moves most, and return that plane's direction: x or y."""
    from matplotlib.collections import LineCollection

    from vsense.report.sketches.side_view import screen_of

    (blue,) = palette(1)
    along_x, along_y, _ = np.abs(motion).max(axis=(0, 1))
    across = int(along_y > along_x)
    screen = screen_of(geometry, across)
    at_rest = geometry.outline @ screen.T
    moved = at_rest + motion @ screen.T
    ax.add_collection(LineCollection(list(at_rest), color="0.75", lw=0.8))
    ax.add_collection(LineCollection(list(moved), color=blue, lw=1.3, capstyle="round"))
    if geometry.is_schematic:
        ax.plot(*moved[:, 1].T, "s", color=blue, ms=7)
    for support in geometry.of_kind("clamp", "pin"):
        ax.plot(*screen @ support.start, "s" if support.kind == "clamp" else "^", color="0.2", ms=5)
    reach = 1.2 * AMPLITUDE * geometry.size * np.eye(2)[int(geometry.lies_down)]
    ax.update_datalim([at_rest.min(axis=(0, 1)) - reach, at_rest.max(axis=(0, 1)) + reach])
    ax.autoscale_view()
    ax.set(xlabel="Position (m)", ylabel="Height (m)")
    ax.spines[:].set_visible(False)
    ax.xaxis.set_visible(False)
    ax.yaxis.set_visible(False)
    return "xy"[across]
