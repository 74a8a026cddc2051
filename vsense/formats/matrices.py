"""Matrices as finite-element programs export them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from vsense.errors import InputError, nearest
from vsense.files import read_text
from vsense.formats.matfile import read_variables
from vsense.plugins import import_extra


def read_matrix(path: Path, name: str | None, role: str) -> tuple[Any, list[str] | None]:
    """A real, symmetric, sparse matrix, and the labels of its rows if the file has them."""
    try:
        found, labels = _read(path)
    except InputError:
        raise
    except Exception as error:  # Other libraries fail in any number of ways on a damaged file.
        raise InputError(f"{path}: it is truncated, damaged or not a matrix file ({error})") from None
    if name is None and len(found) > 1:
        letter = {"mass": "m", "stiffness": "k", "damping": "[cb]"}[role]
        usual = rf"{role}|{letter}(xx|aa|gg)?"
        if len(fitting := [key for key in found if re.fullmatch(usual, key, re.IGNORECASE)]) != 1:
            raise InputError(f"{path} holds several matrices; give the `name` of one: {', '.join(found)}")
        name = fitting[0]
    if not found or (name and name not in found):
        raise InputError(f"{path} has no matrix{f' {name!r}' if name else ''}; {nearest(name, found)}")
    matrix = found[name] if name else next(iter(found.values()))
    matrix = sparse.csr_array(matrix if sparse.issparse(matrix) else np.atleast_2d(matrix))
    if matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind == "c" or not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: the matrix must be square, real and finite; its shape is {matrix.shape}")
    if abs(matrix - matrix.T).max() > 1e-6 * abs(matrix).max():
        if sparse.triu(matrix, 1).count_nonzero() and sparse.tril(matrix, -1).count_nonzero():
            raise InputError(f"{path}: the matrix is not symmetric")
        matrix = 2 * matrix - sparse.diags_array(matrix.diagonal().astype(float))  # Only one triangle is stored.
    return (matrix + matrix.T) / 2, labels


def _read(path: Path) -> tuple[dict[str, Any], list[str] | None]:
    suffix = path.suffix.lower()
    if suffix == ".op4":
        with np.printoptions():  # Importing pyyeti would make numpy print, and pandas write, only 12 digits.
            op4 = import_extra("pyyeti.nastran.op4", "nastran", f"{path}: reading OP4")
        return dict(op4.read(str(path), sparse=True)), None
    if suffix == ".mat":
        return read_variables(path), None
    if suffix == ".npy":
        return {"": np.load(path, allow_pickle=False)}, None
    if suffix == ".npz":
        with np.load(path, allow_pickle=False) as archive:
            return ({"": sparse.load_npz(path)} if "format" in archive else dict(archive)), None
    from scipy.io import mmread

    if suffix == ".gz":
        return {"": mmread(path)}, None
    text = read_text(path)
    if text.lstrip().lower().startswith("%%matrixmarket"):
        from io import StringIO

        return {"": mmread(StringIO(text.strip().replace("\r\n", "\n").replace("\r", "\n") + "\n"))}, None
    return _abaqus(path, text)


def _abaqus(path: Path, text: str) -> tuple[dict[str, Any], list[str] | None]:
    """Lines of node, freedom, node, freedom, value; or of row, column, value."""
    entries: list[list[float]] = []
    for number, line in enumerate(text.splitlines(), 1):
        if (words := line.replace(",", " ").split()) and not line.startswith("*"):
            try:
                entries.append([*map(int, words[:-1]), float(words[-1])])
                if len(words) not in (3, 5) or len(words) != len(entries[0]):
                    raise ValueError
            except ValueError:
                raise InputError(
                    f"{path}, line {number}: this is no entry of an Abaqus or Matrix Market matrix"
                ) from None
    if not entries:
        return {}, None
    table = np.array(entries)
    freedoms, index = np.unique(table[:, :-1].astype(int).reshape(2 * len(table), -1), axis=0, return_inverse=True)
    matrix = sparse.coo_array((table[:, -1], tuple(index.reshape(-1, 2).T)), shape=(len(freedoms),) * 2)
    return {"": matrix}, [":".join(map(str, freedom)) for freedom in freedoms]
