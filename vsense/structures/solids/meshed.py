"""What all solids share. Their degrees of freedom are those of a Craig-Bampton model."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field
from scipy import sparse

from vsense import limits
from vsense.errors import InputError, nearest, within
from vsense.settings import Count, NonNegative, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.drawing import Detail
from vsense.structures.point import POSE_FIELDS, Place, Point
from vsense.structures.quantities import QUANTITIES
from vsense.structures.reduction import parametric_basis
from vsense.structures.solids.elasticity import Continuum, assemble_solid
from vsense.structures.solids.gauges import Reading, gauge_sites, reading
from vsense.structures.solids.geometry import Geometry, Interface, Region


class Meshed(Structure):
    """`at` is an interface, or [x, y, z] on the surface, where a strain is read along `direction`.

    The parameters are `youngs_modulus` and `density`, and for a region `youngs_modulus_NAME` and `density_NAME`.
    """

    point_kinds = QUANTITIES

    interfaces: dict[str, Interface] = Field(default_factory=dict)
    """Rigid parts of the surface, by name. The static response to loads on these is exact."""
    regions: dict[str, Region] = Field(default_factory=dict)
    """Parts of another material, by name. Where they overlap, the last in alphabetical order holds."""
    interior_modes: Count = 20
    """How many modes with the interfaces held the reduced model has."""
    gauge_length: Annotated[NonNegative, Unit("m")] = 0.0
    """Strains and stresses are the mean over this length along their direction."""

    @abstractmethod
    def body(self) -> Geometry:
        """The mesh and its materials, before the study's interfaces and regions are added."""

    def own_interfaces(self, geometry: Geometry) -> dict[str, Interface]:
        """Those that it has without the study's. One of the study's replaces one of the same name."""
        return {}

    def preparation(self) -> Any:
        """The settings that the reduced model depends on."""
        irrelevant = {key: field.default for key, field in Structure.model_fields.items()}
        return self.model_copy(update=irrelevant | {"gauge_length": 0.0})

    @remembered
    def geometry(self) -> Geometry:
        geometry = self.body()
        limits.require("elements", geometry.mesh.element_count)
        for name, region in sorted(self.regions.items()):
            with within("regions", name):
                geometry.add_region(name, region)
        for number, name in enumerate(geometry.materials):
            if number not in geometry.regions:
                whose = "this region" if name else "the structure's own material"
                raise InputError(f"no element is left for {whose}", "regions", name)
        for name, interface in sorted((self.own_interfaces(geometry) | self.interfaces).items()):
            with within("interfaces", name):
                geometry.add_interface(name, interface)
        geometry.require_supported()
        return geometry

    def continuum(self) -> tuple[Continuum, Any]:
        """The full model's matrices, and its nodal motions from the free degrees of freedom."""
        geometry = self.geometry()
        return assemble_solid(geometry.mesh, geometry.regions, list(geometry.materials.values())), geometry.expansion()

    def prepare(self) -> dict[str, Array]:
        """The reduced model, with r degrees of freedom.

        `shapes` is (nodes, 3, r), and `stiffness` and `mass` are (regions, r, r). `moments` integrates the density
        times the products of 1, the position and each shape, component by component.
        """
        geometry = self.geometry()
        points = geometry.mesh.points
        solid, T = self.continuum()
        masses = [T.T @ sparse.kron(mass, sparse.eye_array(3), "csr") @ T for mass in solid.scalar_mass]
        stiffnesses = [T.T @ stiffness @ T for stiffness in solid.stiffness]
        basis = parametric_basis(masses, stiffnesses, 6 * len(geometry.moving), self.interior_modes)
        shapes = (T @ basis).reshape(len(points), 3, -1)
        fields = np.column_stack([np.ones(len(points)), points, shapes.mT.reshape(len(points), -1)])
        return {
            "shapes": shapes,
            "stiffness": np.array([basis.T @ (stiffness @ basis) for stiffness in stiffnesses]),
            "mass": np.array([basis.T @ (mass @ basis) for mass in masses]),
            "moments": sum(fields.T @ (mass @ fields) for mass in solid.scalar_mass),
        }

    def reduced(self) -> Mapping[str, Array]:
        """The result of `prepare`, from the cache if a run has supplied it."""
        return self._prepared or _prepare(self.preparation())

    def check(self) -> None:
        size = 6 * len(self.geometry().moving) + self.interior_modes
        if (self.modes or 0) > size:
            raise InputError(
                f"{self.modes} modes is more than the {size} degrees of freedom; raise interior_modes", "modes"
            )

    def matrices(self) -> Matrices:
        reduced = self.reduced()
        return Matrices(reduced["mass"].sum(axis=0), reduced["stiffness"].sum(axis=0))

    def _suffixes(self) -> list[str]:
        """What each region adds to the names of its parameters."""
        return [f"_{name}" if name else "" for name in self.geometry().materials]

    def parameter_units(self) -> dict[str, str]:
        units = {"youngs_modulus": "Pa", "density": "kg/m3"}
        return {name + suffix: unit for suffix in self._suffixes() for name, unit in units.items()}

    def parameters(self) -> dict[str, Parameter]:
        reduced = self.reduced()
        materials = self.geometry().materials.values()
        found = {}
        for i, (suffix, material) in enumerate(zip(self._suffixes(), materials, strict=True)):
            found[f"youngs_modulus{suffix}"] = Parameter(material.youngs_modulus, "Pa", reduced["stiffness"][i])
            found[f"density{suffix}"] = Parameter(material.density, "kg/m3", mass=reduced["mass"][i])
        return found

    def _reading(self, point: Point) -> Reading:
        return reading(self.geometry(), point, self.gauge_length)

    def modulus_at(self, point: Point) -> str:
        return f"youngs_modulus{self._suffixes()[self._reading(point).region]}"

    def check_point(self, point: Point) -> None:
        if point.member is not None:
            raise InputError("a solid has no members", "member")
        if isinstance(point.at, list):
            self._reading(point)
            return
        names = self.geometry().centres
        if point.label not in names:
            raise InputError(
                f"give [x, y, z] or an interface, not '{point.label}'; {nearest(point.label, names)}", "at"
            )
        point.field_among("an interface", POSE_FIELDS)

    def row(self, point: Point) -> Array:
        shapes = self.reduced()["shapes"]
        if isinstance(point.at, list):
            nodes, weights, _ = self._reading(point)
            return np.asarray(weights.ravel() @ shapes[nodes].reshape(weights.size, -1))
        self.check_point(point)
        moving = self.geometry().moving
        row = np.zeros(shapes.shape[2])
        if point.label in moving:
            first = 6 * moving.index(point.label)
            row[first : first + 6] = point.pose_weights()
        return row

    def base_inertia(self) -> Array:
        # The first row integrates the density times each field. The shapes' x components follow 1, x, y and z.
        return self.reduced()["moments"][0, 4::3]

    def translation(self) -> Array:
        return np.linalg.solve(self.matrices().mass, self.base_inertia())

    def base_motion(self, point: Point) -> float:
        return point.share_along_x()

    def surface_points(self) -> list[tuple[Array, Array]]:
        sites = gauge_sites(self.geometry())
        return [site for site in sites if self._fits(*site)] if self.gauge_length else sites

    def _fits(self, place: Array, direction: Array) -> bool:
        try:
            self._reading(Point(kind="strain", at=place.tolist(), direction=direction.tolist()))
        except InputError:
            return False
        return True

    def position(self, place: Place) -> Array:
        return np.array(place.at) if isinstance(place.at, list) else self.geometry().centres[place.label]

    def outline(self) -> Array:
        surface = self.geometry().surface
        return np.asarray(surface.points[surface.triangles()])

    def deflection(self, shapes: Array) -> Array:
        motions = self.reduced()["shapes"] @ shapes
        return np.moveaxis(motions[self.geometry().surface.triangles()], -1, 0)

    def details(self) -> list[Detail]:
        geometry = self.geometry()
        held = [centre for name, centre in geometry.centres.items() if name not in geometry.moving]
        return [Detail("clamp", centre, centre) for centre in held]


@remembered
def _prepare(solid: Meshed) -> dict[str, Array]:
    return solid.prepare()
