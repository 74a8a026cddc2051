"""A chain, a beam or a frame seen from the side, with its sections, supports, masses, soil and water."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.patches import Polygon

from vsense.report.sketches.callouts import PART_COLOUR, ROLE_COLOURS, Callout, draw_marker, write_callouts
from vsense.report.sketches.geometry import Geometry, Part
from vsense.report.style import explain
from vsense.report.text import number
from vsense.statespace.arrays import Array

STANDING_HEIGHT = 4.6
LYING_LENGTH = 6.0
LINK_LENGTH = 0.9
"""Inches of a whole structure that stands, of one that lies, and of one spring in a chain."""
MARGINS = (0.75, 0.4)
"""Inches beside and above or below the structure, for its symbols."""
LEAST_DIAMETER = 0.03
UNKNOWN_DIAMETER = 0.07
"""Inches."""
MOST_NAMED_MASSES = 6

_INK = "0.2"
_STEEL = "#D5D9DE"
_WATER: dict[str, Any] = {"fc": "#DCEEF9", "ec": "none", "zorder": 0}
_SOIL: dict[str, Any] = {"fc": "#EADCC3", "ec": "#C9B48C", "hatch": "..", "lw": 0, "zorder": 0.5}
_GROUND = {"fc": "white", "ec": _INK, "hatch": "//////", "lw": 0, "zorder": 3}
_DOWN = np.array([0.0, -1.0])
_LEFT = np.array([-1.0, 0.0])


def screen_of(geometry: Geometry, across: int | None = None) -> Array:
    """The rows (2, 3) that turn a point into the panel's coordinates. `across` is 0 for x or 1 for y."""
    widths = np.ptp(geometry.outline, axis=(0, 1))
    if across is None:
        across = int(widths[1] > 1.01 * widths[0])
    is_turned = geometry.lies_down and widths[2] > 0
    return np.eye(3)[[2, across] if is_turned else [across, 2]]


class SideView:
    """The sketch of a structure whose outline is lines. `size` is that of its panel, in inches."""

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._screen = screen_of(geometry)
        ends = [point for part in geometry.parts if part.kind != "water" for point in (part.start, part.end)]
        ends += [part.start * [0, 0, 1] + geometry.outline[0, 0] * [1, 1, 0] for part in geometry.of_kind("water")]
        points = np.vstack([geometry.outline.reshape(-1, 3), *ends]) @ self._screen.T
        extent = np.ptp(points, axis=0)
        self._inch = max(extent[0] / LYING_LENGTH, extent[1] / STANDING_HEIGHT)
        if geometry.is_schematic:
            self._inch = max(self._inch, 1 / LINK_LENGTH)
        margins = np.array((0.3, 0.55) if geometry.lies_down else MARGINS) * self._inch
        self._low = points.min(axis=0) - margins
        self._high = points.max(axis=0) + margins
        self._is_wide = extent[0] > extent[1] / 10
        is_one_upright_line = not np.ptp(geometry.outline @ self._screen[0])
        self._to_ground = _LEFT if is_one_upright_line else _DOWN
        width, height = (self._high - self._low) / self._inch
        self.size = (float(width), float(height))

    def draw(self, ax: Axes) -> None:
        """Draw it all on a panel of `size`, and explain its symbols in the key."""
        geometry = self._geometry
        self._frame(ax)
        callouts = [
            draw_marker(ax, marker, self._screen @ marker.position, self._screen @ marker.direction)
            for marker in geometry.markers
        ]
        self._draw_members(ax)
        self._draw_surroundings(ax)
        for part in geometry.of_kind("clamp", "pin"):
            self._draw_support(ax, part)
        for part in geometry.of_kind("spring", "damper"):
            self._draw_spring_or_damper(ax, part)
        for part in geometry.of_kind("distributed_load"):
            self._draw_distributed_load(ax, part)
        masses = geometry.of_kind("mass")
        for part in masses:
            explain("point mass", self._draw_mass(ax, part, max(mass.sizes[0] for mass in masses)))
            if len(masses) <= MOST_NAMED_MASSES:
                callouts.append(Callout(f"Mass of {_weight(part.sizes[0])}", self._screen @ part.end, PART_COLOUR))
        write_callouts(ax, callouts, self._inch, above=geometry.lies_down)

    def _frame(self, ax: Axes) -> None:
        """Only the axes along which the structure has a length are shown."""
        geometry = self._geometry
        ax.set(xlim=(self._low[0], self._high[0]), ylim=(self._low[1], self._high[1]), ylabel="Height (m)")
        ax.set_xlabel("Position (m)" if geometry.lies_down else f"{'xy'[int(self._screen[0, 1])]} (m)")
        shown = {"bottom": self._is_wide, "left": not (geometry.lies_down or geometry.is_schematic)}
        for axis, (side, visible) in zip((ax.xaxis, ax.yaxis), shown.items(), strict=True):
            axis.set_visible(bool(visible))
            ax.spines[side].set_visible(bool(visible))

    def _ends(self, part: Part) -> Array:
        return np.array([part.start, part.end]) @ self._screen.T

    def _draw_members(self, ax: Axes) -> None:
        geometry = self._geometry
        if not geometry.of_kind("tube", "spring"):
            ax.add_collection(LineCollection(list(geometry.outline @ self._screen.T), color="0.45", lw=2.5, zorder=2))
        links = [self._ends(part) for part in geometry.of_kind("rigid_link")]
        ax.add_collection(LineCollection(links, color=_INK, lw=2, zorder=2.5))
        walls = []
        for part in geometry.of_kind("tube"):
            ends = self._ends(part)
            if np.ptp(ends, axis=0).any():  # Else it points at the viewer.
                diameters = np.nan_to_num(part.sizes, nan=UNKNOWN_DIAMETER * self._inch)
                radii = np.maximum(diameters, LEAST_DIAMETER * self._inch)[:, None] / 2
                offsets = radii * _square_to(ends[1] - ends[0])
                walls.append([ends + offsets, (ends - offsets)[::-1]])
        # All walls first and all faces over them, so that no line crosses a joint.
        ax.add_collection(LineCollection([wall for pair in walls for wall in pair], color=_INK, lw=1.3, zorder=1.8))
        ax.add_collection(PolyCollection([np.vstack(pair) for pair in walls], fc=_STEEL, ec=_STEEL, lw=0.2, zorder=2))

    def _draw_surroundings(self, ax: Axes) -> None:
        """Soil along the members that have it. Water reaches down to the seabed, the soil or the structure's foot."""
        geometry = self._geometry
        depths = [point[2] for part in geometry.of_kind("soil") for point in (part.start, part.end)]
        if depths and not geometry.lies_down:
            explain("soil", ax.axhspan(self._low[1], max(depths), **_SOIL))
        for part in geometry.of_kind("water"):
            seabed = part.end[2] if np.isfinite(part.end[2]) else max(depths, default=geometry.outline[..., 2].min())
            explain("water", ax.axhspan(seabed, part.start[2], **_WATER))
            ax.axhline(part.start[2], color="#5B9BC8", lw=0.8, zorder=1)
            ax.axhspan(self._low[1], seabed, fc=_SOIL["fc"], lw=0, zorder=0.4)

    def _shape(self, ax: Axes, point: Array, outwards: Array, corners: Any, **style: Any) -> Any:
        """Add a polygon whose corners are given in inches from a point, across and then along `outwards`."""
        axes = np.array([_square_to(outwards), outwards])
        return ax.add_patch(Polygon(point + self._inch * np.array(corners) @ axes, **style))

    def _radius_at(self, point: Array) -> float:
        """In inches, of the thickest member that ends at a point."""
        diameters = [
            diameter
            for part in self._geometry.of_kind("tube")
            for end, diameter in zip((part.start, part.end), part.sizes, strict=True)
            if np.allclose(end, point) and np.isfinite(diameter)
        ]
        return max(max(diameters, default=0) / self._inch, UNKNOWN_DIAMETER) / 2

    def _beyond_end(self, point: Array) -> Array | None:
        """The direction that leads away from the structure, if a point is at either end of its length."""
        along = 0 if self._geometry.lies_down else 1
        coordinates = self._geometry.outline @ self._screen[along]
        for end, sign in (coordinates.min(), -1), (coordinates.max(), 1):
            if abs(point[along] - end) < 0.02 * self._inch:
                return np.asarray(sign * np.eye(2)[along])
        return None

    def _draw_ground(self, ax: Axes, point: Array, outwards: Array, half_width: float) -> Any:
        edge = [(-half_width, 0), (half_width, 0)]
        self._shape(ax, point, outwards, edge, ec=_INK, lw=1.2, closed=False, zorder=3.1)
        return self._shape(ax, point, outwards, [*edge, (half_width, 0.09), (-half_width, 0.09)], **_GROUND)

    def _draw_support(self, ax: Axes, part: Part) -> None:
        point = self._screen @ part.start
        radius = self._radius_at(part.start)
        outwards = self._beyond_end(point)
        if outwards is None or (part.kind == "pin" and self._geometry.lies_down):
            outwards = self._to_ground
            point = point + radius * self._inch * outwards
            radius = 0
        if part.kind == "pin":
            self._shape(ax, point, outwards, [(0, 0), (0.09, 0.16), (-0.09, 0.16)], fc="white", ec=_INK, zorder=3)
            point = point + 0.16 * self._inch * outwards
        half_width = 0.36 if self._geometry.is_schematic else radius + 0.16
        explain("support", self._draw_ground(ax, point, outwards, half_width))

    def _draw_spring_or_damper(self, ax: Axes, part: Part) -> None:
        """A damper stands beside its spring. A spring with one point leads to the ground."""
        start, end = self._ends(part)
        if np.array_equal(start, end):
            outwards = self._to_ground
            start = start + self._radius_at(part.start) * self._inch * outwards
            end = start + 0.26 * self._inch * outwards
            self._draw_ground(ax, end, outwards, 0.14)
        length = np.linalg.norm(end - start) / self._inch
        shift = 0.13 if self._geometry.of_kind("damper") else 0.0
        if part.kind == "spring":
            coils = np.column_stack([[0, 0, *[0.07, -0.07] * 3, 0, 0], [0, *np.linspace(0.25, 0.75, 8), 1]])
            lines = [coils - [shift, 0]]
        else:
            cylinder = [(-0.06, 0.62), (-0.06, 0.38), (0.06, 0.38), (0.06, 0.62)]
            strokes = [[(0, 0), (0, 0.38)], cylinder, [(-0.04, 0.52), (0.04, 0.52)], [(0, 0.52), (0, 1)]]
            lines = [np.array(stroke) + np.array([shift, 0]) for stroke in strokes]
        along = (end - start) / np.linalg.norm(end - start)
        for line in lines:
            self._shape(ax, start, along, line * [1, length], closed=False, fill=False, ec=_INK, lw=1, zorder=2)

    def _draw_mass(self, ax: Axes, part: Part, heaviest: float) -> Any:
        """A block whose sides grow with the cube root of the mass."""
        attached, centre = self._ends(part)
        ax.plot(*np.transpose([attached, centre]), color=_INK, lw=2, zorder=2.5)
        half_sides = np.array([0.27, 0.13]) * max(np.cbrt(part.sizes[0] / heaviest), 0.45)
        if not self._geometry.is_schematic:
            half_sides[0] = max(0.75 * half_sides[0], self._radius_at(part.start) + 0.04)
        corners = half_sides * [(-1, -1), (1, -1), (1, 1), (-1, 1)]
        upwards = _LEFT if self._geometry.lies_down else _DOWN
        return self._shape(ax, centre, upwards, corners, fc="#9AA3AD", ec=_INK, lw=0.8, zorder=4)

    def _draw_distributed_load(self, ax: Axes, part: Part) -> None:
        """A row of small arrows along its span."""
        start, end = self._ends(part)
        length = np.linalg.norm(end - start) / self._inch
        if length:
            side = _DOWN if self._geometry.lies_down else _LEFT
            symbol = "^" if self._geometry.lies_down else ">"
            if self._presses_down(part):
                side, symbol = -_DOWN, "v"
            tips = np.linspace(start, end, 2 + int(length / 0.16)) + 0.17 * self._inch * side
            tails = tips + 0.16 * self._inch * side
            colour = ROLE_COLOURS["input"]
            ax.add_collection(LineCollection([*np.stack([tails, tips], 1), tails], color=colour, lw=0.7, zorder=5))
            ax.plot(*tips.T, symbol, ms=2.5, color=colour, zorder=5)

    def _presses_down(self, load: Part) -> bool:
        """Whether a distributed load's marker, which is at its middle, points down the panel."""
        middle = (load.start + load.end) / 2
        return any(
            marker.role == "input" and np.allclose(marker.position, middle) and self._screen[1] @ marker.direction < 0
            for marker in self._geometry.markers
        )


def _square_to(vector: Array) -> Array:
    """The unit vector at a right angle to one in the panel."""
    return np.array([vector[1], -vector[0]]) / np.linalg.norm(vector)


def _weight(kilograms: float) -> str:
    return f"{number(kilograms / 1000)} t" if kilograms >= 1000 else f"{number(kilograms)} kg"
