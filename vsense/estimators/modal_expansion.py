"""Modal expansion: fit a few shapes to the sensors at each instant, and read the targets off them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from vsense.errors import InputError, UnworkableError, nearest
from vsense.estimators.base import Estimator
from vsense.filtering.mismatch import DEFAULT_MISMATCH, with_model_error
from vsense.filtering.results import Estimate, SteadyState
from vsense.settings import Count, NonNegative, Positive, Settings, Unit
from vsense.signals.gaps import bridge_gaps, gap_patterns, interpolate_gaps
from vsense.statespace.arrays import Array, column_rank, nonzero
from vsense.statespace.model import Model, Shapes

LOWEST_CYCLES = 5
"""By default nothing slower than this many cycles per record is integrated."""
ENVELOPE_SAMPLES = 201
"""The band follows the size of the motion over this many samples."""
MOST_GAIN = 1e4
"""A fit is blind to a shape if it magnifies a sensor this many times more than the modes themselves do."""


class Band(Settings):
    """A frequency band of a multi-band expansion. It begins where the one before it ends."""

    up_to: Annotated[Positive | None, Unit("Hz")] = None
    """The upper edge; the last band may leave it out."""
    modes: list[Count] = Field(default_factory=list)
    """The modes to fit, counted from 1."""
    static: list[str] = Field(default_factory=list)
    """The inputs whose static deflections are fitted."""
    sensors: list[str] | None = None
    """The sensors to fit to; by default all."""

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if not self.modes and not self.static:
            raise InputError("a band needs modes or static shapes")
        return self


class ModalExpansion(Estimator):
    """Weighted least squares on mode shapes and static shapes. It estimates no input and uses no dynamics.

    Its standard deviation covers the sensors' noise and `mismatch`. Unless that or `exact_model` is stated,
    it also covers those shapes of the model that the fit leaves out.

    Example:
        Static shapes below 0.2 Hz, and two modes above.

        >>> expansion = ModalExpansion(bands=[{"up_to": 0.2, "static": ["thrust"]}, {"modes": [1, 2]}])
    """

    modes: list[Count] | None = None
    """The modes to fit over all frequencies, counted from 1; by default the lowest, one per independent sensor."""
    bands: Annotated[list[Band], Field(min_length=1)] | None = None
    """The multi-band form, in rising order."""
    low_cut: Annotated[Positive | None, Unit("Hz")] = None
    """Velocities and accelerations are not integrated below this; by default 5 cycles per record."""
    mismatch: NonNegative | None = None
    """The model's own error, as a share of each signal, which widens the band; by default 0.05, or 0 under
    `exact_model`."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.bands and self.modes:
            raise InputError("give modes or bands, not both", "modes")
        if any(low >= high for low, high in pairwise(band.up_to or np.inf for band in self.bands or [])):
            raise InputError("each band's up_to must be above the one before", "bands")
        return self

    def check(self, inputs: Sequence[str], sensors: Sequence[str]) -> None:
        for i, band in enumerate(self.bands or []):
            for key, names, valid in ("static", band.static, inputs), ("sensors", band.sensors or [], sensors):
                for name in names:
                    if name not in valid:
                        raise InputError(f"unknown name '{name}'; {nearest(name, valid)}", "bands", i, key)

    def needs_record(self) -> str | None:
        return "bands" if self.bands else None

    def steady_state(self, model: Model) -> SteadyState:
        m = model.sensor_count
        if len(set(_shapes(model).derivative)) > 1:
            raise UnworkableError("no steady-state form: expansion across derivatives needs a record")
        basis = self._basis(model, self._bands(model)[0])
        weights = _fit(basis, _usual_sizes(model), model.measurement_covariance, np.ones(m, bool), required=True)
        step = np.pad(weights, ((0, model.inputs.size), (0, 0)), constant_values=np.nan)
        std = np.sqrt(np.diag(step @ model.measurement_covariance @ step.T))
        return SteadyState(np.pad(step, ((0, m), (0, model.known.size))), 0, std)

    def compute(self, model: Model, measurements: Array, known_inputs: Array) -> Estimate:
        count, m = measurements.shape
        sensor_orders, target_orders = np.split(_shapes(model).derivative, [m])
        frequency = np.fft.rfftfreq(count, model.dt)
        low_cut = self.low_cut or LOWEST_CYCLES / (count * model.dt)
        bridged = bridge_gaps(measurements)
        # The fit leaves the long gaps out, so what fills them here only serves the transform.
        spectrum = np.fft.rfft(interpolate_gaps(bridged.values), axis=0)
        # Each pattern tells which sensors were measured, and then which are at least bridged.
        patterns = gap_patterns(np.hstack([measurements, bridged.values]))
        sizes = _usual_sizes(model)
        doubts_shapes = self._allows_model_error(model) and self.mismatch is None

        mean = np.zeros((count, model.target_count))
        variance = np.zeros_like(mean)
        low = 0.0
        for band in self._bands(model):
            high = band.up_to or np.inf
            inside = (frequency >= low) & (frequency < high)
            basis = self._basis(model, band)
            used = np.array([band.sensors is None or name in band.sensors for name in _sensor_names(model)])
            for order in np.unique(target_orders):  # Bring every sensor to these targets' derivative.
                columns = np.flatnonzero(target_orders == order)
                powers = np.where(used, order - sensor_orders, 0)
                kept = inside & (frequency >= low_cut) if (powers < 0).any() else inside
                if not kept.any():
                    continue
                factor = np.zeros((len(frequency), m), complex)
                factor[kept] = (2j * np.pi * frequency[kept, None]) ** powers
                gain = (factor.conj().T @ factor).real / len(frequency)
                noise = model.measurement_covariance * gain
                signals = np.fft.irfft(spectrum * factor, count, axis=0)
                _fit(basis, sizes, noise, used, required=True)
                power = _local_power(signals) if doubts_shapes else None
                for pattern, rows in patterns:
                    seen, filled = np.split(pattern, 2)
                    weights = _fit(basis, sizes, noise, used & seen)[columns]
                    if np.isnan(weights).any():
                        weights = _fit(basis, sizes, noise, used & filled)[columns]
                        variance[np.ix_(rows, columns)] += bridged.variance[rows] * gain.diagonal() @ weights.T**2
                    mean[np.ix_(rows, columns)] += signals[rows] @ weights.T
                    variance[np.ix_(rows, columns)] += np.diag(weights @ noise @ weights.T)
                    if power is not None:
                        left_out = _left_out(model, weights, columns, noise, used)
                        variance[np.ix_(rows, columns)] += power[rows] @ left_out.T
                if doubts_shapes:
                    cut_off = _share_cut_off(spectrum[:, used & (powers == 0)], inside, kept)
                    variance[:, columns] += cut_off * np.ma.masked_invalid(mean[:, columns]).var(axis=0).filled(0)
            low = high
        inputs = np.full((count, model.inputs.size), np.nan)
        estimate = Estimate(np.hstack([mean, inputs]), np.hstack([np.sqrt(variance), inputs]))
        return with_model_error(estimate, DEFAULT_MISMATCH if doubts_shapes else self.mismatch or 0.0)

    def _bands(self, model: Model) -> list[Band]:
        if self.bands:
            self.check(model.input_names, _sensor_names(model))
            return self.bands
        read = _shapes(model).modes[: model.sensor_count]
        count = column_rank(read / nonzero(np.linalg.norm(read, axis=1, keepdims=True)))
        return [Band(modes=self.modes or list(range(1, max(count, 1) + 1)))]

    def _basis(self, model: Model, band: Band) -> Array:
        """What the sensors, and then the targets, read of each of the band's shapes."""
        shapes = _shapes(model)
        if max(band.modes, default=0) > shapes.modes.shape[1]:
            raise InputError(f"there is no mode {max(band.modes)}: the model has {shapes.modes.shape[1]}", "modes")
        static = [model.input_names.index(name) for name in band.static]
        return np.hstack([shapes.modes[:, [mode - 1 for mode in band.modes]], shapes.static[:, static]])


def _shapes(model: Model) -> Shapes:
    if model.shapes is None:
        raise InputError("modal expansion needs a model with shapes")
    return model.shapes


def _sensor_names(model: Model) -> tuple[str, ...]:
    return model.sensor_names or tuple(str(i) for i in range(model.sensor_count))


def _local_power(signals: Array) -> Array:
    """The mean square of each signal's fluctuation about each sample: half that nearby, and half the record's."""
    from scipy.ndimage import uniform_filter1d

    square = (signals - signals.mean(axis=0)) ** 2
    return np.asarray(uniform_filter1d(square, ENVELOPE_SAMPLES, axis=0) + square.mean(axis=0)) / 2


def _share_cut_off(spectrum: Array, inside: Array, kept: Array) -> float:
    """The power of some sensors' lines that are `inside` a band but not `kept`, over that of the lines that are kept.

    A gauge sees the slow motion that integration has to drop, and a target loses as large a share of it.
    """
    power = np.abs(spectrum) ** 2
    power[0] /= 2  # The other lines stand for their negative frequencies too.
    shares = power[inside & ~kept].sum(axis=0) / nonzero(power[kept].sum(axis=0))
    return float(np.median(shares)) if shares.size else 0.0


def _left_out(model: Model, weights: Array, columns: Array, noise: Array, used: Array) -> Array:
    """The error variance that the shapes outside a fit give the targets `columns`, per unit of each sensor's power.

    Every shape of the model is taken to hold the same energy, and together they explain the sensors `used`.
    """
    m = model.sensor_count
    moved = _of_equal_energy(model)
    missed = np.sum((moved[m + columns] - weights @ moved[:m]) ** 2, axis=1)
    trust = used / noise.diagonal()
    return np.outer(missed, trust / nonzero(trust @ np.sum(moved[:m] ** 2, axis=1)))


def _of_equal_energy(model: Model) -> Array:
    """The modes and the static shapes, (sensors + targets, shapes), each at the same strain energy.

    There are none if the model does not tell their energies.
    """
    shapes = _shapes(model)
    count = shapes.modes.shape[1]
    columns = [shapes.modes[:, :0]]
    if model.modal_forces is not None and model.continuous:
        stiffness = -model.states.state[count : 2 * count, :count].diagonal()
        columns.append(shapes.modes[:, stiffness > 0] / np.sqrt(stiffness[stiffness > 0]))
    if model.compliance is not None:
        columns.append(shapes.static / np.sqrt(nonzero(model.compliance)))
    return np.hstack(columns)


def _usual_sizes(model: Model) -> Array:
    """What each sensor, and then each target, reads of a motion in all modes, of which the lowest move most."""
    modes = _shapes(model).modes
    return np.asarray(np.linalg.norm(modes / np.arange(1, modes.shape[1] + 1) ** 2, axis=1))


def _fit(basis: Array, sizes: Array, noise: Array, used: Array, required: bool = False) -> Array:
    """The targets' weights on the sensors (q, m); NaN if the sensors `used` cannot tell the shapes apart.

    A shape that they read by rounding errors alone has full rank, but shows in weights far beyond the ratio of the
    targets' and the sensors' usual `sizes`.
    """
    m = len(used)
    weights = np.zeros((len(basis) - m, m))
    whitening = np.linalg.inv(np.linalg.cholesky(noise[np.ix_(used, used)]))
    read = whitening @ basis[:m][used]
    if column_rank(read) == basis.shape[1]:
        size = np.linalg.norm(read, axis=0)
        weights[:, used] = basis[m:] / size @ np.linalg.pinv(read / size) @ whitening
        magnified = np.abs(weights) @ sizes[:m] > MOST_GAIN * sizes[m:]
        if not magnified[sizes[m:] > 0].any():
            return weights
    if required:
        raise UnworkableError(f"underdetermined: the sensors cannot tell {basis.shape[1]} shapes apart; fit fewer")
    return weights * np.nan
