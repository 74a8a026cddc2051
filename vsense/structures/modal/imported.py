"""A structure from another program's matrices."""

import re
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field
from scipy import sparse

from vsense.errors import InputError, nearest, within
from vsense.files import DataFile, read_text
from vsense.formats.matrices import FileMatrix, read_matrix
from vsense.formats.unit_systems import UNIT_SYSTEMS, UnitsName
from vsense.settings import AsList, AsMapping, AsText, Name, Settings, by_form, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.point import Point
from vsense.structures.quantities import ELASTIC, QUANTITIES

Row = Annotated[AsMapping[dict[str, float]] | AsList[list[float]], by_form("weights by label, or a list of them")]


class MatrixFile(Settings):
    """A file's name alone will do if it holds one matrix, or names them M, K and C."""

    text_stands_for = "file"

    file: DataFile
    """Matrix Market, Abaqus .mtx, CalculiX .sti and .mas, Nastran .op4, MATLAB .mat, or NumPy .npy and .npz."""
    name: str | None = None
    """The name of the matrix within the file."""


class _Loaded(NamedTuple):
    """Over all the files' degrees of freedom, held ones included."""

    matrices: Matrices
    """In SI units."""
    rows: dict[str, int]
    """By label."""
    free: Array
    """The rows that are not held."""
    sizes: Array
    """The size of each freedom's unit in the files, in m or rad."""
    own_labels: list[str]
    """The stiffness matrix's own, which the study may have replaced."""


class Imported(Structure):
    """`at` is the label of a degree of freedom, or the name of one of `outputs`.

    The parameters are `youngs_modulus` and `density`, as factors of 1 on the whole matrices.
    """

    point_kinds = QUANTITIES

    mass: MatrixFile
    """The mass matrix M."""
    stiffness: MatrixFile
    """The stiffness matrix K."""
    damping: MatrixFile | None = None
    """The damping matrix C."""
    labels: Annotated[AsList[list[Name]] | AsText[DataFile], by_form("a list, or a file")] | None = None
    """The rows' names, listed or one a line in a file. By default Abaqus's `node:freedom`, or else 1, 2, ..."""
    fixed: list[Name] = Field(default_factory=list)
    """The labels that are held, besides those that Abaqus marks as held in the stiffness matrix."""
    units: UnitsName | None = None
    """The units of force, length and mass of the matrices and of `outputs`; by default SI."""
    rotations: list[Name] | None = None
    """The labels that are rotations, for `units` and for gyroscopes. By default those that end in :4, :5 or :6, or
    in .4, .5 or .6."""
    outputs: dict[str, Row] = Field(default_factory=dict)
    """By name, a strain, a moment or any other quantity, as weights on the degrees of freedom."""
    along_base: list[Name] | None = None
    """The labels that move with the base, fixed ones included, for a base acceleration."""
    free: bool = False
    """Whether it may move as a rigid body. There is then no static correction."""

    def _read(self, role: str) -> FileMatrix:
        source = getattr(self, role)
        with within(role):
            return read_matrix(Path(source.file), source.name, role)

    def _aligned(self, role: str, rows: dict[str, int]) -> Any:
        """The mass or damping matrix, over the stiffness matrix's `rows`."""
        matrix, labels = self._read(role)
        if labels and set(labels) <= rows.keys():  # Abaqus leaves out the freedoms that have no mass.
            spread = sparse.eye_array(len(rows), format="csr")[[rows[label] for label in labels]]
            return spread.T @ matrix @ spread
        if matrix.shape[0] != len(rows) or labels:
            raise InputError(
                f"its {matrix.shape[0]} degrees of freedom are not the stiffness matrix's {len(rows)}", role
            )
        return matrix

    def _rows(self, own: list[str]) -> dict[str, int]:
        """By the label that the study uses, each row. `own` are the stiffness matrix's labels."""
        labels = self.labels or own
        if isinstance(labels, str):
            labels = [line.strip() for line in read_text(Path(labels)).splitlines() if line.strip()]
        if not len(labels) == len(set(labels)) == len(own):
            raise InputError(
                f"there are {len(set(labels))} different labels for {len(own)} degrees of freedom", "labels"
            )
        return {label: i for i, label in enumerate(labels)}

    def _sizes(self, rows: dict[str, int], own: list[str]) -> Array:
        length = UNIT_SYSTEMS[self.units].length
        if length == 1:
            return np.ones(len(rows))
        rotations = self._rotations(rows, own)
        if rotations is None:
            raise InputError("the labels do not say which freedoms are rotations; list them, or give []", "rotations")
        return np.where(rotations, 1.0, length)

    def _rotations(self, rows: dict[str, int], own: list[str]) -> Array | None:
        """Which rows are rotations; None if neither the study nor the labels say."""
        if self.rotations is not None:
            return _mask(self.rotations, rows, "rotations")
        for labels in own, list(rows):
            if all(re.fullmatch(r"-?\d+[:.]\d+", label) for label in labels):
                return np.array([not re.search(r"[:.][123]$", label) for label in labels])
        return None

    @remembered
    def _loaded(self) -> _Loaded:
        stiffness = self._read("stiffness")
        own = stiffness.labels or [str(i + 1) for i in range(stiffness.matrix.shape[0])]
        own_rows = {label: i for i, label in enumerate(own)}
        matrices = [self._aligned("mass", own_rows), stiffness.matrix]
        if self.damping:
            matrices.append(self._aligned("damping", own_rows))
        rows = self._rows(own)
        free = np.flatnonzero(~_mask(self.fixed, rows, "fixed") & ~stiffness.held())
        if not free.size or matrices[0].diagonal()[free].max() <= 0:
            raise InputError("no free degree of freedom has any mass", "mass")

        # q' K q is an energy, and so is q' M q per s^2.
        sizes = self._sizes(rows, own)
        to_file = sparse.diags_array(1 / sizes)
        energy = UNIT_SYSTEMS[self.units].energy
        in_si = (sparse.csr_array(energy * to_file @ matrix @ to_file) for matrix in matrices)
        return _Loaded(Matrices(*in_si), rows, free, sizes, own)

    def check(self) -> None:
        loaded = self._loaded()
        if (self.modes or 0) > len(loaded.free):
            raise InputError(f"{self.modes} modes is more than the {len(loaded.free)} degrees of freedom", "modes")
        for name, row in self.outputs.items():
            _weights(row, loaded.rows, "outputs", name)

    def may_move_freely(self) -> bool:
        return self.free

    def matrices(self) -> Matrices:
        loaded = self._loaded()
        return Matrices(*(matrix[loaded.free][:, loaded.free] for matrix in loaded.matrices if matrix is not None))

    def parameters(self) -> dict[str, Parameter]:
        mass, stiffness, _ = self.matrices()
        return {"youngs_modulus": Parameter(1.0, "1", stiffness), "density": Parameter(1.0, "1", mass=mass)}

    def _full_row(self, point: Point) -> Array:
        point.require_plain("imported matrices")
        loaded = self._loaded()
        if point.label in self.outputs:
            return (
                UNIT_SYSTEMS[self.units].of(point.field_unit)
                * _weights(self.outputs[point.label], loaded.rows)
                / loaded.sizes
            )
        freedoms = {} if point.kind in (*ELASTIC, "strain") else loaded.rows
        if point.label not in freedoms:
            hint = nearest(point.label, [*self.outputs, *freedoms])
            raise InputError(f"'{point.label}' is no label or output that gives a {point.kind}; {hint}", "at")
        if point.is_angular_rate and not self._is_rotation(point.label):
            message = f"a {point.kind} needs a rotation, and '{point.label}' is not among the structure's `rotations`"
            raise InputError(message, "at")
        return _weights({point.label: 1.0}, loaded.rows)

    def _is_rotation(self, label: str) -> bool:
        loaded = self._loaded()
        rotations = self._rotations(loaded.rows, loaded.own_labels)
        return rotations is not None and bool(rotations[loaded.rows[label]])

    def is_bare_name(self, point: Point) -> bool:
        return point.label in self.outputs

    def row(self, point: Point) -> Array:
        return self._full_row(point)[self._loaded().free]

    def _with_base(self) -> Array:
        if self.along_base is None:
            raise InputError("a base acceleration needs the structure's `along_base`")
        return _mask(self.along_base, self._loaded().rows, "along_base").astype(float)

    def translation(self) -> Array:
        return self._with_base()[self._loaded().free]

    def base_inertia(self) -> Array:
        return np.asarray(self._loaded().matrices.mass @ self._with_base())[self._loaded().free]

    def base_motion(self, point: Point) -> float:
        return float(self._full_row(point) @ self._with_base())


def _mask(labels: list[str], index: dict[str, int], *key: str) -> Array:
    return np.asarray(_weights(dict.fromkeys(labels, 1.0), index, *key) != 0)


def _weights(row: dict[str, float] | list[float], index: dict[str, int], *key: str) -> Array:
    """A weight for every degree of freedom. `index` has each label's number, and `key` is the setting to blame."""
    if isinstance(row, list):
        if len(row) != len(index):
            raise InputError(f"there are {len(row)} weights for {len(index)} degrees of freedom", *key)
        return np.array(row)
    weights = np.zeros(len(index))
    for label, weight in row.items():
        if label not in index:
            raise InputError(f"unknown label '{label}'; {nearest(label, index)}", *key)
        weights[index[label]] = weight
    return weights
