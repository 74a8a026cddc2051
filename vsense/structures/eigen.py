"""The lowest modes of a pair of matrices, dense or sparse."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import eigh

from vsense.errors import InputError
from vsense.statespace.arrays import Array, nonzero

DENSE = 300
"""Up to this size, dense algebra is quicker."""
MOST_DENSE = 4000
SINGULAR = 1e-13
"""A pivot this small against its diagonal entry is rounding."""
MECHANISM = (
    "the structure is a mechanism: some motion strains nothing, or buckles it; "
    "add supports or springs, and connect every part"
)


def as_dense(matrix: Any) -> Array:
    if matrix.shape[0] > MOST_DENSE:
        raise InputError(f"{matrix.shape[0]} degrees of freedom are too many to treat in full; keep a few `modes`")
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)


def factorised(stiffness: Any) -> Callable[[Array], Array]:
    """Solves with a positive definite matrix; any other is a mechanism."""
    from scipy.sparse.linalg import splu

    if not ((diagonal := stiffness.diagonal()) > 0).all():
        raise InputError(MECHANISM)
    scale = sparse.diags_array(diagonal**-0.5)
    try:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        factors = splu(sparse.csc_array(scale @ sparse.csc_array(stiffness) @ scale), **options)
    except RuntimeError:
        raise InputError(MECHANISM) from None

    def solve(loads: Array) -> Array:
        return np.asarray(scale @ factors.solve(scale @ loads))

    # Reading the pivots copies a factor, which a large mesh has no room for. Inverse iteration finds a free motion too.
    probe = factors.solve(np.random.default_rng(0).standard_normal(len(diagonal)))
    softest = probe @ probe / (probe @ factors.solve(probe))
    if not softest > SINGULAR / 100 or (len(diagonal) < 20_000 and factors.U.diagonal().min() < SINGULAR):
        raise InputError(MECHANISM)
    return solve


def lowest_modes(
    mass: Any, stiffness: Any, count: int | None, free: bool = False, solve: Callable[[Array], Array] | None = None
) -> tuple[Array, Array]:
    """Circular frequencies, rising, and shapes of unit modal mass. Motions without mass are left out.

    It solves for 1 / omega^2, in which the lowest modes are the most accurate and the mass may be singular.
    """
    from scipy.sparse.linalg import LinearOperator, eigsh

    size, heavy = mass.shape[0], mass.diagonal() > 0
    shift = 1e-6 * float(np.median(stiffness.diagonal()[heavy] / mass.diagonal()[heavy])) if free else 0.0
    shifted = stiffness + shift * mass if free else stiffness
    solve = solve or factorised(shifted)
    if count and size > DENSE and 4 * count < heavy.sum():
        first = np.random.default_rng(0).standard_normal(size)
        # A few extra, so that both of a repeated pair are found.
        squares, shapes = eigsh(shifted, count + 3, mass, sigma=0, OPinv=LinearOperator(mass.shape, solve), v0=first)
        order = np.argsort(squares)[:count]
        squares, shapes = squares[order], shapes[:, order]
    else:
        inverse, shapes = eigh(as_dense(mass), as_dense(shifted))
        if inverse[0] < -1e-8 * inverse[-1]:
            raise InputError("the mass matrix is not positive semi-definite")
        kept = np.flatnonzero(inverse > np.finfo(float).eps * 10 * inverse[-1])[::-1][:count]
        if len(kept) < (count or 1):
            raise InputError(f"{count} modes is more than the {len(kept)} that have mass", "modes")
        squares, shapes = 1 / inverse[kept], shapes[:, kept]
    shapes = shapes / np.sqrt(nonzero(np.sum(shapes * (mass @ shapes), axis=0)))
    largest = np.argmax(np.abs(shapes) > 0.7 * np.abs(shapes).max(axis=0), axis=0)
    squares = np.where(squares - shift > 1e-4 * shift, squares - shift, 0.0)
    return np.sqrt(squares), shapes * np.sign(shapes[largest, np.arange(len(squares))])


def global_basis(kept: Array, snapshots: Array, stiffness: Any, tolerance: float) -> Array:
    """`kept`, and by an SVD in the energy norm, whatever more it takes to span each snapshot within `tolerance`."""
    snapshots = snapshots / np.sqrt(nonzero(np.sum(snapshots * (stiffness @ snapshots), axis=0)))
    for _ in range(2):
        snapshots = snapshots - kept @ np.linalg.solve(kept.T @ (stiffness @ kept), kept.T @ (stiffness @ snapshots))
    squares, mixes = np.linalg.eigh(snapshots.T @ (stiffness @ snapshots))
    needed = squares > tolerance**2
    return np.hstack([kept, snapshots @ mixes[:, needed] / np.sqrt(squares[needed])])
