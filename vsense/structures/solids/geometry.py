"""A mesh with its materials, interfaces and constraints."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from vsense.errors import InputError, nearest
from vsense.formats.meshes.base import joined
from vsense.quality.findings import Finding
from vsense.settings import Name, Settings, Unit, Vector
from vsense.statespace.arrays import Array
from vsense.structures.frames.skeleton import rigid_motion
from vsense.structures.section import Material
from vsense.structures.solids.mesh import Mesh
from vsense.structures.solids.surface import Surface
from vsense.structures.solids.ties import Tie, following, pieces


class Selection(Settings):
    """A part of a mesh."""

    box: Annotated[Annotated[list[Vector], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """Two opposite corners. It selects the points, or the elements whose centres, lie within."""
    group: Name | None = None
    """Instead of a box, a named set, a surface or a physical tag of the mesh."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.box is None) == (self.group is None):
            raise InputError("give a box or a group")
        return self

    def select(self, points: Array, groups: dict[str, Array]) -> Array:
        """The numbers of the selected ones among (points, 3)."""
        if self.box:
            margin = 1e-6 * np.ptp(points, axis=0).max()
            inside = (points >= np.min(self.box, axis=0) - margin) & (points <= np.max(self.box, axis=0) + margin)
            return np.flatnonzero(inside.all(axis=1))
        if self.group in groups:
            return groups[self.group]
        alike = [name for name in groups if name.lower() == str(self.group).lower()]
        if len(alike) != 1:
            raise InputError(f"the mesh has no group '{self.group}'; {nearest(self.group, groups)}", "group")
        return groups[alike[0]]


class Interface(Selection):
    """A part of the surface that a rigid spider ties to one point."""

    fixed: bool = False
    """Whether the interface is clamped."""
    centre: Annotated[Vector | None, Unit("m")] = None
    """The spider's point; by default the surface's centroid."""


class Region(Selection, Material):
    """Elements of another material."""


@dataclass(eq=False)
class Geometry:
    """All that a solid's matrices and outputs are built from. Fill it in, then read from it."""

    mesh: Mesh
    materials: dict[str, Material]
    """By region. The first is the structure's own, and is named ''."""
    regions: Array
    """By element, the number of its material."""
    ties: list[Tie] = field(default_factory=list)
    held: Array = field(default_factory=lambda: np.zeros(0, int))
    """Freedoms that are held apart from any interface, each 3 x node + axis."""
    doubts: list[Finding] = field(default_factory=list)
    """Warnings about what the mesh's file holds and the study leaves out."""
    faces: dict[str, Array] = field(default_factory=dict)
    """By interface, a mask of the surface's faces."""
    centres: dict[str, Array] = field(default_factory=dict)
    """By interface, its spider's point."""
    moving: list[str] = field(default_factory=list)
    """The interfaces whose six motions lead the degrees of freedom."""

    @cached_property
    def surface(self) -> Surface:
        return Surface.of(self.mesh)

    @cached_property
    def free_surface(self) -> Surface:
        """The faces that belong to no interface and are not tied all over."""
        covered = np.any([self.surface.within(self._tied_nodes()), *self.faces.values()], axis=0)
        return self.surface.part(~covered)

    def nodes_of(self, interface: str) -> Array:
        return np.unique(self.surface.nodes[self.faces[interface]])

    def clamped_nodes(self) -> Array:
        """Those of the fixed interfaces."""
        return joined([self.nodes_of(name) for name in self.faces if name not in self.moving])

    def _tied_nodes(self) -> Array:
        leaders = [tie.leaders[np.abs(tie.weights) > 1e-6] for tie in self.ties]
        return joined(leaders + [tie.followers for tie in self.ties])

    def constrained_nodes(self) -> Array:
        """Those of the interfaces and ties, beside which strains are singular."""
        return joined([self._tied_nodes(), *map(self.nodes_of, self.faces)])

    def add_region(self, name: str, region: Region) -> None:
        """It replaces the material of the elements that it selects."""
        self.materials[name] = region
        self.regions[region.select(self.mesh.centres(), self.mesh.cell_groups)] = list(self.materials).index(name)

    def add_interface(self, name: str, interface: Interface) -> None:
        faces = self.surface.within(interface.select(self.mesh.points, self.mesh.groups))
        if not faces.any():
            raise InputError("this selects no face of the surface")
        if faces.all():
            raise InputError("this selects the whole surface, which would make the solid rigid")
        for other in self.faces:
            if np.isin(self.surface.corners[faces], self.nodes_of(other)).any():
                raise InputError(f"this touches the interface '{other}'")
        self.faces[name] = faces
        self.centres[name] = np.array(interface.centre or self.surface.part(faces).centroid())
        if not interface.fixed:
            if np.isin(self.nodes_of(name), self.held // 3).any():
                raise InputError("this is to move as a rigid body, but the mesh's file holds some of its nodes")
            self.moving.append(name)

    def require_supported(self) -> None:
        """Refuse a piece that nothing connects to a support."""
        supported = joined([self.clamped_nodes(), self.held // 3])
        if not supported.size:
            raise InputError("the solid is a mechanism: make one interface `fixed`", "interfaces")
        piece_of = pieces(self.mesh, self.ties, [supported, *map(self.nodes_of, self.moving)])
        loose = piece_of != piece_of[supported[0]]
        if loose.any():
            where = self.mesh.points[piece_of == piece_of[loose][0]].mean(axis=0).round(4).tolist()
            raise InputError(
                f"the solid is a mechanism: the piece of its mesh around {where} is not connected to a support"
            )

    def expansion(self) -> Any:
        """Every node's motion from the spiders' and then from the other free freedoms: sparse, (3 nodes, freedoms)."""
        points = self.mesh.points
        unit = sparse.eye_array(3 * len(points), format="csc")
        columns = []
        for name in self.moving:
            nodes = self.nodes_of(name)
            motion = np.vstack([rigid_motion(offset)[:3] for offset in points[nodes] - self.centres[name]])
            columns.append(unit[:, _freedoms(nodes)] @ sparse.csc_array(motion))
        rigid = joined([self.nodes_of(name) for name in self.faces])
        interpolation, followers = following(self.ties, len(points), exempt=rigid)
        dependent = joined([_freedoms(rigid), _freedoms(followers), self.held])
        columns.append(unit[:, np.setdiff1d(np.arange(3 * len(points)), dependent)])
        return sparse.kron(interpolation, sparse.eye_array(3), "csr") @ sparse.hstack(columns, format="csr")


def _freedoms(nodes: Array) -> Array:
    return np.asarray(3 * nodes[:, None] + np.arange(3)).ravel()
