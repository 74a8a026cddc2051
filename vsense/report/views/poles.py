"""Poles and transmission zeros."""

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.hints import Cube
from vsense.report.style import explain, palette, titles
from vsense.statespace.arrays import Array

PANEL_SIZE = (2.9, 2.9)
LINEAR_WITHIN = 1e-6
"""Distances from the unit circle are on a logarithmic scale, but for those smaller than this."""


class Poles(CurveView):
    """The model's poles and zeros against the unit circle, and their distance from it, which is often tiny."""

    curve = "poles"

    def write_case(self, chosen: Chosen, output: Output) -> None:
        title = self.title or "Poles and transmission zeros of the model"
        caption = "A zero outside the unit circle makes the inversion from the sensors to the inputs unstable."
        with chosen.panels(output, title, 2, PANEL_SIZE, caption=caption) as (_, (plane, margin)):
            margin.set_yscale("symlog", linthresh=LINEAR_WITHIN)
            for name, marker, colour in zip(("poles", "zeros"), "xo", palette(2), strict=True):
                roots = _complex(chosen.case, name)
                words = name if roots.size else f"no {name}"
                explain(words, *plane.plot(roots.real, roots.imag, marker, color=colour, mfc="none"))
                margin.plot(np.abs(np.angle(roots)), np.abs(roots) - 1, marker, color=colour, mfc="none")

            circle = np.exp(1j * np.linspace(0, 2 * np.pi, 2000))
            explain("unit circle", *plane.plot(circle.real, circle.imag, color="0.5", lw=0.8))
            reach = 1.1 * np.abs([*plane.dataLim.intervalx, *plane.dataLim.intervaly]).max()
            plane.set(xlim=(-reach, reach), ylim=(-reach, reach))  # The panel is square, so the circle is round.
            titles(plane, "Real part", "Imaginary part")
            margin.axhline(0, color="0.5", lw=0.8)
            margin.locator_params(axis="x", nbins=4)
            titles(margin, "Angle (rad)", "Distance outside the unit circle")


def _complex(case: Cube, name: str) -> Array:
    roots = case[name].values @ [1, 1j] if name in case else np.zeros(0)
    return roots[np.isfinite(roots)]
