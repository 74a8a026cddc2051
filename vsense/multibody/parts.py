"""Bodies, the markers on them, joints, force elements and probes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.multibody.polynomials import Terms
from vsense.statespace.arrays import Array, skew

MOTIONS = 6
"""A marker has three displacements and three rotations."""
FRAME_COORDINATES = 12
"""A body's position, and the nine entries of its rotation matrix."""


@dataclass(frozen=True, eq=False)
class Body:
    """A floating frame with deformation shapes: a point is at r + A (X + sum of shape(X) eta).

    Its coordinates are r, the nine entries of A, and eta. At first its axes are the world's.
    """

    origin: Array
    """Where its frame lies at first, (3,), in m."""
    moments: Array
    """The integrals of density times all products of: 1, X, and each shape, component by component."""
    stiffness: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """The stiffness matrix of its shapes, (shapes, shapes)."""
    damping: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """The damping matrix of its shapes, (shapes, shapes)."""
    modulus: str = ""
    """The parameter that the stiffness is proportional to, if any."""

    @classmethod
    def rigid(cls, centre: ArrayLike, mass: float, inertia: ArrayLike) -> "Body":
        """In m, kg and kg m2. `inertia` is the tensor about the centre of mass, or its diagonal."""
        tensor = np.diag(inertia) if np.ndim(inertia) == 1 else np.asarray(inertia)
        moments = np.zeros((4, 4))
        moments[0, 0] = mass
        moments[1:, 1:] = np.trace(tensor) / 2 * np.eye(3) - tensor
        return cls(np.array(centre, float), moments)

    @property
    def modes(self) -> int:
        return len(self.stiffness)

    def free_fall(self, gravity: ArrayLike) -> Array:
        """The accelerations of its `Coordinates.amplitudes` as it falls: only its position's is not zero."""
        return np.append(gravity, np.zeros(3 * (len(self.moments) - 1)))


class Marker(NamedTuple):
    """A frame on a body, or with None, on the ground. It is given where it lies at first."""

    body: Body | None
    position: ArrayLike
    axes: ArrayLike = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
    """Its x, y and z axes, as rows."""
    motion: Array | None = None
    """Its three displacements and three rotations in each of the body's shapes: (6, shapes)."""


class Joint(NamedTuple):
    """Two markers that coincide. A revolute joint turns about their z axis."""

    kind: Literal["fixed", "revolute", "spherical"]
    first: Marker
    second: Marker

    @property
    def constraint_count(self) -> int:
        """How many of the six relative motions it holds, from the first."""
        return {"fixed": 6, "revolute": 5, "spherical": 3}[self.kind]


class Probe(NamedTuple):
    """A weighted sum of one marker's six motions against another. As a load, it is what the load does work on."""

    first: Marker
    second: Marker
    weights: ArrayLike
    rate: bool = False
    """Read the sum's velocity instead."""

    @property
    def ends(self) -> tuple[int, int]:
        """The same for all probes between the same two markers."""
        return id(self.first), id(self.second)


class Gauge(NamedTuple):
    """A weighted sum of a body's deformations, such as a strain."""

    body: Body
    weights: Array
    rate: bool = False
    """Read the sum's rate of change instead."""


class Resistance(NamedTuple):
    """The gradient of a force element's energy by its six relative motions, and the derivatives of that."""

    forces: Array
    """Three forces and three moments, (6,)."""
    tangent: Array
    """Their derivatives by the motions, (6, 6)."""
    by_parameters: Array
    """Their derivatives by the free parameters, (6, free)."""


class ForceElement(ABC):
    """It resists the motion of its second marker in the axes of its first. Rotations must stay moderate."""

    first: Marker
    second: Marker
    damping: Array
    """The viscous damping of each relative motion, (6,)."""

    @abstractmethod
    def resist(self, pose: Array, parameters: Mapping[str, float], free: Sequence[str]) -> Resistance:
        """At the six relative motions `pose`, with `parameters` by name, of which `free` need derivatives."""


class Coordinates:
    """Where each body's coordinates lie, and its vectors as polynomials in them."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        self.first = dict[Body, int]()
        self.size = 0
        for body in bodies:
            self.first[body] = self.size
            self.size += FRAME_COORDINATES + body.modes
        self.initial = np.concatenate([[*body.origin, *np.eye(3).ravel(), *np.zeros(body.modes)] for body in bodies])

    def shapes(self, body: Body) -> slice:
        """Where the amplitudes of the body's shapes lie."""
        start = self.first[body] + FRAME_COORDINATES
        return slice(start, start + body.modes)

    def vector(self, body: Body | None, local: Array, by_shape: Array | None = None, point: bool = False) -> Terms:
        """A (local + by_shape eta), plus r for a point. `by_shape` is (3, shapes)."""
        terms = Terms(np.zeros(3), np.zeros((3, self.size)), np.zeros((3, self.size, self.size)))
        if body is None:
            return terms._replace(constant=np.array(local, float))
        position = self.first[body]
        rotation = position + 3
        for i in range(3):
            row_of_rotation = slice(rotation + 3 * i, rotation + 3 * (i + 1))
            terms.linear[i, row_of_rotation] = local
            if point:
                terms.linear[i, position + i] = 1.0
            if by_shape is not None:
                terms.square[i, row_of_rotation, self.shapes(body)] = by_shape
                terms.square[i, self.shapes(body), row_of_rotation] = by_shape.T
        return terms

    def axes(self, marker: Marker) -> list[Terms]:
        """The marker's x, y and z axes."""
        if marker.motion is None:
            return [self.vector(marker.body, axis) for axis in np.array(marker.axes)]
        rotations = marker.motion[3:]
        return [self.vector(marker.body, axis, -skew(axis) @ rotations) for axis in np.array(marker.axes)]

    def point(self, marker: Marker) -> Terms:
        """The marker's position."""
        local = np.array(marker.position) - (marker.body.origin if marker.body else 0)
        displacements = None if marker.motion is None else marker.motion[:3]
        return self.vector(marker.body, local, displacements, point=True)

    def pose(self, first: Marker, second: Marker) -> list[tuple[Terms, Terms]]:
        """Pairs whose products are the second's displacements, and its rotations' sines, in the first's axes."""
        x, y, z = self.axes(first)
        second_x, _, second_z = self.axes(second)
        gap = self.point(second).minus(self.point(first))
        return [(gap, x), (gap, y), (gap, z), (second_z, y.negated()), (second_z, x), (second_x, y)]

    def orthonormality(self, body: Body) -> list[tuple[Terms, Terms]]:
        """Pairs of the body's axes: three whose products are zero, and three whose products are one."""
        x, y, z = (self.vector(body, axis) for axis in np.eye(3))
        return [(x, y), (y, z), (z, x), (x, x), (y, y), (z, z)]

    def amplitudes(self, body: Body) -> list[Terms]:
        """The vectors by which the fields of `Body.moments` are multiplied to give a point's position."""
        position = self.vector(body, np.zeros(3), point=True)
        axes = [self.vector(body, axis) for axis in np.eye(3)]
        axes_times_shapes = [
            self.vector(body, np.zeros(3), np.outer(axis, shape)) for shape in np.eye(body.modes) for axis in np.eye(3)
        ]
        return [position, *axes, *axes_times_shapes]
