"""Bodies, the markers on them, joints and force elements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vsense.multibody.polynomials import Terms
from vsense.statespace.arrays import Array, skew


@dataclass(frozen=True, eq=False)
class Body:
    """A floating frame with deformation shapes: a point is at r + A (X + sum of shape(X) eta).

    Its coordinates are r, the nine entries of A, and eta. At first its axes are the world's.
    """

    origin: Array
    moments: Array
    """The integrals of density times all products of: 1, X, and each shape, component by component."""
    stiffness: Array = field(default_factory=lambda: np.zeros((0, 0)))
    damping: Array = field(default_factory=lambda: np.zeros((0, 0)))
    modulus: str = ""
    """The parameter that the stiffness is proportional to, if any."""

    @classmethod
    def rigid(cls, centre: ArrayLike, mass: float, inertia: ArrayLike) -> "Body":
        """`inertia` is the tensor about the centre of mass, or its diagonal."""
        tensor, moments = np.diag(inertia) if np.ndim(inertia) == 1 else np.asarray(inertia), np.diag([mass, 0.0, 0, 0])
        moments[1:, 1:] = np.trace(tensor) / 2 * np.eye(3) - tensor
        return cls(np.array(centre, float), moments)

    @property
    def modes(self) -> int:
        return len(self.stiffness)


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
    def held(self) -> int:
        return {"fixed": 6, "revolute": 5, "spherical": 3}[self.kind]


class Resistance(NamedTuple):
    """The gradient of a force element's energy by its six relative motions, and the derivatives of that."""

    forces: Array
    tangent: Array
    by_parameters: Array


class ForceElement(ABC):
    """It resists the motion of its second marker in the axes of its first. Rotations must stay moderate."""

    first: Marker
    second: Marker
    damping: Array
    """(6,)"""

    @abstractmethod
    def resist(self, pose: Array, parameters: Mapping[str, float], free: Sequence[str]) -> Resistance: ...


@dataclass
class Bushing(ForceElement):
    """Six linear springs and dampers."""

    first: Marker
    second: Marker
    stiffness: Array
    damping: Array

    def resist(self, pose: Array, parameters: Mapping[str, float], free: Sequence[str]) -> Resistance:
        return Resistance(self.stiffness * pose, np.diag(self.stiffness), np.zeros((6, len(free))))


class Coordinates:
    """Where each body's coordinates lie, and its vectors as polynomials in them."""

    def __init__(self, bodies: Sequence[Body]) -> None:
        edges = np.cumsum([0, *(12 + body.modes for body in bodies)])
        self.first, self.size = dict(zip(bodies, edges.tolist(), strict=False)), int(edges[-1])
        self.initial = np.concatenate([[*body.origin, *np.eye(3).ravel(), *np.zeros(body.modes)] for body in bodies])

    def shapes(self, body: Body) -> slice:
        return slice(self.first[body] + 12, self.first[body] + 12 + body.modes)

    def vector(self, body: Body | None, local: Array, by_shape: Array | None = None, point: bool = False) -> Terms:
        """A (local + by_shape eta), plus r for a point."""
        terms = Terms(np.zeros(3), np.zeros((3, self.size)), np.zeros((3, self.size, self.size)))
        if body is None:
            return terms._replace(constant=np.array(local, float))
        for i in range(3):
            row = slice(self.first[body] + 3 + 3 * i, self.first[body] + 6 + 3 * i)
            terms.linear[i, row], terms.linear[i, self.first[body] + i] = local, point
            if by_shape is not None:
                terms.square[i, row, self.shapes(body)], terms.square[i, self.shapes(body), row] = by_shape, by_shape.T
        return terms

    def axes(self, marker: Marker) -> list[Terms]:
        turn = None if marker.motion is None else marker.motion[3:]
        return [
            self.vector(marker.body, axis, None if turn is None else -skew(axis) @ turn)
            for axis in np.array(marker.axes)
        ]

    def point(self, marker: Marker) -> Terms:
        local = np.array(marker.position) - (marker.body.origin if marker.body else 0)
        return self.vector(marker.body, local, None if marker.motion is None else marker.motion[:3], point=True)

    def pose(self, first: Marker, second: Marker) -> list[tuple[Terms, Terms]]:
        """Pairs whose products are the second's displacements, and its rotations' sines, in the first's axes."""
        (x, y, z), (own_x, _, own_z) = self.axes(first), self.axes(second)
        gap = self.point(second).minus(self.point(first))
        return [(gap, x), (gap, y), (gap, z), (own_z, y.minus(y).minus(y)), (own_z, x), (own_x, y)]

    def orthonormality(self, body: Body) -> list[tuple[Terms, Terms]]:
        """Three products that are zero, and three that are one."""
        x, y, z = (self.vector(body, axis) for axis in np.eye(3))
        return [(x, y), (y, z), (z, x), (x, x), (y, y), (z, z)]

    def amplitudes(self, body: Body) -> list[Terms]:
        """The vectors by which the fields of `Body.moments` are multiplied to give a point's position."""
        unit = np.eye(3 * body.modes).reshape(3 * body.modes, body.modes, 3)
        carried = [self.vector(body, axis) for axis in np.eye(3)] + [
            self.vector(body, np.zeros(3), pick.T) for pick in unit
        ]
        return [self.vector(body, np.zeros(3), point=True), *carried]
