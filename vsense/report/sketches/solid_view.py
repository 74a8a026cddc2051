"""A solid seen from one direction, with its clamps, and with a bearing and a blade if it carries them."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb

from vsense.report.sketches.callouts import PART_COLOUR, ROLE_COLOURS, Callout, draw_marker, write_callouts
from vsense.report.sketches.geometry import Geometry, Marker, Part
from vsense.report.style import explain
from vsense.statespace.arrays import Array, nonzero

LARGEST_PANEL = (2.7, 3.9)
"""Inches."""
MARGIN = 0.3
"""Inches around the solid, for arrows."""
GAUGE_LENGTH = 0.24
"""Inches of the stroke that shows a sensor's direction."""
BLADE_LENGTH = 1.1
"""A blade is cut short at this many times the solid's size."""
MOST_VECTOR_TRIANGLES = 1000
"""More triangles than this go into the PDF as an image."""

_COLOURS = {"solid": "#D5D9DE", "clamp": "#77706A", "bearing": "#E2B04A", "blade": "#F4F4EE"}


class Eye(NamedTuple):
    """Where a solid is seen from, in degrees."""

    elevation: float
    azimuth: float

    def axes(self) -> Array:
        """Unit vectors (3, 3): to the right, upwards, and towards the viewer."""
        up, around = np.radians(self)
        towards = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
        right = np.array([-np.sin(around), np.cos(around), 0])
        return np.array([right, np.cross(towards, right), towards])


class Wall(NamedTuple):
    """What a solid is clamped to."""

    triangles: Array
    outwards: Array
    """The unit vector from the solid towards it."""


FRONT = Eye(20, -55)
BACK = Eye(20, 125)


def fit_panel(ax: Axes, points: Array, size: tuple[float, float], margin: float) -> float:
    """Centre points (..., 2) on a bare panel of `size` inches, and return an inch's length in their unit."""
    points = points.reshape(-1, 2)
    inch = float((np.ptp(points, axis=0) / (np.array(size) - 2 * margin)).max())
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    low, high = centre + np.outer([-0.5, 0.5], size) * inch
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_axis_off()
    return inch


def paint(ax: Axes, triangles: Array, colours: Array) -> None:
    """Draw shaded triangles from the back to the front.

    Args:
        triangles: (triangles, 3, 3), in the coordinates of `Eye.axes`.
        colours: (triangles, 3), as red, green and blue.
    """
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    normals *= np.where(normals[:, 2:] < 0, -1, 1) / nonzero(np.linalg.norm(normals, axis=1, keepdims=True))
    light = np.array([-0.4, 0.5, 0.77])  # From above the viewer's left shoulder.
    shaded = colours * (0.55 + 0.45 * np.clip(normals @ light, 0, 1))[:, None]
    order = np.argsort(triangles[..., 2].mean(axis=1))
    faces = PolyCollection(triangles[order, :, :2], fc=shaded[order], ec=shaded[order], lw=0.3, zorder=1)  # type: ignore[arg-type]
    faces.set(rasterized=len(triangles) > MOST_VECTOR_TRIANGLES, in_layout=False)
    ax.add_collection(faces, autolim=False)


def draw_triad(ax: Axes, eye: Eye) -> None:
    """Show the directions of x, y and z in the panel's lower left corner."""
    arrow = {"arrowstyle": "<-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0, "color": "0.3"}
    for name, direction in zip("xyz", eye.axes()[:2].T, strict=True):
        end = tuple(24 * direction / np.sqrt(np.linalg.norm(direction)))
        ax.annotate(name, (0.04, 0.04), end, "axes fraction", "offset points", arrow, ha="center", va="center", size=7)


class SolidView:
    """The sketch of a structure whose outline is triangles, on two panels that show opposite sides.

    `size` is that of each panel, in inches.
    """

    def __init__(self, geometry: Geometry) -> None:
        self._geometry = geometry
        self._named: list[tuple[str, Array]] = []
        self._markers = geometry.markers
        bodies = [("solid", geometry.outline)]
        for part in geometry.of_kind("bearing"):
            widths = 1.12 * np.outer([0, 1, 1, 0], part.sizes)  # The rings are wider than the circle of the balls.
            bodies.append(("bearing", _loft(part.start, part.end, widths, [0, 0, 1, 1])))
            rim = widths.max() / 2 * FRONT.axes()[0]
            self._named.append(("Bearing", (part.start + part.end) / 2 + rim))
        bodies += [("blade", self._blade(part)) for part in geometry.of_kind("blade")]
        self._bodies = bodies
        self._walls = [_wall(geometry, part) for part in geometry.of_kind("clamp")]
        self._solid = np.concatenate([triangles for _, triangles in bodies])
        self._whole = np.concatenate([self._solid, *(wall.triangles for wall in self._walls)])
        width, height = np.ptp(self._whole @ FRONT.axes()[:2].T, axis=(0, 1))
        fitting_height = (LARGEST_PANEL[0] - 2 * MARGIN) * height / width + 2 * MARGIN
        self.size = (LARGEST_PANEL[0], float(np.clip(fitting_height, 1.6, LARGEST_PANEL[1])))

    def _paint(self, ax: Axes, eye: Eye) -> None:
        """A wall that would hide the solid is left out."""
        walls = [("clamp", wall.triangles) for wall in self._walls if wall.outwards @ eye.axes()[2] < 0]
        bodies = [*self._bodies, *walls]
        colours = [np.tile(to_rgb(_COLOURS[kind]), (len(triangles), 1)) for kind, triangles in bodies]
        paint(ax, np.concatenate([triangles for _, triangles in bodies]) @ eye.axes().T, np.concatenate(colours))

    def _blade(self, part: Part) -> Array:
        """A round root that widens into a flat section. What acts beyond the cut is marked at the cut."""
        length = float(np.linalg.norm(part.end - part.start))
        along = (part.end - part.start) / length
        shown = min(length, BLADE_LENGTH * self._geometry.size)
        cut = part.start + shown * along

        def within_cut(marker: Marker) -> Marker:
            return marker._replace(position=marker.position - max(0, (marker.position - cut) @ along) * along)

        self._markers = [within_cut(marker) for marker in self._markers]
        words = "Blade" if shown == length else "Blade, cut short"
        self._named.append((words, part.start + 0.6 * shown * along))
        stations = np.linspace(0, 1, 13)
        chords = np.interp(stations, [0, 0.15, 0.5, 1], [1, 1, 1.35, 1.05])
        thicknesses = np.interp(stations, [0, 0.15, 0.5, 1], [1, 1, 0.5, 0.25])
        widths = np.vstack([np.column_stack([chords, thicknesses]), [0, 0]]) * part.sizes[0]
        return _loft(part.start, cut, widths, [*stations, 1])

    def draw(self, axes: list[Axes]) -> None:
        """Each marker is drawn on the first panel that shows its side, or on the first if neither does."""
        in_view = [[self._is_seen(marker.position, eye) for eye in (FRONT, BACK)] for marker in self._markers]
        sides = [int(back and not front) for front, back in in_view]
        for side, (ax, eye) in enumerate(zip(axes, (FRONT, BACK), strict=True)):
            screen = eye.axes()[:2]
            inch = fit_panel(ax, self._whole @ screen.T, self.size, MARGIN)
            self._paint(ax, eye)
            draw_triad(ax, eye)
            callouts = [Callout(words, screen @ point, PART_COLOUR) for words, point in self._named if side == 0]
            for marker, own_side, seen in zip(self._markers, sides, in_view, strict=True):
                if own_side != side:
                    continue
                point = screen @ marker.position
                direction = screen @ marker.direction
                if not any(seen) and marker.role != "input":
                    marker = marker._replace(title=f"{marker.title} (hidden)")
                callouts.append(draw_marker(ax, marker, point, direction))
                if marker.role == "sensor":
                    stroke = point + np.outer([-0.5, 0.5], direction) * GAUGE_LENGTH * inch
                    ax.plot(*stroke.T, color=ROLE_COLOURS["sensor"], lw=1.6, zorder=7.5)
            write_callouts(ax, callouts, inch)
        if self._geometry.of_kind("clamp"):
            explain("support", *axes[0].fill([], [], color=_COLOURS["clamp"]))

    def _is_seen(self, point: Array, eye: Eye) -> bool:
        """Whether no triangle lies between a point and the viewer."""
        corners = (self._solid - point) @ eye.axes().T
        following = np.roll(corners, -1, axis=1)
        areas = corners[..., 0] * following[..., 1] - corners[..., 1] * following[..., 0]
        covering = ((areas >= 0).all(axis=1) | (areas <= 0).all(axis=1)) & areas.any(axis=1)
        # Each corner's weight is the area of the triangle between the point and the opposite edge.
        weights = np.roll(areas[covering], -1, axis=1)
        depths = (weights * corners[covering, :, 2]).sum(axis=1) / weights.sum(axis=1)
        return not (depths > 0.02 * self._geometry.size).any()


def _square_axes(along: Array) -> Array:
    """Two unit vectors (2, 3) at right angles to a direction and to each other."""
    first = np.cross(along, np.eye(3)[np.argmin(np.abs(along))])
    second = np.cross(along, first)
    return np.array([first / np.linalg.norm(first), second / np.linalg.norm(second)])


def _triangulated(grid: Array) -> Array:
    """The triangles (triangles, 3, 3) of a surface that is given as a grid of points (rows, columns, 3)."""
    upper = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:]], axis=2)
    lower = np.stack([grid[:-1, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2)
    return np.concatenate([upper, lower]).reshape(-1, 3, 3)


def _loft(start: Array, end: Array, widths: Array, stations: Any) -> Array:
    """A surface through ellipses with two `widths` each, at `stations` from 0 at the start to 1 at the end."""
    angles = np.linspace(0, 2 * np.pi, 33)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    centres = start + np.outer(stations, end - start)
    return _triangulated(centres[:, None] + (circle * widths[:, None] / 2) @ _square_axes(end - start))


def _wall(geometry: Geometry, clamp: Part) -> Wall:
    """A plate behind a clamped face, which is taken to face away from the solid's middle along x, y or z."""
    points = geometry.outline.reshape(-1, 3)
    away = clamp.start - (points.min(axis=0) + points.max(axis=0)) / 2
    axis = np.argmax(np.abs(away) / nonzero(np.ptp(points, axis=0)))
    outwards = np.eye(3)[axis] * (np.sign(away[axis]) or -1)
    across = _square_axes(outwards)
    distances = np.abs((points - clamp.start) @ outwards)
    on_face = points[distances <= distances.min() + 0.01 * geometry.size]
    half_sides = np.abs((on_face - clamp.start) @ across.T).max(axis=0) + 0.06 * geometry.size
    steps = np.linspace(-1, 1, 17)
    grid = np.stack(np.meshgrid(steps, steps), axis=-1) * half_sides @ across
    gap = 0.1 * half_sides.max()  # Without it, sorting by depth would mix the plate's triangles with the solid's.
    return Wall(_triangulated(clamp.start + gap * outwards + grid), outwards)
