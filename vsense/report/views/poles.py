"""Poles and transmission zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

PANEL_SIZE = (2.9, 2.9)
LINEAR_WITHIN = 1e-6
"""Distances from the unit circle are on a logarithmic scale, but for those smaller than this."""


class Poles(CaseView):
    """The model's poles and zeros against the unit circle, and their distance from it, which is often tiny."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import panels

        if "poles" not in cube:
            return
        title = self.title or "Poles and transmission zeros of the model"
        caption = "A zero outside the unit circle makes the inversion from the sensors to the inputs unstable."
        for case, part, note in self.chosen(cube, working=False):
            roots = {name: _complex(case, name) for name in ("poles", "zeros")}
            with panels(output, part, title, note, 2, PANEL_SIZE, caption=caption) as (figure, (plane, margin)):
                figure.key(_draw(plane, margin, roots))


def _complex(case: xr.Dataset, name: str) -> Array:
    roots = case[name].values @ [1, 1j] if name in case else np.zeros(0)
    return np.asarray(roots[np.isfinite(roots)])


def _draw(plane: Axes, margin: Axes, roots_by_name: dict[str, Array]) -> dict[str, Any]:
    """Returns the marks for the key."""
    from vsense.report.style import COLOURS, axis_titles

    styles: dict[str, dict[str, Any]] = {
        "poles": {"marker": "x", "color": COLOURS[0], "ls": ""},
        "zeros": {"marker": "o", "mfc": "none", "color": COLOURS[1], "ls": ""},
    }
    margin.set_yscale("symlog", linthresh=LINEAR_WITHIN)
    marks = {}
    for name, roots in roots_by_name.items():
        marks[name if roots.size else f"no {name}"] = plane.plot(roots.real, roots.imag, **styles[name])[0]
        margin.plot(np.abs(np.angle(roots)), np.abs(roots) - 1, **styles[name])

    plane.set(xlim=plane.get_xlim(), ylim=plane.get_ylim())  # The roots alone decide how much of the circle shows.
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 2000))
    marks["unit circle"] = plane.plot(circle.real, circle.imag, color="0.5", lw=0.8)[0]
    plane.locator_params(axis="x", nbins=3)
    axis_titles(plane, "Real part", "Imaginary part")
    margin.axhline(0, color="0.5", lw=0.8)
    margin.locator_params(axis="x", nbins=4)
    axis_titles(margin, "Angle (rad)", "Distance outside the unit circle")
    return marks
