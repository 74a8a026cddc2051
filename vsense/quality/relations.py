"""How a record's channels should move together: as the model says, or as they did in the training records.

The channels are the sensors, followed by the known inputs.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np

from vsense.signals.band_spectra import band_spectra
from vsense.statespace.arrays import Array, factor, nonzero
from vsense.statespace.model import Model
from vsense.statespace.response import resolvent

POINTS = 5
"""Frequencies per band at which the model is evaluated."""
EVENING = 0.5
"""A shape that had the share s of a band's power in the training may now have s to this power. Other loads
favour other shapes, so 1 would blame sound sensors; 0 would allow any shape, a reversed sensor's too."""


class BandShapes(NamedTuple):
    """The shapes in which the channels may move within some bands."""

    shapes: Array
    """(bands, channels, shapes), complex and of any size. As in `Spectra`, each channel is divided by the frequency to
    the power of its `derivative`."""
    shares: Array
    """(bands, shapes): how much of the channels' power each may have."""


class Relations(Protocol):
    """The shapes in which loads can move the channels."""

    @property
    def derivative(self) -> Array:
        """(channels,): 1 for a velocity, 2 for an acceleration, else 0."""

    @property
    def noise(self) -> Array:
        """(channels,): the standard deviation of each one's noise."""

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        """For the bands between these frequencies, (bands,) each, in Hz."""


@dataclass(frozen=True)
class ModelRelations:
    """The shapes are the responses to each of the model's loads, at several frequencies of each band."""

    model: Model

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

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        points = np.geomspace(lowest, highest, POINTS, axis=1).ravel()
        response = self._response(points) / (points[:, None] ** self.derivative)[..., None]
        by_point = response.reshape(len(lowest), POINTS, *response.shape[1:]).swapaxes(0, 1)
        shapes = np.concatenate(list(by_point), axis=2)
        return BandShapes(shapes, np.full((len(lowest), shapes.shape[2]), 1 / POINTS))

    def _response(self, frequencies: Array) -> Array:
        """From each load to the sensors, then to the known inputs themselves: (frequencies, channels, loads)."""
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

    def shapes(self, lowest: Array, highest: Array) -> BandShapes:
        overlaps = (self.limits[:, 0] <= highest[:, None]) & (self.limits[:, 1] >= lowest[:, None])
        cross = np.tensordot(overlaps.astype(float), self.cross, axes=1)
        size = np.sqrt(nonzero(cross.diagonal(0, 1, 2).real))
        power, shapes = np.linalg.eigh(cross / size[:, :, None] / size[:, None, :])
        total = power.sum(axis=1, keepdims=True)
        shares = np.where(total > 0, np.maximum(power, 0) / nonzero(total), 1.0)  # A band without training is free.
        return BandShapes(size[:, :, None] * shapes, shares**EVENING)
