"""Predict each channel of a record from all the others, through their `Relations` alone.

In a band of frequencies the channels are y = H p + v. Nothing is assumed of the loads p but that each is no larger
than the other channels allow, so no tuning enters, and none can absorb a fault. Where the loads leave a channel open,
its prediction has a wide tolerance; at a resonance, where all loads give the same shape, it has a narrow one.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from vsense.quality.relations import BandShapes, Relations
from vsense.quality.settings import AgreementLimits
from vsense.signals.band_spectra import Spectra
from vsense.statespace.arrays import Array, nonzero


class Prediction(NamedTuple):
    """Of each channel from the others. All but `weights` are (bands, channels), in the channels' squared units."""

    weights: Array
    """(bands, channels, channels): a row gives one channel from the others."""
    power: Array
    """Of the prediction."""
    residual: Array
    """The power of the channel less its prediction."""
    tolerance: Array
    """The residual that the loads, the noise and the model's error can explain."""
    importance: Array
    """How much each band counts for a channel: more where the structure moves and the prediction is sharp.
    Each column sums to 1."""

    @property
    def disagreement(self) -> Array:
        """Each channel's residual over its tolerance, as amplitudes, in a mean that no single band can dominate."""
        return np.asarray(np.sqrt(np.expm1((self.importance * np.log1p(self.residual / self.tolerance)).sum(axis=0))))

    @property
    def overall(self) -> float:
        """The root mean square of the channels' disagreements."""
        return float(np.sqrt(np.mean(self.disagreement**2)))


@dataclass(frozen=True)
class Redundancy:
    """A record's channels beside the shapes that the loads give them."""

    spectra: Spectra
    allowed: BandShapes
    noise: Array
    """(bands, channels): the power of the channels' noise."""
    motion: Array
    """(bands, channels): turns a band's power into its part of the variance of the channel as it was measured."""
    floor_share: Array
    """(channels,): the share of `noise` that `least_noise` would make by itself."""
    limits: AgreementLimits

    @classmethod
    def of(cls, relations: Relations, spectra: Spectra, limits: AgreementLimits) -> Self:
        """`spectra` are those of the sensors, followed by the known inputs."""
        derivative = spectra.derivative
        noise = relations.noise[spectra.channels]
        floor = limits.least_noise * spectra.std
        noise = np.maximum(noise, floor)

        spacing = spectra.frequencies[1] - spectra.frequencies[0]
        lowest = spectra.frequencies[spectra.edges[:-1]] - spacing
        highest = spectra.frequencies[spectra.edges[1:] - 1] + spacing
        allowed = relations.shapes(lowest, highest, limits).of_channels(spectra.channels)

        gain = spectra.band_means(spectra.frequencies[:, None] ** (-2.0 * derivative))
        motion = np.diff(spectra.edges)[:, None] / gain
        return cls(spectra, allowed, gain * noise**2, motion, (floor / nonzero(noise)) ** 2, limits)

    def predict(self) -> Prediction:
        cross = self.spectra.cross()
        count = cross.shape[1]
        unit = np.eye(count)
        measured = cross.diagonal(0, 1, 2).real
        # From here on, each channel is in units of its own size in the band.
        size = np.sqrt(nonzero(np.maximum(measured, self.noise)))
        cross = cross / size[:, :, None] / size[:, None, :]
        allowed = self.allowed._replace(shapes=self.allowed.shapes / size[:, :, None])
        noise = self.noise / size**2

        weights = np.zeros_like(cross)
        variance = np.zeros_like(size)
        for channel, covariance in enumerate(_covariances(allowed, self.limits.load_margin)):
            others = np.flatnonzero(np.arange(count) != channel)
            floor = noise[:, others] + self.limits.shape_error**2
            weights[:, channel, others], variance[:, channel] = _regression(covariance, channel, others, floor)
        power = _power(weights, cross)
        residual = _power(unit - weights, cross)
        tolerance = nonzero(variance + noise + self.limits.shape_error**2 * power)

        signal = np.maximum(measured - self.noise, 0.0) * self.motion
        share = (signal / nonzero(signal.sum(axis=0))).mean(axis=1, keepdims=True)
        importance = share * power / tolerance
        return Prediction(
            weights * size[:, :, None] / size[:, None, :],
            power * size**2,
            residual * size**2,
            tolerance * size**2,
            importance / nonzero(importance.sum(axis=0)),
        )

    def corrected(self, channel: int, gain: float, delay: float) -> Self:
        """With one channel divided by `gain` and moved `delay` seconds earlier."""
        lines = self.spectra.lines.copy()
        lines[:, channel] *= np.exp(2j * np.pi * self.spectra.frequencies * delay) / gain
        # Noise that was stated as a share of the signal changes with it, and other noise does not.
        # The quietest band tells which of the two it is.
        stated = self.noise[:, channel]
        quietest = (self.spectra.band_means(np.abs(lines[:, channel]) ** 2) / nonzero(stated)).min()
        noise = self.noise.copy()
        noise[:, channel] *= max(np.median([1.0, gain**-2, quietest]), gain**-2 * self.floor_share[channel])
        return replace(self, spectra=self.spectra._replace(lines=lines), noise=noise)

    def without(self, channel: int) -> Self:
        kept = np.arange(len(self.spectra.channels)) != channel
        spectra = self.spectra.without(channel)
        return type(self)(
            spectra,
            self.allowed.of_channels(kept),
            self.noise[:, kept],
            self.motion[:, kept],
            self.floor_share[kept],
            self.limits,
        )


def _covariances(allowed: BandShapes, load_margin: float) -> Iterator[Array]:
    """For each channel, the covariance of all, (bands, channels, channels), under the loads that the others allow.

    Args:
        allowed: For channels of unit size.
        load_margin: A load may have this many times the variance that would explain the others by itself.
    """
    shapes, shares, loads, common_error = allowed
    count = shapes.shape[1]
    adjoint = shapes.conj().swapaxes(1, 2)
    load_power = np.abs(shapes) ** 2 @ (loads[:, None] == np.arange(loads.max(initial=-1) + 1))
    common = 1 + common_error[:, :, None] * common_error[:, None, :]
    for channel in range(count):
        seen = load_power[:, np.arange(count) != channel].mean(axis=1)
        # A load that the others do not see at all is bounded by rounding alone, and leaves the channel open.
        seen = nonzero(seen + np.finfo(float).eps * load_power[:, channel])
        variance = load_margin * shares / seen[:, loads]
        yield common * ((shapes * variance[:, None, :]) @ adjoint)


def _regression(covariance: Array, channel: int, others: Array, floor: Array) -> tuple[Array, Array]:
    """The best linear prediction of one channel from others: its weights, and its error's variance.

    Args:
        covariance: Of what the loads give the channels, (bands, channels, channels).
        channel: The index of the one that is predicted.
        others: Those of the rest.
        floor: The variance in each of those that no load explains, (bands, others).
    """
    among_others = covariance[:, others][:, :, others] + floor[:, :, None] * np.eye(len(others))
    shared = covariance[:, others, channel]
    weights = np.linalg.solve(among_others, shared[:, :, None])[:, :, 0].conj()
    unexplained = covariance[:, channel, channel] - (weights * shared).sum(axis=1)
    return weights, np.maximum(unexplained.real, 0.0)


def _power(rows: Array, cross: Array) -> Array:
    """The power of each row's combination of the channels: (bands, rows)."""
    return np.maximum(((rows @ cross) * rows.conj()).sum(axis=2).real, 0.0)
