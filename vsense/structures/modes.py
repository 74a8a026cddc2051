"""The matrices and the eigen-solution of a structure, after calibration and model errors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vsense.errors import InputError, within
from vsense.settings import remembered
from vsense.statespace.arrays import Array
from vsense.statespace.random import random_stream, wishart
from vsense.structures.base import Matrices, Structure
from vsense.structures.eigen import as_dense, factorised, lowest_modes
from vsense.structures.model_error import EXACT, ModelError

CALIBRATION_DECADES = 4
"""How far up and down a calibration may scale its parameter."""


class Modes(NamedTuple):
    """A structure's undamped modes, and its damping in them."""

    omega: Array
    """The natural frequencies in rad/s, rising: (modes,)."""
    shapes: Array
    """Scaled to unit modal mass: (degrees of freedom, modes)."""
    damping: Array
    """The damping matrix in modal coordinates: (modes, modes)."""


@remembered
def calibration(structure: Structure) -> dict[str, float]:
    """By parameter, the factor that gives the frequency which the structure's `calibrate` asks for."""
    wanted = structure.calibrate
    if not wanted:
        return {}
    from scipy.optimize import brentq

    def frequency(decades: float) -> float:
        mass, stiffness, _ = structure.scaled({wanted.parameter: 10**decades})
        omega, _ = lowest_modes(mass, stiffness, wanted.mode, structure.may_move_freely())
        return float(omega[-1] / (2 * np.pi))

    def miss(decades: float) -> float:
        try:
            return frequency(decades) - wanted.frequency
        except InputError:  # Softened until it buckles.
            return -wanted.frequency

    if wanted.parameter != "stiffness":
        structure.require_parameter(wanted.parameter, "calibrate", "parameter")
    nominal = frequency(0)
    ends = [miss(-CALIBRATION_DECADES), miss(CALIBRATION_DECADES)]
    if ends[0] * ends[1] > 0:
        low, high = sorted(np.add(ends, wanted.frequency))
        reach = f"scaling {wanted.parameter} moves mode {wanted.mode} from {nominal:.4g} Hz only within"
        raise InputError(f"{reach} {low:.4g} to {high:.4g} Hz", "calibrate", "frequency")
    return {wanted.parameter: 10 ** brentq(miss, -CALIBRATION_DECADES, CALIBRATION_DECADES, xtol=1e-10)}


def all_factors(structure: Structure, error: ModelError) -> dict[str, float]:
    """By parameter, what the calibration and the model error together multiply it by."""
    calibrated = calibration(structure)
    wrong = error.factors(structure)
    return {name: calibrated.get(name, 1.0) * wrong.get(name, 1.0) for name in calibrated | wrong}


@remembered
def assembled(structure: Structure, reshaping: ModelError) -> Matrices:
    """The calibrated matrices, with the part of a model error that changes the mode shapes."""
    matrices = structure.scaled(all_factors(structure, reshaping))
    for name in "mass", "stiffness":
        dispersion = getattr(reshaping, f"{name}_dispersion")
        if dispersion:
            with within(f"{name}_dispersion"):
                drawn = wishart(as_dense(getattr(matrices, name)), dispersion, random_stream(reshaping.seed, name))
            matrices = matrices._replace(**{name: drawn})
    return matrices


@remembered
def static_solver(structure: Structure, reshaping: ModelError) -> Callable[[Array], Array]:
    """Gives the static deflections under load vectors."""
    return factorised(assembled(structure, reshaping).stiffness)


def damping_ratios(structure: Structure, count: int) -> Array:
    """The damping ratios of the first `count` modes. The last that the structure lists serves for the rest."""
    ratios = np.atleast_1d(structure.damping_ratio)
    return np.asarray(ratios[np.minimum(np.arange(count), len(ratios) - 1)])


def solve_modes(structure: Structure, reshaping: ModelError = EXACT) -> Modes:
    """The modes that the structure keeps, under `ModelError.reshaping`."""
    with within("structure"):  # First, so that its own faults are not blamed on the model error.
        assembled(structure, EXACT)
    with within("model_error"):
        mass, stiffness, dampers = assembled(structure, reshaping)
    with within("structure"):
        omega, shapes = lowest_modes(mass, stiffness, structure.modes, structure.may_move_freely())
    by_mass, by_stiffness = structure.rayleigh.coefficients() if structure.rayleigh else (0.0, 0.0)
    modal = np.diag(2 * omega * damping_ratios(structure, len(omega)) + by_mass + by_stiffness * omega**2)
    return Modes(omega, shapes, modal if dampers is None else modal + shapes.T @ (dampers @ shapes))
