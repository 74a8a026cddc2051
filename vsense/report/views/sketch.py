"""The structure with its sensors, targets and inputs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.sketches.geometry import geometry_of

if TYPE_CHECKING:
    import xarray as xr


class Sketch(CaseView):
    """A chain, a beam or a frame from the side, with its supports, masses and water; a solid from two sides."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.sketches.side_view import SideView
        from vsense.report.sketches.solid_view import SolidView
        from vsense.report.style import panels

        title = self.title or "The structure with its sensors, targets and inputs"
        for case, part, note in self.chosen(cube, working=False):
            geometry = geometry_of(case)
            if geometry is None:
                continue
            marks: dict[str, Any] = {}
            if geometry.is_solid:
                caption = "The estimator's model from two opposite sides. A stroke shows each sensor's direction."
                solid = SolidView(geometry)
                with panels(output, part, title, note, 2, solid.size, caption=caption) as (figure, axes):
                    solid.draw(axes, marks)
                    figure.key(marks)
            else:
                view = SideView(geometry)
                caption = "The estimator's model from the side. Supports and masses are not to scale."
                with panels(output, part, title, note, 1, view.size, caption=caption) as (figure, (ax,)):
                    view.draw(ax, marks)
                    figure.key(marks)
