"""The parts that the spectrum of the sensors and of the estimated quantities is made of, each of unit size.

Densities are two-sided and per Hz. A constant s is the line at 0 Hz, with the density s^2 times the duration.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vsense.statespace.arrays import Array, factor, nonzero, padded
from vsense.statespace.discrete import discretise
from vsense.statespace.modal_loads import ModalLoads
from vsense.statespace.model import Model
from vsense.statespace.response import load_response
from vsense.tuning.default_priors import hardly_seen
from vsense.unnamed_loads.settings import UnnamedLoads

FIELD_SLOPES = {"smooth": -1.0, "local": 0.0, "rough": 0.6}
"""A random field puts independent forces on the modes, whose variance goes with this power of the natural frequency."""
NEARLY_STATIC = 1e-3
"""This many cycles per record stand for 0 Hz."""
QUIETEST = 1e-2
"""A noise that the study does not state is at least this share of its first guess."""


class SensorParts(NamedTuple):
    """One value for each kind of a sensor's own error. Each is (..., sensors)."""

    mismatch: Array
    """The model's error on it, which goes with its own spectrum."""
    noise: Array
    """White noise beyond what is stated."""
    bias: Array
    drift: Array


@dataclass(frozen=True)
class Spectrum:
    """The outputs are the m sensors, the targets, and the unknown inputs.

    Attributes:
        model: The continuous model, with its `modal_loads` and its modes as they were tuned.
        settings: What is assumed.
        std: Each sensor's standard deviation, (m,).
        duration: The record's, in s.
    """

    model: Model
    settings: UnnamedLoads
    std: Array
    duration: float

    @cached_property
    def modes(self) -> ModalLoads:
        """With the model's own frequencies for the modes that it keeps."""
        assert self.model.modal_loads
        kept = self.model.states.size // 2
        omega = self.model.modal_loads.omega.copy()
        omega[:kept] = np.sqrt(-self.model.states.state[kept:, :kept].diagonal())
        return self.model.modal_loads._replace(omega=omega)

    @cached_property
    def accelerates(self) -> Array:
        """Whether each output is an acceleration."""
        assert self.model.shapes
        return np.pad(self.model.shapes.derivative == 2, (0, self.model.inputs.size))

    @cached_property
    def guesses(self) -> Array:
        """The first guess of each load's strain energy, in the order of `loads`."""
        model = self.model
        slow = load_response(model, model.inputs, self._moving(np.zeros(1)))[0, : model.sensor_count]
        named = np.where(hardly_seen(model, np.abs(slow) ** 2), self.settings.hardly_seen, 1.0)
        return np.append(named / (named.sum() or 1.0), [getattr(self.settings, name) for name in self._unnamed])

    @cached_property
    def is_field(self) -> Array:
        """Whether each of the `loads` is a random field, and not a single pattern."""
        return np.array([False] * self.model.inputs.size + [name in FIELD_SLOPES for name in self._unnamed])

    @cached_property
    def _unnamed(self) -> list[str]:
        along_x = ["uniform", "ground"] if self.modes.participation.any() else []
        apart = ["supports"] if self.modes.supports.participation.shape[1] > 1 else []
        return [name for name in [*FIELD_SLOPES, *along_x, *apart] if getattr(self.settings, name)]

    def loads(self, frequencies: Array) -> list[Array]:
        """The response to each load at unit strain energy: (frequencies, outputs, its independent patterns)."""
        is_static = frequencies == 0
        parts = [*self.named_loads(frequencies), *self._random(self._moving(frequencies))]
        steady = np.where(is_static, np.sqrt(self.settings.steady_share), 1.0)[:, None, None]
        for part, is_field in zip(parts, self.is_field, strict=True):
            part[is_static] = part[is_static].real
            if is_field:
                part *= steady
        return parts

    def real_shares(self, frequencies: Array) -> Array:
        """The share of each load's variance that counts in the band: (frequencies, loads)."""
        shares = np.tile(np.where(self.is_field, self.settings.real_share, 1.0), (len(frequencies), 1))
        shares[frequencies == 0] = self.settings.steady_real_share
        shares[frequencies == 0, : self.model.inputs.size] = self.settings.steady_named_share
        return shares**2

    def _moving(self, frequencies: Array) -> Array:
        return np.where(frequencies == 0, NEARLY_STATIC / self.duration, frequencies)

    def named_loads(self, frequencies: Array, stepped: bool = False) -> list[Array]:
        """The first of the `loads`. If `stepped`, they are constant over each step, and not smooth."""
        model = self.model.with_inputs_as_targets()
        if stepped:
            model = discretise(model).model
        assert self.model.compliance is not None
        response = load_response(model, model.inputs, self._moving(frequencies))
        response /= np.sqrt(nonzero(self.model.compliance))
        return [response[:, :, [i]] for i in range(model.inputs.size)]

    def _random(self, frequencies: Array) -> list[Array]:
        omega, _, participation, ground, *_ = self.modes
        kept = self.model.states.size // 2
        damping = np.full(len(omega), self.settings.further_damping)
        own_damping = -self.model.states.state[kept:, kept:].diagonal() / (2 * omega[:kept])
        damping[:kept] = np.maximum(own_damping, max(self.settings.least_damping, 1e-4))
        by_mode = self.modes.response(damping, frequencies)

        parts = {}
        for name, slope in FIELD_SLOPES.items():
            variance = (omega / omega[0]) ** slope
            parts[name] = by_mode * np.sqrt(variance / np.sum(variance / omega**2))
        size = np.linalg.norm(participation / omega) or 1.0
        parts["uniform"] = (by_mode @ participation)[:, :, None] / size
        relative = 2 * np.pi * frequencies / omega[0]
        # Without an end, accelerometers that read no slow motion of the ground would seem to rule out slow gusts too.
        slowest = self.settings.slowest_ground
        parts["ground"] = (ground[:, None] / size - parts["uniform"]) * _high_pass(relative / slowest)
        if "supports" in self._unnamed:
            # Below the first mode it is the supports' displacement that stays finite, and not their acceleration.
            each = self.modes.support_response(damping, frequencies) * _high_pass(relative)
            parts["supports"] = (each - each.mean(axis=2, keepdims=True)) / size
        return [np.pad(parts[name], ((0, 0), (0, self.model.inputs.size), (0, 0))) for name in self._unnamed]

    def disturbances(self, frequencies: Array) -> Array:
        """The response to the white loads whose size the study states: (frequencies, outputs, loads)."""
        if not (self.model.disturbances.size or self.model.process_covariance.any()):
            return np.zeros((len(frequencies), len(self.accelerates), 0))
        model = discretise(self.model.with_inputs_as_targets()).model
        process_noise = model.states.split(padded(factor(model.process_covariance), len(self.accelerates)))
        white = model.disturbances.hstack(process_noise)
        return np.asarray(np.sqrt(model.dt) * load_response(model, white, frequencies))

    @cached_property
    def coherence(self) -> Array:
        """What the loads' cross-spectra keep if the accelerations share an error: (outputs, outputs).

        An estimated quantity that has no sensor of its own kind follows the others.
        """
        sensed = self.accelerates[: self.model.sensor_count]
        if sensed.all() or not sensed.any():
            return np.ones((len(self.accelerates), len(self.accelerates)))
        return np.where(self.accelerates[:, None] == self.accelerates, 1.0, 1 - self.settings.support_error**2 / 2)

    def stated_noise(self, frequencies: Array) -> Array:
        """The density of the noise, the drift and the bias that the study states: (frequencies, m, m)."""
        errors = self.model.errors
        least = np.where(errors.noise_unknown, QUIETEST, 1.0)
        white = self.model.measurement_covariance * np.outer(least, least) * self.model.dt
        lag = 2 * np.pi * frequencies[:, None] * errors.drift_time_scale
        slow = 2 * errors.drift_std**2 * errors.drift_time_scale / (1 + lag**2)
        slow = slow + (frequencies[:, None] == 0) * errors.bias_std**2 * self.duration
        return np.asarray(white + slow[:, :, None] * np.eye(len(least)))

    def sensor_parts(self, frequencies: Array, power: Array) -> SensorParts:
        """The density of each error at a share of 1, given the sensors' own densities: (frequencies, m) each."""
        cycles = frequencies[:, None] * self.duration
        is_gauge = ~self.accelerates[: self.model.sensor_count]
        variance = self.std**2
        # An accelerometer's offset is arbitrary, unless the study says how large it can be.
        is_free = ~is_gauge & (self.model.errors.bias_std == 0)
        offset = np.where(is_free, 1e4 * (power + variance * self.duration), variance * self.duration)
        return SensorParts(
            mismatch=power,
            noise=np.broadcast_to(variance * self.model.dt, power.shape),
            bias=(cycles == 0) * offset,
            drift=is_gauge * variance * self.duration / (4 * np.pi**2 * (cycles**2 + 0.25)),
        )


def gram(factors: Array) -> Array:
    """F F^H for each frequency: (frequencies, rows, rows)."""
    return np.asarray(factors @ factors.conj().swapaxes(1, 2))


def _high_pass(relative: Array) -> Array:
    """Butterworth's of second order, at frequencies over its corner's: (frequencies, 1, 1)."""
    s = 1j * relative[:, None, None]
    return np.asarray(s**2 / (s**2 + np.sqrt(2) * s + 1))
