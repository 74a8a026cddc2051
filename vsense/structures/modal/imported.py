"""A structure from another program's matrices."""

from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, model_validator
from scipy import sparse

from vsense.errors import InputError, nearest, within
from vsense.files import DataFile, read_text
from vsense.formats.matrices import read_matrix
from vsense.settings import AsList, AsMapping, AsText, Name, Settings, by_form, remembered
from vsense.statespace.arrays import Array
from vsense.structures.base import Matrices, Parameter, Structure
from vsense.structures.point import ELASTIC, Point

Row = Annotated[AsMapping[dict[str, float]] | AsList[list[float]], by_form("weights by label, or a list of them")]


class MatrixFile(Settings):
    """A file's name alone will do if it holds one matrix, or names them M, K and C."""

    file: DataFile
    """Matrix Market, Abaqus .mtx, Nastran .op4, MATLAB .mat, or NumPy .npy and .npz."""
    name: str | None = None
    """The matrix within it."""

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str) else data


class _Loaded(NamedTuple):
    matrices: Matrices
    rows: dict[str, int]
    free: Array


class Imported(Structure):
    """`at` is the label of a degree of freedom, or the name of one of `outputs`. The matrices are in SI units.

    The parameters are `youngs_modulus` and `density`, as factors of 1 on the whole matrices.
    """

    mass: MatrixFile
    """The mass matrix M."""
    stiffness: MatrixFile
    """The stiffness matrix K."""
    damping: MatrixFile | None = None
    """The damping matrix C."""
    labels: Annotated[AsList[list[Name]] | AsText[DataFile], by_form("a list, or a file")] | None = None
    """One per row, listed or one a line in a file. By default `node:freedom` from Abaqus, and otherwise 1, 2, ..."""
    fixed: list[Name] = Field(default_factory=list)
    """The labels that are held."""
    outputs: dict[str, Row] = Field(default_factory=dict)
    """By name, a strain, a moment or any other quantity, as weights on the degrees of freedom."""
    along_base: list[Name] | None = None
    """The labels that move with the base, fixed ones included, for a base acceleration."""
    free: bool = False
    """It may move as a rigid body. There is then no static correction."""

    @remembered
    def _loaded(self) -> _Loaded:
        read = {}
        for role in Matrices._fields:
            if source := getattr(self, role):
                with within(role):
                    read[role] = read_matrix(Path(source.file), source.name, role)
        size = read["stiffness"][0].shape[0]
        own = read["stiffness"][1] or [str(i + 1) for i in range(size)]
        rows = {label: i for i, label in enumerate(own)}
        for role, (matrix, names) in read.items():
            if names and set(names) <= rows.keys():  # Abaqus leaves out the freedoms that have no mass.
                spread = sparse.eye_array(size, format="csr")[[rows[name] for name in names]]
                read[role] = spread.T @ matrix @ spread, own
            elif matrix.shape[0] != size or names:
                raise InputError(
                    f"its {matrix.shape[0]} degrees of freedom are not the stiffness matrix's {size}", role
                )
        labels = self.labels or own
        if isinstance(labels, str):
            labels = [line.strip() for line in read_text(Path(labels)).splitlines() if line.strip()]
        if not len(labels) == len(set(labels)) == size:
            raise InputError(f"there are {len(set(labels))} different labels for {size} degrees of freedom", "labels")
        index = {label: i for i, label in enumerate(labels)}
        free = np.flatnonzero(_weights(dict.fromkeys(self.fixed, 1.0), index, "fixed") == 0)
        if not free.size or read["mass"][0].diagonal()[free].max() <= 0:
            raise InputError("no free degree of freedom has any mass", "mass")
        return _Loaded(Matrices(*(matrix for matrix, _ in read.values())), index, free)

    def check(self) -> None:
        _, index, free = self._loaded()
        if (self.modes or 0) > len(free):
            raise InputError(f"{self.modes} modes is more than the {len(free)} degrees of freedom", "modes")
        for name, row in self.outputs.items():
            _weights(row, index, "outputs", name)

    def may_move_freely(self) -> bool:
        return self.free

    def matrices(self) -> Matrices:
        matrices, _, free = self._loaded()
        return Matrices(*(matrix[free][:, free] for matrix in matrices if matrix is not None))

    def parameters(self) -> dict[str, Parameter]:
        mass, stiffness, _ = self.matrices()
        return {"youngs_modulus": Parameter(1.0, "1", stiffness), "density": Parameter(1.0, "1", mass=mass)}

    def _full_row(self, point: Point) -> Array:
        point.require_plain("imported matrices")
        if point.label in self.outputs:
            return _weights(self.outputs[point.label], self._loaded().rows)
        if point.kind in (*ELASTIC, "strain") or point.label not in self._loaded().rows:
            names = [*self.outputs, *([] if point.kind in (*ELASTIC, "strain") else self._loaded().rows)]
            raise InputError(
                f"'{point.label}' is no label or output that gives a {point.kind}; {nearest(point.label, names)}", "at"
            )
        return _weights({point.label: 1.0}, self._loaded().rows)

    def row(self, point: Point) -> Array:
        return self._full_row(point)[self._loaded().free]

    def _with_base(self) -> Array:
        if self.along_base is None:
            raise InputError("a base acceleration needs the structure's `along_base`")
        return _weights(dict.fromkeys(self.along_base, 1.0), self._loaded().rows, "along_base")

    def translation(self) -> Array:
        return self._with_base()[self._loaded().free]

    def base_inertia(self) -> Array:
        return np.asarray(self._loaded().matrices.mass @ self._with_base())[self._loaded().free]

    def base_motion(self, point: Point) -> float:
        return float(self._full_row(point) @ self._with_base())


def _weights(row: dict[str, float] | list[float], index: dict[str, int], *key: str) -> Array:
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
