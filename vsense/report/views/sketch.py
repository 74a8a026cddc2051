"""The structure with its sensors, targets and inputs."""

from vsense.report.base import Output
from vsense.report.cases import Chosen, CurveView
from vsense.report.sketches.geometry import geometry_of


class Sketch(CurveView):
    """A chain, a beam or a frame from the side, with its supports, masses and water; a solid from two sides."""

    curve = "outline"

    def write_case(self, chosen: Chosen, output: Output) -> None:
        from vsense.report.sketches.side_view import SideView
        from vsense.report.sketches.solid_view import SolidView

        geometry = geometry_of(chosen.case)
        if geometry is None:
            return
        title = self.title or "The structure with its sensors, targets and inputs"
        if geometry.is_solid:
            caption = "The estimator's model from two opposite sides. A stroke shows each sensor's direction."
            solid = SolidView(geometry)
            with chosen.panels(output, title, 2, solid.size, caption=caption) as (_, axes):
                solid.draw(axes)
        else:
            caption = "The estimator's model from the side. Supports and masses are not to scale."
            side = SideView(geometry)
            with chosen.panels(output, title, 1, side.size, caption=caption) as (_, (ax,)):
                side.draw(ax)
