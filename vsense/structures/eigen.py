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
"""A matrix with more rows than this is never made dense."""
MOST_PIVOTS = 20_000
"""Reading the pivots copies a factor, which a matrix with more rows than this has no room for."""
SPARE_MODES = 3
"""So many more are asked of the sparse solver, so that it finds both of a repeated pair."""
SINGULAR = 1e-13
"""A pivot this small against its diagonal entry is rounding."""
MECHANISM = (
    "the structure is a mechanism: some motion strains nothing, or buckles it; "
    "add supports or springs, and connect every part"
)


def as_dense(matrix: Any) -> Array:
    """A dense or sparse matrix as an array, unless it is too large."""
    if matrix.shape[0] > MOST_DENSE:
        raise InputError(f"{matrix.shape[0]} degrees of freedom are too many to treat in full; keep a few `modes`")
    return np.asarray(matrix.toarray() if sparse.issparse(matrix) else matrix)


def factorised(stiffness: Any) -> Callable[[Array], Array]:
    """Solves with a positive definite matrix; any other is a mechanism."""
    from scipy.sparse.linalg import splu

    diagonal = stiffness.diagonal()
    if not (diagonal > 0).all():
        raise InputError(MECHANISM)
    scale = sparse.diags_array(diagonal**-0.5)
    try:
        options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
        factors = splu(sparse.csc_array(scale @ sparse.csc_array(stiffness) @ scale), **options)
    except RuntimeError:
        raise InputError(MECHANISM) from None

    # Inverse iteration finds a free motion where the pivots cannot be read.
    probe = factors.solve(np.random.default_rng(0).standard_normal(len(diagonal)))
    softest = probe @ probe / (probe @ factors.solve(probe))
    if not softest > SINGULAR / 100 or (len(diagonal) < MOST_PIVOTS and factors.U.diagonal().min() < SINGULAR):
        raise InputError(MECHANISM)

    def solve(loads: Array) -> Array:
        return np.asarray(scale @ factors.solve(scale @ loads))

    return solve


def lowest_modes(
    mass: Any, stiffness: Any, count: int | None, free: bool = False, solve: Callable[[Array], Array] | None = None
) -> tuple[Array, Array]:
    """The lowest natural modes. Motions without mass are left out.

    It solves for 1 / omega^2, in which the lowest modes are the most accurate and the mass may be singular.

    Args:
        mass: M, dense or sparse.
        stiffness: K, dense or sparse.
        count: How many modes to find; None for all.
        free: Whether K may have rigid-body modes.
        solve: `factorised(stiffness)`, if the caller has it already.

    Returns:
        Circular frequencies in rad/s, rising, and shapes of unit modal mass: (degrees of freedom, modes).
    """
    has_mass = mass.diagonal() > 0
    shift = 0.0
    if free:
        shift = 1e-6 * float(np.median(stiffness.diagonal()[has_mass] / mass.diagonal()[has_mass]))
        stiffness = stiffness + shift * mass
    solve = solve or factorised(stiffness)
    if count and mass.shape[0] > DENSE and 4 * count < has_mass.sum():
        squares, shapes = _sparse_modes(mass, stiffness, count, solve)
    else:
        squares, shapes = _dense_modes(mass, stiffness, count)
    squares = np.where(squares - shift > 1e-4 * shift, squares - shift, 0.0)
    shapes = shapes / np.sqrt(nonzero(np.sum(shapes * (mass @ shapes), axis=0)))

    # The first large entry is made positive. The largest would flip with rounding in a symmetric shape.
    leading = np.argmax(np.abs(shapes) > 0.7 * np.abs(shapes).max(axis=0), axis=0)
    return np.sqrt(squares), shapes * np.sign(shapes[leading, np.arange(len(squares))])


def _sparse_modes(mass: Any, stiffness: Any, count: int, solve: Callable[[Array], Array]) -> tuple[Array, Array]:
    from scipy.sparse.linalg import LinearOperator, eigsh

    start = np.random.default_rng(0).standard_normal(mass.shape[0])
    inverse = LinearOperator(mass.shape, solve)
    squares, shapes = eigsh(stiffness, count + SPARE_MODES, mass, sigma=0, OPinv=inverse, v0=start)
    order = np.argsort(squares)[:count]
    return squares[order], shapes[:, order]


def _dense_modes(mass: Any, stiffness: Any, count: int | None) -> tuple[Array, Array]:
    inverse_squares, shapes = eigh(as_dense(mass), as_dense(stiffness))
    largest = inverse_squares[-1]
    if inverse_squares[0] < -1e-8 * largest:
        raise InputError("the mass matrix is not positive semi-definite")
    kept = np.flatnonzero(inverse_squares > np.finfo(float).eps * 10 * largest)[::-1][:count]
    if len(kept) < (count or 1):
        raise InputError(f"{count} modes is more than the {len(kept)} that have mass", "modes")
    return 1 / inverse_squares[kept], shapes[:, kept]


def global_basis(kept: Array, snapshots: Array, stiffness: Any, tolerance: float) -> Array:
    """`kept`, and by an SVD in the energy norm, whatever more it takes to span each snapshot within `tolerance`."""
    snapshots = snapshots / np.sqrt(nonzero(np.sum(snapshots * (stiffness @ snapshots), axis=0)))
    for _ in range(2):  # A second projection removes what rounding left of the first.
        snapshots = snapshots - kept @ np.linalg.solve(kept.T @ (stiffness @ kept), kept.T @ (stiffness @ snapshots))
    squares, combinations = np.linalg.eigh(snapshots.T @ (stiffness @ snapshots))
    needed = squares > tolerance**2
    return np.hstack([kept, snapshots @ combinations[:, needed] / np.sqrt(squares[needed])])
