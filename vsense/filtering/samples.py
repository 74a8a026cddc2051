"""Check the measurements and known inputs that a filter is given."""

import numpy as np
from numpy.typing import ArrayLike

from vsense.errors import InputError
from vsense.statespace.arrays import Array, dense
from vsense.statespace.model import Model


def as_samples(model: Model, measurements: ArrayLike, known_inputs: ArrayLike | None) -> tuple[Array, Array]:
    """The `checked_samples` for a linear model."""
    return checked_samples(measurements, known_inputs, model.sensor_count, model.known.size)


def checked_samples(
    measurements: ArrayLike, known_inputs: ArrayLike | None, sensors: int, known: int
) -> tuple[Array, Array]:
    """The readings (samples, sensors) and the known inputs (samples, known) as dense arrays, or `InputError`."""
    y = _columns("measurements", measurements, sensors)
    u = _columns("known_inputs", np.empty((len(y), 0)) if known_inputs is None else known_inputs, known)
    if len(u) != len(y):
        raise InputError(f"known_inputs has {len(u)} samples and measurements has {len(y)}")
    if np.isinf(y).any() or not np.isfinite(u).all():
        raise InputError("measurements must be finite or NaN, and known_inputs finite")
    return y, u


def _columns(name: str, values: ArrayLike, count: int) -> Array:
    array = dense(values.filled(np.nan) if isinstance(values, np.ma.MaskedArray) else values)
    array = array[:, None] if array.ndim == 1 and count == 1 else array
    if array.ndim != 2 or array.shape[1] != count:
        raise InputError(f"{name} has shape {array.shape}, expected (samples, {count})")
    return array
