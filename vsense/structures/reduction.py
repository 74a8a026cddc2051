"""Craig-Bampton reduction, and its parametric form (Cottone 2022, sections 1.2 and 5.1)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from vsense.statespace.arrays import Array
from vsense.structures.eigen import factorised, global_basis, lowest_modes

SPREAD = 0.3
"""The reduced model is built to hold for parameters within this share of their nominal values."""
TOLERANCE = 1e-2
"""How closely a basis spans its snapshots, in the energy norm. Frequencies err by about its square."""


def craig_bampton(mass: Any, stiffness: Any, boundary: int, count: int, inertia: bool = False) -> Array:
    """Static shapes for the first `boundary` degrees of freedom, then the lowest modes with those held.

    With `inertia`, also the deflections under the static shapes' own inertia, which stand for the modes left out.
    """
    inner = slice(boundary, None)
    mass = sparse.csr_array(mass)
    stiffness = sparse.csr_array(stiffness)
    inner_mass = mass[inner, inner]
    inner_stiffness = stiffness[inner, inner]
    size = inner_mass.shape[0]
    solve = factorised(inner_stiffness)
    _, modes = lowest_modes(inner_mass, inner_stiffness, min(count, size), solve=solve)
    static = -solve(stiffness[inner, :boundary].toarray()) if boundary else np.zeros((size, 0))
    if inertia and boundary:
        under_inertia = solve(mass[inner, :boundary].toarray() + inner_mass @ static)
        modes = global_basis(modes, under_inertia, inner_stiffness, TOLERANCE / 100)
    return np.block([[np.eye(boundary, boundary + modes.shape[1])], [static, modes / np.abs(modes).max(axis=0)]])


def parametric_basis(masses: Sequence[Any], stiffnesses: Sequence[Any], boundary: int, count: int) -> Array:
    """One Craig-Bampton basis for regions whose modulus and density vary. The matrices are by region."""
    mass = sum(masses)
    stiffness = sum(stiffnesses)
    nominal = craig_bampton(mass, stiffness, boundary, count, inertia=True)
    if len(masses) == 1:  # Scaling a whole matrix changes no shape.
        return nominal
    snapshots = []
    for own_mass, own_stiffness in zip(masses, stiffnesses, strict=True):
        for change in SPREAD, -SPREAD:  # Stiff and light, or soft and heavy: the extremes of its wave speed.
            shapes = craig_bampton(mass - change * own_mass, stiffness + change * own_stiffness, boundary, count)
            shapes[:, :boundary] -= nominal[:, :boundary]
            snapshots.append(shapes)
    interior = global_basis(nominal[:, boundary:], np.hstack(snapshots), stiffness, TOLERANCE)
    return np.hstack([nominal[:, :boundary], interior / np.abs(interior).max(axis=0)])
