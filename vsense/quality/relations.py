"""How a record's channels should move together: as the model says, or as they did in the training records.

The channels are the sensors, followed by the known inputs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from vsense.quality.settings import AgreementLimits
from vsense.signals.band_spectra import band_spectra
from vsense.statespace.arrays import Array, factor, nonzero
from vsense.statespace.modal_loads import ModalLoads
from vsense.statespace.model import Model
from vsense.statespace.response import resolvent

POINTS = 5
"""Frequencies per band at which the model is evaluated."""
SMOOTH_SLOPE = -1.0
LOCAL_SLOPE = 0.5
"""A random load's force on a mode goes with this power of the mode's frequency."""
FIELD_DAMPING = 0.02
"""The damping ratio of the modes under these loads. It only sets how far one mode outweighs the others."""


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
    def loads_given(self) -> bool:
        """Whether only certain loads can act. Otherwise any may, and the model may be as wrong as a real one is."""

    @property
    def follows_stiffness(self) -> Array:
        """(channels,): True for a gauge that a wrong stiffness at its own place would scale, and it alone."""

    def shapes(self, lowest: Array, highest: Array, limits: AgreementLimits) -> BandShapes:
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
    def loads_given(self) -> bool:
        return self.modal is None

    @property
    def follows_stiffness(self) -> Array:
        follows = np.zeros(len(self.derivative), bool)
        if self.modal is not None:
            follows[: self.model.sensor_count] = ~self.modal.is_force
        return np.asarray(follows & (self.derivative == 0))

    def shapes(self, lowest: Array, highest: Array, limits: AgreementLimits) -> BandShapes:
        widening = 1 + (limits.frequency_error if self.modal else limits.given_frequency_error)
        points = np.geomspace(lowest / widening, highest * widening, POINTS, axis=1).ravel()
        named = self._response(points)
        unnamed = self._unnamed_loads(points, limits)
        response = np.concatenate([named, *(load.response for load in unnamed)], axis=2)
        response = response / (points[:, None] ** self.derivative)[..., None]
        by_point = response.reshape(len(lowest), POINTS, *response.shape[1:]).swapaxes(0, 1)
        shapes = np.concatenate(list(by_point), axis=2)

        parts = [1] * named.shape[2] + [load.response.shape[2] for load in unnamed]
        shares = np.array([1.0] * named.shape[2] + [load.share for load in unnamed])
        loads = np.repeat(np.arange(POINTS * len(parts)), np.array(parts * POINTS, int))
        shares = np.tile(shares / POINTS, (len(lowest), POINTS))[:, loads]
        return BandShapes(shapes, shares, loads, self._accelerometer_error(np.sqrt(lowest * highest), limits))

    def _unnamed_loads(self, frequencies: Array, limits: AgreementLimits) -> list[Load]:
        """Random loads over the whole structure, and the motion of the ground."""
        modal = self.modal
        if modal is None:
            return []
        by_mode = modal.response(np.full(len(modal.omega), FIELD_DAMPING), frequencies)
        loads = [
            Load(by_mode * modal.omega**SMOOTH_SLOPE, limits.smooth),
            Load(by_mode * modal.omega**LOCAL_SLOPE, limits.local),
        ]

        by_ground = modal.ground - by_mode @ modal.participation
        by_support = np.tile(limits.support_spread * np.diag(modal.ground), (len(frequencies), 1, 1))
        loads.append(Load(np.dstack([by_ground, by_support]), limits.ground))
        known_inputs = ((0, 0), (0, self.model.known.size), (0, 0))
        return [Load(np.pad(response, known_inputs), share) for response, share in loads]

    def _accelerometer_error(self, frequencies: Array, limits: AgreementLimits) -> Array:
        """The share by which a soft support and their filters change all accelerometers: (frequencies, channels)."""
        if self.modal is None:
            return np.zeros((len(frequencies), len(self.derivative)))
        omega = 2 * np.pi * frequencies
        high_pass = np.minimum(limits.high_pass * self.modal.omega[0] / omega, 1.0)
        low_pass = limits.lag * self.model.dt * omega
        return np.outer(np.sqrt(limits.support_error**2 + high_pass**2 + low_pass**2), self.derivative == 2)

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
    edges: Array
    """(bands, 2): the lowest and the highest frequency, in Hz, of each band of each training record."""
    cross: Array
    """(bands, channels, channels): its cross-spectral matrix, summed over its lines."""

    @classmethod
    def of(cls, records: Sequence[Array], dt: float, derivative: Array, noise: Array) -> Self:
        """Learn from records (samples, channels) with the step `dt`. One that lacks a channel is passed over."""
        count = len(derivative)
        edges = [np.zeros((0, 2))]
        cross = [np.zeros((0, count, count))]
        for record in records:
            spectra = band_spectra(record, dt, derivative)
            if spectra is not None and len(spectra.channels) == count:
                edges.append(spectra.frequencies[np.column_stack([spectra.edges[:-1], spectra.edges[1:] - 1])])
                cross.append(spectra.cross() * np.diff(spectra.edges)[:, None, None])
        return cls(derivative, noise, np.concatenate(edges), np.concatenate(cross))

    @property
    def loads_given(self) -> bool:
        return True

    @property
    def follows_stiffness(self) -> Array:
        """None does, since the training has seen the structure as it is."""
        return np.zeros(len(self.derivative), bool)

    def shapes(self, lowest: Array, highest: Array, limits: AgreementLimits) -> BandShapes:
        widening = 1 + limits.given_frequency_error
        lower, upper = self.edges.T
        overlaps = (lower <= highest[:, None] * widening) & (upper >= lowest[:, None] / widening)
        cross = np.tensordot(overlaps.astype(float), self.cross, axes=1)
        size = np.sqrt(nonzero(cross.diagonal(0, 1, 2).real))
        power, shapes = np.linalg.eigh(cross / size[:, :, None] / size[:, None, :])
        total = power.sum(axis=1, keepdims=True)
        shares = np.where(total > 0, np.maximum(power, 0) / nonzero(total), 1.0)  # A band without training is free.
        each_its_own = np.arange(len(self.derivative))
        return BandShapes(size[:, :, None] * shapes, shares**limits.evening, each_its_own, np.zeros_like(size))
