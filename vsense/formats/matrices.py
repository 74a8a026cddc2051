"""Matrices as finite-element programs export them."""

import re
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from vsense.errors import InputError, nearest
from vsense.files import read_text
from vsense.formats.abaqus_matrices import read_abaqus_matrices
from vsense.formats.damage import decoding
from vsense.formats.matfile import read_variables
from vsense.plugins import import_extra
from vsense.statespace.arrays import Array

HELD = 1e30
"""A diagonal entry this large marks a held freedom. Abaqus writes 1e36."""
ASYMMETRY = 1e-4
"""How far two mirrored entries may differ, against the geometric mean of their diagonal entries."""
_CELL = re.compile(r"[^\s,;]+")
_USUAL_NAMES = {"mass": "m", "stiffness": "k", "damping": "[cb]"}


class FileMatrix(NamedTuple):
    matrix: Any
    """Real, symmetric and sparse."""
    labels: list[str] | None
    """The labels of its rows, if the file has any."""

    def held(self) -> Array:
        """A mask of the rows that the program marked as held."""
        return np.asarray(self.matrix.diagonal() >= HELD)


def read_matrix(path: Path, name: str | None, role: str) -> FileMatrix:
    """The matrix of this name, or else the file's only one, or the one that is named as usual for its `role`."""
    with decoding(path, "a matrix file"):
        found = _read(path)
    if name is None and len(found) > 1:
        usual = rf"{role}|{_USUAL_NAMES[role]}(xx|aa|gg)?"
        fitting = [key for key in found if re.fullmatch(usual, key, re.IGNORECASE)]
        if len(fitting) != 1:
            raise InputError(f"{path} holds several matrices; give the `name` of one: {', '.join(found)}")
        name = fitting[0]
    if not found or (name and name not in found):
        raise InputError(f"{path} has no matrix{f' {name!r}' if name else ''}; {nearest(name, found)}")
    if name is None and found.keys() & _USUAL_NAMES.keys() - {role}:
        raise InputError(f"{path} holds a {next(iter(found))} matrix, and no {role} matrix")
    matrix, labels = found[name] if name else next(iter(found.values()))
    matrix = sparse.csr_array(matrix if sparse.issparse(matrix) else np.atleast_2d(matrix))
    if matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: the matrix must be square, real and finite; its shape is {matrix.shape}")
    return FileMatrix(_symmetric(path, matrix.astype(float)), labels)


def _symmetric(path: Path, matrix: Any) -> Any:
    """The whole of a matrix that may be stored as one triangle."""
    diagonal = matrix.diagonal()
    if not (sparse.triu(matrix, 1).count_nonzero() and sparse.tril(matrix, -1).count_nonzero()):
        return sparse.csr_array(matrix + matrix.T - sparse.diags_array(diagonal))
    difference = sparse.coo_array(abs(matrix - matrix.T))
    roots = np.sqrt(np.abs(diagonal))
    rounding = 1e-12 * np.abs(diagonal[diagonal < HELD]).max(initial=0)
    if (difference.data > ASYMMETRY * roots[difference.row] * roots[difference.col] + rounding).any():
        raise InputError(f"{path}: the matrix is not symmetric")
    return (matrix + matrix.T) / 2


def _read(path: Path) -> dict[str, tuple[Any, list[str] | None]]:
    """By name, each matrix and its labels."""
    from scipy.io import mmread

    suffix = path.suffix.lower()
    if suffix == ".op4":
        with np.printoptions():  # Importing pyyeti would make numpy print, and pandas write, only 12 digits.
            op4 = import_extra("pyyeti.nastran.op4", "nastran", f"{path}: reading OP4")
        found = dict(op4.read(str(path), sparse=True))
    elif suffix == ".mat":
        found = read_variables(path)
    elif suffix == ".npy":
        found = {"": np.load(path, allow_pickle=False)}
    elif suffix == ".npz":
        with np.load(path, allow_pickle=False) as archive:
            found = {"": sparse.load_npz(path)} if "format" in archive else dict(archive)
    elif suffix == ".gz":
        found = {"": mmread(path)}
    else:
        text = read_text(path)
        if text.lstrip().lower().startswith("%%matrixmarket"):
            found = {"": mmread(StringIO("\n".join(text.strip().splitlines()) + "\n"))}
        else:
            dense = _dense_table(text)
            if dense is None:
                return dict(read_abaqus_matrices(path, text))
            found = {"": dense}
    return {name: (matrix, None) for name, matrix in found.items()}


def _dense_table(text: str) -> Array | None:
    """The matrix in a square and symmetric table of numbers; None for other text, such as a list of entries."""
    lines = [line for line in text.splitlines() if line.strip() and not line.startswith(("#", "%"))]
    if not lines or len(_CELL.findall(lines[0])) != len(lines):
        return None
    try:
        table = np.array([_CELL.findall(line) for line in lines], float)
    except ValueError:
        return None
    is_symmetric = np.allclose(table, table.T, rtol=ASYMMETRY, atol=1e-12 * np.abs(table).max())
    return table if is_symmetric else None
