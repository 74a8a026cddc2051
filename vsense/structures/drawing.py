"""How a structure is drawn. All of it is optional: a structure takes part by having the methods of a protocol."""

from typing import Literal, NamedTuple, Protocol, runtime_checkable

import numpy as np

from vsense.statespace.arrays import Array

DetailKind = Literal[
    "tube", "rigid_link", "mass", "spring", "damper", "clamp", "pin", "soil", "water", "bearing", "blade"
]


class Detail(NamedTuple):
    """A part of a sketch. It runs from `start` to `end`, each [x, y, z] in the outline's coordinates.

    | kind | start and end | sizes |
    |---|---|---|
    | `tube`, `soil` | along its axis | the diameter at each end in m; NaN if unknown |
    | `rigid_link`, `spring`, `damper` | the points that it joins; equal for a spring to the ground | none |
    | `mass` | where it is attached, and its centre | its mass in kg, twice |
    | `clamp`, `pin` | the point that is held, twice | none |
    | `water` | a point of the surface, and one of the seabed, whose z is NaN if unknown | none |
    | `bearing`, `blade` | along its axis | the width at each end in m |
    """

    kind: DetailKind
    start: Array
    end: Array
    start_size: float = np.nan
    end_size: float = np.nan


@runtime_checkable
class Outlined(Protocol):
    """A structure that can be drawn."""

    def outline(self) -> Array | None:
        """Lines or triangles in m: (pieces, 2 or 3 corners, 3)."""


@runtime_checkable
class Deflecting(Protocol):
    """A structure whose mode shapes can be drawn."""

    def deflection(self, shapes: Array) -> Array | None:
        """How each column of `shapes` moves the outline: (columns, pieces, corners, 3)."""


@runtime_checkable
class Detailed(Protocol):
    """A structure whose sketch shows more than its outline."""

    def details(self) -> list[Detail]:
        """Its supports, masses, sections and the like."""


def outline_of(structure: object) -> Array | None:
    """The structure's outline, if it has one."""
    return structure.outline() if isinstance(structure, Outlined) else None


def deflection_of(structure: object, shapes: Array) -> Array | None:
    """How the shapes move the structure's outline, if it can say."""
    return structure.deflection(shapes) if isinstance(structure, Deflecting) else None


def details_of(structure: object) -> list[Detail]:
    """The details of the structure's sketch, if it has any."""
    return structure.details() if isinstance(structure, Detailed) else []


def lines_along(values: Array, axis: int) -> Array:
    """The lines between successive values of one coordinate, as an outline or its deflection: (lines, 2, 3)."""
    ends = np.column_stack([values[:-1], values[1:]])
    return ends[..., None] * np.eye(3)[axis]
