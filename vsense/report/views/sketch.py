"""The structure with its sensors, targets and inputs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from vsense.report.base import Output
from vsense.report.cases import CaseView
from vsense.report.text import plot_text
from vsense.statespace.arrays import Array

if TYPE_CHECKING:
    import xarray as xr

_MARKS = {"sensor": ("o", "#0072B2"), "target": ("*", "#D55E00"), "input": (">", "#009E73")}
_EYES = [(20, -55), (-20, 125)]
"""Elevation and azimuth in degrees, from which a solid is seen."""


class Sketch(CaseView):
    """A beam or a frame from the side; a solid from two opposite sides, with each gauge's direction."""

    needs = "curves"

    def write(self, cube: xr.Dataset, output: Output) -> None:
        from vsense.report.style import panels

        for case, part, note in self.chosen(cube, working=False) if "marker_position" in cube else ():
            if not (outline := drawn_pieces(case["outline"].values)).size:
                continue
            positions, solid = case["marker_position"].values, outline.shape[1] == 3
            found = np.isfinite(positions).all(axis=1)
            marks = case["marker"].values[found], positions[found], case["marker_direction"].values[found]
            with panels(output, part, self.title or "Structure and sensors", note, 1 + solid, (3.4, 4.4)) as (
                figure,
                axes,
            ):
                handles = dict[str, Any]()
                for ax, eye in zip(axes, _EYES, strict=False):
                    screen = _draw_solid(ax, outline, eye) if solid else _draw_lines(ax, outline)
                    _mark(ax, screen, marks, np.ptp(outline, axis=(0, 1)).max() / 25 * solid, handles)
                figure.legend(handles.values(), handles.keys(), loc="outside lower center", ncols=3)


def drawn_pieces(outline: Array) -> Array:
    """Without the padding of the cube."""
    return outline[np.isfinite(outline[:, 0, 0])][:, np.isfinite(outline[0, :, 0])]


def _draw_lines(ax: Any, outline: Array) -> Array:
    from matplotlib.collections import LineCollection

    ax.add_collection(LineCollection(list(outline[..., ::2]), color="0.35", lw=1.2))
    ax.set(xlabel="x (m)", ylabel="z (m)")
    ax.set_aspect("equal", adjustable="datalim")
    return np.eye(3)[[0, 2]]


def _draw_solid(ax: Any, triangles: Array, eye: tuple[int, int]) -> Array:
    from matplotlib.collections import PolyCollection

    up, around = np.radians(eye)
    towards = np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
    screen = np.array([right := [-np.sin(around), np.cos(around), 0], np.cross(towards, right)])
    triangles = triangles[np.argsort(triangles.mean(axis=1) @ towards)]
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    light = 0.6 + 0.35 * np.abs(normals @ towards) / np.linalg.norm(normals, axis=1)
    ax.add_collection(PolyCollection(list(triangles @ screen.T), fc=np.tile(light[:, None], 3), ec="0.55", lw=0.15))
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    for name, end in zip("xyz", 0.08 * screen.T, strict=True):
        arrow = {"arrowstyle": "<-", "lw": 0.6, "shrinkB": 0, "shrinkA": 0, "color": "0.3"}
        ax.annotate(
            name, (0.1, 0.1), 0.1 + 1.4 * end, "axes fraction", arrowprops=arrow, ha="center", va="center", size=7
        )
    return np.vstack([screen, towards, triangles.mean(axis=(0, 1))])


def _mark(ax: Any, screen: Array, marks: tuple[Array, Array, Array], length: float, handles: dict[str, Any]) -> None:
    """Marks on the far half of a solid are hollow. Names that would overlap are listed together."""
    names, points = dict[tuple[float, ...], list[str]](), marks[1] @ screen[:2].T
    ax.update_datalim(points)
    ax.autoscale_view()
    reach = max(ax.dataLim.width, ax.dataLim.height) / (10 if length else 25)
    for label, position, direction, point in zip(*marks, points, strict=True):
        role, _, name = label.partition(" ")
        (marker, colour), near = _MARKS[role], len(screen) == 2 or (position - screen[3]) @ screen[2] >= 0
        line = ax.plot(*point, marker, ms=11 if role == "target" else 7, color=colour, mfc=colour if near else "none")[
            0
        ]
        if near or role not in handles:
            handles[role] = line
        if length and role == "sensor":
            ax.plot(
                *(point + np.outer([-length, length], screen[:2] @ direction)).T, color=colour, lw=1.5 if near else 0.6
            )
        spot = next(
            (s for s in names if abs(s[1] - point[1]) < reach and abs(s[0] - point[0]) < (2 if length else 4) * reach),
            tuple(point),
        )
        names.setdefault(spot, []).append(plot_text(name))
    for spot, together in names.items():
        lines = [", ".join(together[i : i + 2]) for i in range(0, len(together), 2)]
        ax.annotate("\n".join(lines), spot, (9, 0), textcoords="offset points", va="center", size=7)
