"""Poles and transmission zeros."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView

if TYPE_CHECKING:
    import xarray as xr


class Poles(CaseView):
    """The model's poles and zeros against the unit circle, and their distance from it, which is often tiny."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import COLOURS, panels

        for case, part, note in self.chosen(cube, working=False) if "poles" in cube else ():
            with panels(output, part, self.title or "Poles and zeros", note, 2, (3.6, 3.4)) as (_, (plane, margin)):
                styles: dict[str, dict[str, Any]] = {
                    "poles": {"marker": "x", "color": COLOURS[0]},
                    "zeros": {"marker": "o", "mfc": "none", "color": COLOURS[1]},
                }
                for name, style in styles.items():
                    roots = case[name].values @ [1, 1j]
                    roots = roots[np.isfinite(roots)]
                    named = name if roots.size else f"no {name}"
                    plane.plot(roots.real, roots.imag, ls="", label=named, **style)
                    margin.plot(np.abs(np.angle(roots)), np.abs(roots) - 1, ls="", **style)
                limits, angle = (plane.get_xlim(), plane.get_ylim()), np.linspace(0, 2 * np.pi, 2000)
                plane.plot(np.cos(angle), np.sin(angle), color="0.5", lw=0.8, label="unit circle")
                plane.set(xlim=limits[0], ylim=limits[1], xlabel="Real part", ylabel="Imaginary part")
                plane.locator_params(axis="x", nbins=4)
                plane.legend()
                margin.axhline(0, color="0.5", lw=0.8)
                margin.set_yscale("symlog", linthresh=1e-6)
                margin.set(xlabel="Angle (rad)", ylabel="Modulus - 1 (unstable above 0)")
