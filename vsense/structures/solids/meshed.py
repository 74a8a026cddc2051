"""What all solids share. Their degrees of freedom are those of a Craig-Bampton model."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from vsense import limits
from vsense.errors import InputError, nearest, within
from vsense.settings import Count, Name, Settings, Unit, Vector, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.drawing import Detail
from vsense.structures.frames.skeleton import rigid_motion
from vsense.structures.point import MOTIONS, Place, Point
from vsense.structures.reduction import parametric_basis
from vsense.structures.section import Material
from vsense.structures.solids.elasticity import Continuum, assemble_solid, lame
from vsense.structures.solids.mesh import Mesh


class Selection(Settings):
    box: Annotated[Annotated[list[Vector], Field(min_length=2, max_length=2)] | None, Unit("m")] = None
    """Two opposite corners. It selects the points, or the elements whose centres, lie within."""
    group: Name | None = None
    """Instead, a named set or a physical tag of the mesh."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if (self.box is None) == (self.group is None):
            raise InputError("give a box or a group")
        return self

    def mask(self, points: Array, groups: dict[str, Array]) -> Array:
        if self.box:
            margin = 1e-6 * np.ptp(points, axis=0).max()
            inside = (points >= np.min(self.box, axis=0) - margin) & (points <= np.max(self.box, axis=0) + margin)
            return np.asarray(inside.all(axis=1))
        if self.group not in groups:
            raise InputError(f"the mesh has no group '{self.group}'; {nearest(self.group, groups)}", "group")
        return groups[self.group]


class Interface(Selection):
    """A part of the surface that a rigid spider ties to one point."""

    fixed: bool = False
    """It is clamped."""
    centre: Annotated[Vector | None, Unit("m")] = None
    """The spider's point; by default the surface's centroid."""


class Region(Selection, Material):
    """Elements of another material."""


class Geometry(NamedTuple):
    mesh: Mesh
    regions: Array
    """Per element: 0 for the structure's own material."""
    faces: dict[str, Array]
    """By interface, a mask of the surface's triangles."""
    centres: dict[str, Array]
    moving: list[str]
    """The interfaces whose six motions lead the degrees of freedom."""


class Meshed(Structure, Material):
    """`at` is an interface, or [x, y, z] on the surface, where a strain is read along `direction`.

    The parameters are `youngs_modulus` and `density`, and for a region `youngs_modulus_NAME` and `density_NAME`.
    """

    interfaces: dict[str, Interface] = Field(default_factory=dict)
    """By name. The static response to loads on these is exact."""
    regions: dict[str, Region] = Field(default_factory=dict)
    """By name. Where they overlap, the last in alphabetical order holds."""
    interior_modes: Count = 20
    """How many modes with the interfaces held the reduced model has."""

    @abstractmethod
    def mesh(self) -> Mesh: ...

    def own_interfaces(self) -> dict[str, Interface]:
        return {}

    def preparation(self) -> Any:
        return self.model_copy(update={key: field.default for key, field in Structure.model_fields.items()})

    @remembered
    def geometry(self) -> Geometry:
        mesh, interfaces = self.mesh(), dict(sorted((self.own_interfaces() | self.interfaces).items()))
        limits.require("elements", len(mesh.tetrahedra))
        regions, faces, centres = np.zeros(len(mesh.tetrahedra), int), dict[str, Array](), {}
        for i, name in enumerate(sorted(self.regions), 1):
            with within("regions", name):
                regions[self.regions[name].mask(mesh.points[mesh.tetrahedra].mean(axis=1), mesh.cell_groups)] = i
        for i, name in enumerate(["", *sorted(self.regions)]):
            if i not in regions:
                raise InputError(
                    "no element is left for " + ("this region" if i else "the structure's own material"),
                    "regions",
                    name,
                )
        triangles = mesh.surface[0]
        for name, interface in interfaces.items():
            with within("interfaces", name):
                if not (face := interface.mask(mesh.points, mesh.groups)[triangles].all(axis=1)).any():
                    raise InputError("this selects no triangle of the surface")
                if other := next((key for key in faces if np.isin(triangles[face], triangles[faces[key]]).any()), None):
                    raise InputError(f"this touches the interface '{other}'")
            corners = mesh.points[triangles[face]]
            areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
            faces[name], centres[name] = (
                np.asarray(face),
                np.array(interface.centre or np.average(corners.mean(axis=1), 0, areas)),
            )
        if not any(interface.fixed for interface in interfaces.values()):
            raise InputError("the solid is a mechanism: make one interface `fixed`", "interfaces")
        return Geometry(mesh, regions, faces, centres, [name for name in interfaces if not interfaces[name].fixed])

    def materials(self) -> list[Material]:
        return [self, *(self.regions[name] for name in sorted(self.regions))]

    def continuum(self) -> tuple[Continuum, Any]:
        """The full model, and its nodal motions from the spiders' and the other nodes'."""
        mesh, regions, faces, centres, moving = self.geometry()
        solid = assemble_solid(mesh, regions, self.materials())
        tied = {name: solid.nodes_on(mesh.surface[0][face]) for name, face in faces.items()}
        unit, columns = sparse.eye_array(3 * len(solid.nodes), format="csc"), []

        def of(nodes: Array) -> Any:
            return unit[:, (3 * nodes[:, None] + np.arange(3)).ravel()]

        for name in moving:
            motion = np.vstack([rigid_motion(offset)[:3] for offset in solid.nodes[tied[name]] - centres[name]])
            columns.append(of(tied[name]) @ sparse.csc_array(motion))
        loose = np.setdiff1d(np.arange(len(solid.nodes)), np.concatenate(list(tied.values())))
        return solid, sparse.hstack([*columns, of(loose)], format="csr")

    def prepare(self) -> dict[str, Array]:
        """`moments` integrates density times products of 1, the position and each shape, component by component."""
        solid, T = self.continuum()
        masses = [T.T @ sparse.kron(mass, sparse.eye_array(3), "csr") @ T for mass in solid.scalar_mass]
        stiffnesses = [T.T @ stiffness @ T for stiffness in solid.stiffness]
        basis = parametric_basis(masses, stiffnesses, 6 * len(self.geometry().moving), self.interior_modes)
        shapes = (T @ basis).reshape(len(solid.nodes), 3, -1)
        fields = np.column_stack([np.ones(len(shapes)), solid.nodes, shapes.mT.reshape(len(shapes), -1)])
        return {
            "elements": solid.elements,
            "shapes": shapes,
            "stiffness": np.array([basis.T @ (stiffness @ basis) for stiffness in stiffnesses]),
            "mass": np.array([basis.T @ (mass @ basis) for mass in masses]),
            "moments": sum(fields.T @ (mass @ fields) for mass in solid.scalar_mass),
        }

    def reduced(self) -> Mapping[str, Array]:
        return self._prepared or _prepare(self.preparation())

    def check(self) -> None:
        if (self.modes or 0) > (size := 6 * len(self.geometry().moving) + self.interior_modes):
            raise InputError(
                f"{self.modes} modes is more than the {size} degrees of freedom; raise interior_modes", "modes"
            )

    def matrices(self) -> Matrices:
        return Matrices(self.reduced()["mass"].sum(axis=0), self.reduced()["stiffness"].sum(axis=0))

    def _suffixes(self) -> list[str]:
        return ["", *(f"_{name}" for name in sorted(self.regions))]

    def parameter_units(self) -> dict[str, str]:
        return {
            key + end: unit
            for end in self._suffixes()
            for key, unit in [("youngs_modulus", "Pa"), ("density", "kg/m3")]
        }

    def parameters(self) -> dict[str, Parameter]:
        found, reduced = {}, self.reduced()
        for i, (end, material) in enumerate(zip(self._suffixes(), self.materials(), strict=True)):
            found[f"youngs_modulus{end}"] = Parameter(material.youngs_modulus, "Pa", reduced["stiffness"][i])
            found[f"density{end}"] = Parameter(material.density, "kg/m3", mass=reduced["mass"][i])
        return found

    def modulus_at(self, point: Point) -> str:
        return f"youngs_modulus{self._suffixes()[self.geometry().regions[self._spot(point)[0]]]}"

    def _spot(self, point: Point) -> tuple[int, Array, Array]:
        """The element, the point on the surface, and the direction, which for a gauge lies in the surface."""
        point.require("a point on a solid", *MOTIONS, "strain", "stress")
        element, foot, normal = self.geometry().mesh.on_surface(np.array(point.at))
        direction = point.unit_vector()
        if point.kind not in MOTIONS:
            direction = direction - (direction @ normal) * normal
            if np.linalg.norm(direction) < 0.1:
                raise InputError("a gauge lies in the surface, and this direction is nearly normal to it", "direction")
        return element, foot, direction / np.linalg.norm(direction)

    def check_point(self, point: Point) -> None:
        if point.member is not None:
            raise InputError("a solid has no members", "member")
        if isinstance(point.at, list):
            self._spot(point)
        elif point.label not in (names := self.geometry().centres):
            raise InputError(
                f"give [x, y, z] or an interface, not '{point.label}'; {nearest(point.label, names)}", "at"
            )
        else:
            point.require("an interface", *MOTIONS, "tilt", "rotation")

    def row(self, point: Point) -> Array:
        geometry, reduced = self.geometry(), self.reduced()
        if not isinstance(point.at, list):
            self.check_point(point)
            row = np.zeros(reduced["mass"].shape[1])
            if point.label in geometry.moving:
                row[6 * geometry.moving.index(point.label) :][:6] = point.pose_weights()
            return row
        element, foot, direction = self._spot(point)
        (values, slopes), shapes = (
            geometry.mesh.interpolation(element, foot),
            reduced["shapes"][reduced["elements"][element]],
        )
        if point.kind in MOTIONS:
            return np.asarray(np.einsum("n,i,nir->r", values, direction, shapes))
        gradient = np.einsum("nj,nir->ijr", slopes, shapes)
        strain = np.einsum("i,j,ijr->r", direction, direction, gradient)
        first, shear = lame(self.materials()[geometry.regions[element]])
        return np.asarray(strain if point.kind == "strain" else 2 * shear * strain + first * np.trace(gradient))

    def base_inertia(self) -> Array:
        return self.reduced()["moments"][0, 4::3]

    def translation(self) -> Array:
        return np.linalg.solve(self.matrices().mass, self.base_inertia())

    def base_motion(self, point: Point) -> float:
        return float(point.unit_vector()[0]) * (point.kind in MOTIONS)

    def surface_points(self) -> list[tuple[Array, Array]]:
        """The centre of every free triangle, with two directions at right angles."""
        mesh, _, faces, _, _ = self.geometry()
        corners = mesh.points[mesh.surface[0][~np.any(list(faces.values()), axis=0)]]
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        normals /= np.linalg.norm(normals, axis=1, keepdims=True)
        first = np.cross(normals, np.eye(3)[np.where(np.abs(normals[:, 2]) < 0.9, 2, 0)])
        first /= np.linalg.norm(first, axis=1, keepdims=True)
        return [
            pair for way in (first, np.cross(normals, first)) for pair in zip(corners.mean(axis=1), way, strict=True)
        ]

    def position(self, place: Place) -> Array:
        return np.array(place.at) if isinstance(place.at, list) else self.geometry().centres[place.label]

    def outline(self) -> Array:
        mesh = self.geometry().mesh
        return np.asarray(mesh.points[mesh.surface[0]])

    def details(self) -> list[Detail]:
        geometry = self.geometry()
        held = [centre for name, centre in geometry.centres.items() if name not in geometry.moving]
        return [Detail("clamp", centre, centre) for centre in held]


@remembered
def _prepare(solid: Meshed) -> dict[str, Array]:
    return solid.prepare()
