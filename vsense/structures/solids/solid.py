"""A solid from a user's mesh."""

import re
from pathlib import Path
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense import limits
from vsense.errors import InputError, within
from vsense.files import Companions, DataFile
from vsense.formats.keywords import folded
from vsense.formats.meshes.base import MeshFile, joined
from vsense.formats.meshes.read import mesh_companions, read_mesh
from vsense.formats.unit_systems import UNIT_SYSTEMS, UnitsName
from vsense.quality.findings import Finding
from vsense.settings import Positive, Unit
from vsense.statespace.arrays import Array
from vsense.structures.section import Material, Poisson
from vsense.structures.solids.file_materials import material_in_si
from vsense.structures.solids.geometry import Geometry, Interface
from vsense.structures.solids.mesh import Block, Mesh, with_midside_nodes
from vsense.structures.solids.meshed import Meshed
from vsense.structures.solids.shapes import SHAPES
from vsense.structures.solids.surface import Surface
from vsense.structures.solids.ties import Tie, contacts, pieces, tie_to

TIED_GAP = 0.05
"""Abaqus ties a node that is within this share of a face's size, unless the deck gives a tolerance."""


class Solid(Meshed):
    """Tetrahedra, wedges and hexahedra from a file. Quadratic ones keep their curves; linear ones become quadratic.

    An Abaqus or CalculiX deck also gives its materials, supports, ties and rigid couplings.
    """

    file: Annotated[DataFile, Companions(mesh_companions)]
    """An Abaqus or CalculiX .inp, or any format that meshio reads, such as .msh, .vtu, .xdmf or .bdf."""
    units: UnitsName | None = None
    """The file's units of force, length and mass; by default SI. The study's own values are always in SI."""
    scale: Annotated[Positive, Unit("m")] = 1.0
    """Instead of `units`, the mesh's unit of length."""
    youngs_modulus: Annotated[Positive | None, Unit("Pa")] = None
    """Young's modulus. By default the file's, or steel's if the file has no material."""
    density: Annotated[Positive | None, Unit("kg/m3")] = None
    """Mass per volume. By default the file's, or steel's if the file has no material."""
    poisson_ratio: Poisson | None = None
    """Poisson's ratio. By default the file's, or 0.3 if the file has no material."""
    bonded: bool | None = None
    """Whether pieces of the mesh that touch, but share no nodes and have no tie, are bonded."""
    ignore: list[str] = Field(default_factory=list)
    """Keywords and element types of the file to leave out, which are otherwise refused: `S4R`, `Boundary`."""

    @model_validator(mode="after")
    def _one_unit_of_length(self) -> Self:
        if self.units and self.scale != 1:
            raise InputError("give units or scale, not both", "scale")
        return self

    def _ignores(self, name: str) -> bool:
        """Whether the study leaves out this keyword or element type. Its own damping replaces the file's."""
        states_damping = self.rayleigh is not None or bool(np.any(self.damping_ratio))
        return folded(name) in map(folded, self.ignore) or (folded(name) == "damping" and states_damping)

    def _length_unit(self) -> float:
        return self.scale * UNIT_SYSTEMS[self.units].length

    def _source(self) -> MeshFile:
        with within("file"):
            source = read_mesh(Path(self.file))
        unmodelled = source.unmodelled | (source.unmodelled_supports if self._uses_files_supports() else {})
        refused = {name: where for name, where in unmodelled.items() if not self._ignores(name)}
        if refused:
            listed = ", ".join(f"{name} ({where})" for name, where in refused.items())
            names = ", ".join(name.lstrip("*") for name in refused)
            raise InputError(
                f"{self.file} holds what vsense does not model: {listed}. Export the model's matrices or modes "
                f"instead, or go without these by `ignore: [{names}]`",
                "file",
            )
        limits.require("elements", source.element_count, "file")
        return source

    def body(self) -> Geometry:
        source = self._source()
        used = source.used_nodes()

        def renumbered(nodes: Array) -> Array:
            return np.searchsorted(used, nodes[np.isin(nodes, used)])

        blocks = [Block(SHAPES[cells.shape], np.searchsorted(used, cells.nodes)) for cells in source.cells]
        points, blocks = with_midside_nodes(self._length_unit() * source.points[used], blocks)
        groups = {name: renumbered(nodes) for name, nodes in source.node_sets.items()}
        groups |= {_spider_group(name): renumbered(spider.nodes) for name, spider in source.spiders.items()}
        mesh = Mesh(points, blocks, groups, source.element_sets)
        try:
            mesh.require_valid()
            ties = self._ties(mesh, [(renumbered(tie.secondary), renumbered(tie.main)) for tie in source.ties])
        except InputError as error:
            raise InputError(f"{self.file}: {error}", *(error.key or ["file"])) from None

        geometry = Geometry(mesh, *self._materials(source), ties)
        for name in source.spiders:
            nodes = groups[_spider_group(name)]
            if not np.isin(nodes, geometry.surface.nodes[geometry.surface.within(nodes)]).all():
                raise InputError(f"{self.file}: the coupling '{name}' must cover whole faces of the surface", "file")
        if self._uses_files_supports():
            held = np.zeros((len(source.points), 3), bool)
            held[tuple(source.held.T)] = True
            geometry.held = _held_freedoms(mesh, held[used])
        elif not self._ignores("boundary"):
            geometry.doubts = self._lost_supports(geometry, renumbered(source.resting))
        return geometry

    def _ties(self, mesh: Mesh, surfaces: list[tuple[Array, Array]]) -> list[Tie]:
        """The file's, whose secondary and main nodes are `surfaces`, and those of `bonded`. It closes their gaps."""
        surface = Surface.of(mesh)
        if surface.has_split_quadrilaterals():
            raise InputError("triangular faces meet a quadrilateral one, so the mesh has gaps; tie separate parts")
        ties = []
        for given, (secondary, main) in zip(self._source().ties, surfaces, strict=True):
            if not surface.within(main).any():
                raise InputError(f"the main surface of the tie '{given.name}' is not made of the solid's faces")
            tolerance = None if given.tolerance is None else self._length_unit() * given.tolerance
            nodes = np.union1d(secondary, surface.nodes[surface.within(secondary)])
            ties.append(tie_to(surface.part(surface.within(main)), nodes, tolerance, TIED_GAP))
            if not ties[-1].followers.size and not np.isin(secondary, main).any():
                raise InputError(f"the surfaces of the tie '{given.name}' do not touch")
        touching = [] if self.bonded is False else contacts(surface, pieces(mesh, ties))
        if touching and self.bonded is None:
            where = mesh.points[touching[0].followers].mean(axis=0).round(4).tolist()
            raise InputError(
                f"pieces of the mesh, such as two instances, touch near {where} but share no nodes and have no *Tie; "
                "set `bonded: true` to join them, or `bonded: false` to leave them apart",
                "bonded",
            )
        for tie in ties + touching:  # A tie across a gap would resist a rigid rotation.
            mesh.points[tie.followers] = np.einsum("fn,fnx->fx", tie.weights, mesh.points[tie.leaders])
        if ties or touching:
            mesh.require_valid()
        return ties + touching

    def _uses_files_supports(self) -> bool:
        """A study that fixes an interface states its own supports."""
        return not self._ignores("boundary") and not any(interface.fixed for interface in self.interfaces.values())

    def doubts(self) -> list[Finding]:
        return self.geometry().doubts

    def _lost_supports(self, geometry: Geometry, resting: Array) -> list[Finding]:
        """A warning if the file holds some nodes still, `resting`, that the study's fixed interfaces leave free."""
        clamped = [self._selected(geometry, name) for name, interface in self.interfaces.items() if interface.fixed]
        free = np.setdiff1d(resting, joined(clamped))
        if not free.size:
            return []
        where = geometry.mesh.points[free[0]].round(4).tolist()
        return [Finding("support_left_out", values={"file": Path(self.file).name, "position": where})]

    def _selected(self, geometry: Geometry, name: str) -> Array:
        """The nodes of one of the study's interfaces."""
        with within("interfaces", name):
            corners = self.interfaces[name].select(geometry.mesh.points, geometry.mesh.groups)
        return np.unique(geometry.surface.nodes[geometry.surface.within(corners)])

    def own_interfaces(self, geometry: Geometry) -> dict[str, Interface]:
        """The file's rigid couplings, but for those that one of the study's interfaces covers."""
        covered = [self._selected(geometry, name) for name in self.interfaces]
        return {
            name: Interface(
                group=_spider_group(name),
                fixed=spider.fixed and self._uses_files_supports(),
                centre=(self._length_unit() * spider.centre).tolist(),
            )
            for name, spider in self._source().spiders.items()
            if not any(np.isin(geometry.mesh.groups[_spider_group(name)], nodes).all() for nodes in covered)
        }

    def _stated(self) -> dict[str, float]:
        """The material's values that the study gives."""
        return {key: getattr(self, key) for key in Material.model_fields if getattr(self, key) is not None}

    def _materials(self, source: MeshFile) -> tuple[dict[str, Material], Array]:
        """By region, and each element's. The material that most elements have is the structure's own."""
        materials: dict[str, Material] = {}
        regions = np.zeros(source.element_count, int)
        for given in sorted(source.materials, key=lambda material: -len(material.elements)):
            material = material_in_si(given, self._stated(), self.file, self.units, self.scale)
            if material not in materials.values():
                materials[re.sub(r"\W", "_", given.name) if materials else ""] = material
            regions[given.elements] = list(materials.values()).index(material)
        return materials or {"": Material(**self._stated())}, regions


def _held_freedoms(mesh: Mesh, held: Array) -> Array:
    """The freedoms, each 3 x node + axis, for a mask over the nodes that came from the file: (nodes, 3)."""
    given = len(held)
    held = np.pad(held, ((0, len(mesh.points) - given), (0, 0)))
    for shape, nodes in mesh.blocks:  # The middle of a straight edge follows its ends.
        middles = nodes[:, len(shape.corners) :]
        added = middles >= given
        held[middles[added]] = held[nodes[:, shape.edges][added]].all(axis=1)
    return np.flatnonzero(held)


def _spider_group(name: str) -> str:
    return f"coupling {name}"
