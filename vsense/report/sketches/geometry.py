"""What a cube keeps of a structure's shape, for one case."""

from typing import NamedTuple

import numpy as np

from vsense.case.variables import SKETCH_PARTS
from vsense.report.hints import Cube
from vsense.report.words import member_title, stands_upright, study_of
from vsense.statespace.arrays import Array


class Part(NamedTuple):
    """A support, a mass or the like, as `structures.drawing.Detail` describes it."""

    kind: str
    start: Array
    end: Array
    sizes: Array
    """At the start and at the end."""


class Marker(NamedTuple):
    """A sensor, a target or an input."""

    role: str
    title: str
    position: Array
    direction: Array
    is_moment: bool
    """It is an input that turns."""


class Geometry(NamedTuple):
    """Points are [x, y, z] in m."""

    outline: Array
    """Lines or triangles: (pieces, 2 or 3 corners, 3)."""
    parts: list[Part]
    markers: list[Marker]
    lies_down: bool
    """It is a deck, or a beam that spans a gap though its coordinate is z."""

    @property
    def is_solid(self) -> bool:
        return self.outline.shape[1] == 3

    @property
    def is_schematic(self) -> bool:
        """It has masses and springs only, so that its coordinates are no lengths."""
        return bool(self.of_kind("spring")) and not self.of_kind("tube")

    @property
    def size(self) -> float:
        """Its largest extent."""
        return float(np.ptp(self.outline, axis=(0, 1)).max())

    def of_kind(self, *kinds: str) -> list[Part]:
        return [part for part in self.parts if part.kind in kinds]


def geometry_of(case: Cube) -> Geometry | None:
    """None if the case has no outline. A cube from an earlier version has no parts."""
    outline = without_padding(case["outline"].values) if "outline" in case else np.zeros(0)
    if not outline.size:
        return None
    rows: list[Array] = list(case["sketch_detail"].values) if "sketch_detail" in case else []
    parts = [Part(SKETCH_PARTS[int(row[0])], row[1:4], row[4:7], row[7:9]) for row in rows if np.isfinite(row[0])]
    study = study_of(case)
    lies_down = study.get("structure", {}).get("kind") in ("beam", "deck") and not stands_upright(study)
    return Geometry(outline, parts, _markers(case), lies_down)


def without_padding(pieces: Array) -> Array:
    """An outline or a mode shape, without the NaN that make all cases of a cube equally large."""
    return pieces[np.isfinite(pieces[:, 0, 0])][:, np.isfinite(pieces[0, :, 0])]


def _markers(case: Cube) -> list[Marker]:
    if "marker_position" not in case:
        return []
    inputs = study_of(case).get("inputs", {})
    stored = (case[name].values for name in ("marker", "marker_position", "marker_direction"))
    markers = []
    for text, position, direction in zip(*stored, strict=True):
        role, _, name = str(text).partition(" ")
        if np.isfinite(position).all():
            is_moment = role == "input" and inputs.get(name, {}).get("kind") == "moment"
            markers.append(Marker(role, member_title(case, str(text)), position, direction, is_moment))
    return markers
