"""How a record's channels should move together: as the model says, or as they did in the training records.

The channels are the sensors, followed by the known inputs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from vsense.quality import allowances
from vsense.quality.allowances import Limits
from vsense.signals.band_spectra import band_spectra
from vsense.statespace.arrays import Array, factor, nonzero
from vsense.statespace.modal_loads import ModalLoads
from vsense.statespace.model import Model
from vsense.statespace.response import resolvent

POINTS = 5
"""Frequencies per band at which the model is evaluated."""


class BandShapes(NamedTuple):
    """The shapes in which the channels may move within some bands."""

    shapes: Array
    """(bands, channels, shapes), complex and of any size. As in `Spectra`, each channel is divided by the frequency to
    the power of its `derivative`."""
    shares: Array
    """(bands, shapes): how much of the channels' power the load of each may have."""
    loads: Array
    """(shapes,): the number of each one's load. The shapes of one load keep their sizes against each other."""
    common_error: Array
    """(bands, channels): the share by which one complex factor may change these channels together."""

    def of_channels(self, index: Array) -> Self:
        return self._replace(shapes=self.shapes[:, index], common_error=self.common_error[:, index])


class Load(NamedTuple):
    """One kind of load, as independent parts of equal size."""

    response: Array
    """(frequencies, channels, parts)"""
    share: float
    """How much of the channels' power it may have."""


class Relations(Protocol):
    """The shapes in which loads can move the channels."""

    @property
    def derivative(self) -> Array:
        """(channels,): 1 for a velocity, 2 for an acceleration, else 0."""

    @property
    def noise(self) -> Array:
        """(channels,): the standard deviation of each one's noise."""

    @property
    def alarm_limits(self) -> Limits:
        """Above which a disagreement is reported."""

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        """For the bands between these frequencies, (bands,) each, in Hz."""


@dataclass(frozen=True)
class ModelRelations:
    """The shapes are the responses to each load, at several frequencies in and around each band.

    Attributes:
        model: It gives the loads that the study names.
        modal: For its sensors. With this, loads may also act anywhere else, and the model may be as wrong as a real
            structure's is.
    """

    model: Model
    modal: ModalLoads | None = None

    @property
    def derivative(self) -> Array:
        model = self.model
        derivative = np.zeros(model.sensor_count + model.known.size)
        if model.shapes is not None:
            derivative[: model.sensor_count] = model.shapes.derivative[: model.sensor_count]
        return derivative

    @property
    def noise(self) -> Array:
        return np.pad(self.model.sensor_noise, (0, self.model.known.size))

    @property
    def alarm_limits(self) -> Limits:
        return allowances.ANY_LOAD_LIMITS if self.modal else allowances.GIVEN_LOAD_LIMITS

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        widening = 1 + (allowances.MODEL_FREQUENCY_ERROR if self.modal else allowances.GIVEN_FREQUENCY_ERROR)
        points = np.geomspace(lowest / widening, highest * widening, POINTS, axis=1).ravel()
        named = self._response(points)
        unnamed = self._unnamed_loads(points)
        response = np.concatenate([named, *(load.response for load in unnamed)], axis=2)
        response = response / (points[:, None] ** self.derivative)[..., None]
        by_point = response.reshape(len(lowest), POINTS, *response.shape[1:]).swapaxes(0, 1)
        shapes = np.concatenate(list(by_point), axis=2)

        parts = [1] * named.shape[2] + [load.response.shape[2] for load in unnamed]
        shares = np.array([1.0] * named.shape[2] + [load.share for load in unnamed])
        loads = np.repeat(np.arange(POINTS * len(parts)), np.array(parts * POINTS, int))
        shares = np.tile(shares / POINTS, (len(lowest), POINTS))[:, loads]
        return BandShapes(shapes, shares, loads, self._accelerometer_error(np.sqrt(lowest * highest)))

    def _unnamed_loads(self, frequencies: Array) -> list[Load]:
        """Random loads over the whole structure, and the motion of the ground."""
        modal = self.modal
        if modal is None:
            return []
        by_mode = modal.response(np.full(len(modal.omega), allowances.FIELD_DAMPING), frequencies)
        loads = [Load(by_mode * modal.omega**power, share) for power, share in allowances.FIELDS]

        by_ground = modal.ground - by_mode @ modal.participation
        by_support = np.tile(allowances.SUPPORT_SPREAD * np.diag(modal.ground), (len(frequencies), 1, 1))
        loads.append(Load(np.dstack([by_ground, by_support]), allowances.GROUND_SHARE))
        known_inputs = ((0, 0), (0, self.model.known.size), (0, 0))
        return [Load(np.pad(response, known_inputs), share) for response, share in loads]

    def _accelerometer_error(self, frequencies: Array) -> Array:
        """The share by which a soft support and their filters change all accelerometers: (frequencies, channels)."""
        if self.modal is None:
            return np.zeros((len(frequencies), len(self.derivative)))
        omega = 2 * np.pi * frequencies
        high_pass = np.minimum(allowances.HIGH_PASS * self.modal.omega[0] / omega, 1.0)
        low_pass = allowances.LOW_PASS_LAG * self.model.dt * omega
        return np.outer(np.sqrt(allowances.SOFT_SUPPORT**2 + high_pass**2 + low_pass**2), self.derivative == 2)

    def _response(self, frequencies: Array) -> Array:
        """From each named load to the sensors, then to the known inputs themselves: (frequencies, channels, loads)."""
        model = self.model
        loads = model.known.hstack(model.inputs).hstack(model.disturbances)
        entry = loads.state
        feedthrough = loads.sensor
        if loads.size == model.known.size:  # Process noise is then all that stands for the loads that are not known.
            entry = np.hstack([entry, factor(model.process_covariance)])
            feedthrough = np.pad(feedthrough, ((0, 0), (0, entry.shape[1] - loads.size)))
        s = 2j * np.pi * frequencies
        states = resolvent(model.states.state, entry, s if model.continuous else np.exp(s * model.dt))
        known = np.tile(np.eye(model.known.size, entry.shape[1]), (len(frequencies), 1, 1))
        return np.concatenate([model.states.sensor @ states + feedthrough, known], axis=1)


class LearntRelations(NamedTuple):
    """The shapes are the principal ones of the training records' cross-spectra."""

    derivative: Array
    noise: Array
    limits: Array
    """(bands, 2): the lowest and the highest frequency, in Hz, of each band of each training record."""
    cross: Array
    """(bands, channels, channels): its cross-spectral matrix, summed over its lines."""

    @classmethod
    def of(cls, records: Sequence[Array], dt: float, derivative: Array, noise: Array) -> Self:
        """Learn from records (samples, channels) with the step `dt`. One that lacks a channel is passed over."""
        count = len(derivative)
        limits = [np.zeros((0, 2))]
        cross = [np.zeros((0, count, count))]
        for record in records:
            spectra = band_spectra(record, dt, derivative)
            if spectra is not None and len(spectra.channels) == count:
                limits.append(spectra.frequencies[np.column_stack([spectra.edges[:-1], spectra.edges[1:] - 1])])
                cross.append(spectra.cross() * np.diff(spectra.edges)[:, None, None])
        return cls(derivative, noise, np.concatenate(limits), np.concatenate(cross))

    @property
    def alarm_limits(self) -> Limits:
        return allowances.GIVEN_LOAD_LIMITS

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        widening = 1 + allowances.GIVEN_FREQUENCY_ERROR
        overlaps = (self.limits[:, 0] <= highest[:, None] * widening) & (
            self.limits[:, 1] >= lowest[:, None] / widening
        )
        cross = np.tensordot(overlaps.astype(float), self.cross, axes=1)
        size = np.sqrt(nonzero(cross.diagonal(0, 1, 2).real))
        power, shapes = np.linalg.eigh(cross / size[:, :, None] / size[:, None, :])
        total = power.sum(axis=1, keepdims=True)
        shares = np.where(total > 0, np.maximum(power, 0) / nonzero(total), 1.0)  # A band without training is free.
        each_its_own = np.arange(len(self.derivative))
        return BandShapes(size[:, :, None] * shapes, shares**allowances.EVENING, each_its_own, np.zeros_like(size))
