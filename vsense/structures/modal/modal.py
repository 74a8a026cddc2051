"""A structure known only by its modes."""

from pathlib import Path
from typing import Annotated, Literal, NamedTuple, Self, assert_never, get_args

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, nearest, within
from vsense.files import DataFile
from vsense.formats.modes import ModeFile, read_modes
from vsense.formats.unit_systems import UNIT_SYSTEMS, UnitsName
from vsense.settings import NonNegative, Positive, Unit, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Structure
from vsense.structures.modes import damping_ratios
from vsense.structures.point import Place, Point
from vsense.structures.quantities import QUANTITIES

AT_A_NODE = 1e-3
"""A point is at a node if it lies within this share of the mesh's size."""
NodalField = Literal["displacement", "strain", "stress"]


class _Modes(NamedTuple):
    """In SI units: (modes,) each."""

    omega: Array
    masses: Array
    damping_ratios: Array
    """The file's, unless the study gives its own."""
    participation: Array | None


class Modal(Structure):
    """`at` is the name of one of `shapes` or of the file's. In a CalculiX file it is a node's number or [x, y, z].

    No static correction is possible, so give enough modes for the strains and stresses that matter.
    """

    point_kinds = QUANTITIES

    file: DataFile | None = None
    """Frequencies and shapes, as a table (.csv, .mat or .npz) or a CalculiX .frd."""
    units: UnitsName | None = None
    """The file's units of force, length and mass; by default SI. The study's own values are always in SI."""
    frequencies: Annotated[Annotated[list[Positive], Field(min_length=1)] | None, Unit("Hz")] = None
    """The natural frequencies, rising. They replace the file's, as with measured ones."""
    shapes: dict[str, list[float]] = Field(default_factory=dict)
    """By name, a displacement, strain or other quantity in each mode. Its rates share its name."""
    modal_masses: Annotated[list[Positive] | None, Unit("kg")] = None
    """Each mode's mass. By default the file's, or else the shapes have unit modal mass."""
    participation: list[float] | None = None
    """How much of each mode makes up a unit translation, for a base acceleration."""
    ambient: list[NonNegative] | None = None
    """The standard deviation of each modal coordinate under white loads, which the estimator then assumes."""

    @model_validator(mode="after")
    def _one_per_mode(self) -> Self:
        if not self.file and not (self.frequencies and self.shapes):
            raise InputError("give frequencies and shapes, or a file", "shapes" if self.frequencies else "frequencies")
        if self.units and not self.file:
            raise InputError("these are a file's units; the study's own values are in SI", "units")
        if self.frequencies:
            if (np.diff(self.frequencies) < 0).any():
                raise InputError("the frequencies must rise", "frequencies")
            self._require_lengths(len(self.frequencies))
        return self

    def _require_lengths(self, count: int) -> None:
        keys = "frequencies", "modal_masses", "participation", "ambient"
        lists: dict[tuple[str, ...], list[float] | None] = {(key,): getattr(self, key) for key in keys}
        lists |= {("shapes", name): shape for name, shape in self.shapes.items()}
        for key, values in lists.items():
            if values is not None and len(values) != count:
                raise InputError(f"there are {len(values)} values for {count} modes", *key)

    @remembered
    def _source(self) -> ModeFile:
        if not self.file:
            return ModeFile({})
        with within("file"):
            source = read_modes(Path(self.file))
            if (np.diff(source.properties["frequency"]) < 0).any():
                raise InputError(f"{self.file}: the frequencies must rise")
        self._require_lengths(len(source.properties["frequency"]))
        stated = [shape.unit for shapes in source.shapes.values() for shape in shapes if shape.unit]
        if not self.units and any(unit.si in ("m", "N") and unit.factor != 1 for unit in stated):
            raise InputError(f"{self.file} is not in SI, and its modal masses need its `units`, as N-mm-t", "units")
        return source

    def _modes(self) -> _Modes:
        given = self._source().properties
        units = UNIT_SYSTEMS[self.units]
        omega = 2 * np.pi * np.array(self.frequencies or given["frequency"])
        # The modal coordinates have no unit, so a modal mass has that of an energy times s^2.
        masses = np.array(self.modal_masses or units.energy * given.get("modal_mass", np.ones(len(omega))))
        ratios = given.get("damping_ratio", 0 * omega) if self.damping_ratio == 0 else 0 * omega
        participation = given["participation"] / units.length if "participation" in given else None
        return _Modes(omega, masses, ratios, np.array(self.participation) if self.participation else participation)

    def matrices(self) -> Matrices:
        omega, masses, ratios, _ = self._modes()
        damping = np.diag(2 * ratios * omega * masses) if ratios.any() else None
        return Matrices(np.diag(masses), np.diag(masses * omega**2), damping)

    def background(self, dt: float) -> Array | None:
        if self.ambient is None:
            return None
        omega, masses, ratios, _ = self._modes()
        intensity = 4 * (ratios + damping_ratios(self, len(omega))) * omega**3 * np.square(self.ambient)
        return np.diag(masses * np.sqrt(intensity / dt))

    def row(self, point: Point) -> Array:
        source = self._source()
        if source.fields and point.label not in self.shapes:
            return self._nodal_row(point)
        point.require_plain("a modal model")
        if point.label in self.shapes:
            return np.array(self.shapes[point.label])
        if point.label not in source.shapes:
            names = [*self.shapes, *source.shapes]
            raise InputError(f"there is no shape '{point.label}'; {nearest(point.label, names)}", "at")
        wanted = point.field_unit
        for values, unit in source.shapes[point.label]:
            if unit is None:
                return values * UNIT_SYSTEMS[self.units].of(wanted)
            if unit.si == wanted:
                return values * unit.factor
        raise InputError(f"'{point.label}' has no shape in {wanted}, as a {point.kind} needs", "kind")

    def is_bare_name(self, point: Point) -> bool:
        from_file = self._source().shapes.get(point.label, [])
        return point.label in self.shapes or any(shape.unit is None for shape in from_file)

    def _node(self, place: Place) -> int:
        nodes = self._source().nodes
        if not isinstance(place.at, list):
            if not place.label.isdecimal() or int(place.label) not in nodes:
                raise InputError(f"{self.file} has no node {place.label}", "at")
            return int(place.label)
        points = UNIT_SYSTEMS[self.units].length * np.array(list(nodes.values()))
        distances = np.linalg.norm(points - place.at, axis=1)
        closest = int(np.argmin(distances))
        label = list(nodes)[closest]
        if distances[closest] > AT_A_NODE * np.ptp(points, axis=0).max():
            where = points[closest].round(6).tolist()
            raise InputError(f"no node lies at {place.at}; the nearest is {label}, at {where} m", "at")
        return label

    def _nodal_row(self, point: Point) -> Array:
        field: NodalField = point.field_among("a node of a modal model", get_args(NodalField))
        if point.member is not None:
            raise InputError("a modal model has no members", "member")
        node = self._node(point)
        values = self._source().fields.get(field, {}).get(node)
        if values is None:
            raise InputError(
                f"{self.file} has no {field} at node {node}; ask for U under *NODE FILE, and S and E under *EL FILE",
                "kind",
            )
        direction = point.unit_vector()
        match field:
            case "displacement":
                along = np.tensordot(direction, values, 1)
            case "strain" | "stress":
                along = direction @ np.tensordot(direction, values, 1)
            case _:
                assert_never(field)
        return np.asarray(along * UNIT_SYSTEMS[self.units].of(point.field_unit))

    def position(self, place: Place) -> Array | None:
        nodes = self._source().nodes
        if not nodes or place.label in self.shapes:
            return None
        return UNIT_SYSTEMS[self.units].length * nodes[self._node(place)]

    def translation(self) -> Array:
        modes = self._modes()
        return np.zeros(len(modes.omega)) if modes.participation is None else modes.participation

    def base_inertia(self) -> Array:
        if self._modes().participation is None:
            raise InputError("a base acceleration needs the structure's `participation`")
        return super().base_inertia()

    def base_motion(self, point: Point) -> float:
        return point.share_along_x()
