"""Predict each channel of a record from all the others, through their `Relations` alone.

In a band of frequencies the channels are y = H p + v. Nothing is assumed of the loads p but that each is no larger
than the other channels allow, so no tuning enters, and none can absorb a fault. Where the loads leave a channel open,
its prediction has a wide tolerance; at a resonance, where all loads give the same shape, it has a narrow one.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from vsense.quality.relations import Relations
from vsense.signals.band_spectra import Spectra
from vsense.statespace.arrays import Array, nonzero

SHAPE_ERROR = 0.1
"""The share by which the model may be wrong on any one channel."""
FREQUENCY_ERROR = 0.08
"""The share by which its natural frequencies may be wrong."""
LEAST_NOISE = 0.04
"""The share of a channel's signal that counts as white noise, however little is stated. Aliasing and leakage are
such noise, and they matter where an accelerometer reads next to nothing."""
LOAD_MARGIN = 2.0
"""Each load may have this many times the variance that would explain the other channels by itself."""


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
    shapes: Array
    """(bands, channels, shapes): the response to each load at several frequencies in and around each band."""
    shares: Array
    """(bands, shapes): how much of the channels' power each shape may have."""
    noise: Array
    """(bands, channels): the power of the channels' noise."""
    motion: Array
    """(bands, channels): turns a band's power into its part of the variance of the channel as it was measured."""
    floor_share: Array
    """(channels,): the share of `noise` that `LEAST_NOISE` would make by itself."""

    @classmethod
    def of(cls, relations: Relations, spectra: Spectra) -> Self:
        """`spectra` are those of the sensors, followed by the known inputs."""
        derivative = spectra.derivative
        noise = relations.noise[spectra.channels]
        floor = LEAST_NOISE * spectra.std
        noise = np.maximum(noise, floor)

        spacing = spectra.frequencies[1] - spectra.frequencies[0]
        lowest = (spectra.frequencies[spectra.edges[:-1]] - spacing) / (1 + FREQUENCY_ERROR)
        highest = (spectra.frequencies[spectra.edges[1:] - 1] + spacing) * (1 + FREQUENCY_ERROR)
        shapes, shares = relations.shapes(lowest, highest)

        gain = spectra.band_means(spectra.frequencies[:, None] ** (-2.0 * derivative))
        motion = np.diff(spectra.edges)[:, None] / gain
        return cls(spectra, shapes[:, spectra.channels], shares, gain * noise**2, motion, (floor / nonzero(noise)) ** 2)

    def predict(self) -> Prediction:
        cross = self.spectra.cross()
        count = cross.shape[1]
        unit = np.eye(count)
        measured = cross.diagonal(0, 1, 2).real
        # From here on, each channel is in units of its own size in the band.
        size = np.sqrt(nonzero(np.maximum(measured, self.noise)))
        cross = cross / size[:, :, None] / size[:, None, :]
        shapes = self.shapes / size[:, :, None]
        noise = self.noise / size**2

        weights = np.zeros_like(cross)
        variance = np.zeros_like(size)
        for channel in range(count):
            others = np.flatnonzero(np.arange(count) != channel)
            weights[:, channel, others], variance[:, channel] = _regression(
                shapes[:, channel], shapes[:, others], self.shares, noise[:, others] + SHAPE_ERROR**2
            )
        power = _power(weights, cross)
        residual = _power(unit - weights, cross)
        tolerance = nonzero(variance + noise + SHAPE_ERROR**2 * power)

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
            self.shapes[:, kept],
            self.shares,
            self.noise[:, kept],
            self.motion[:, kept],
            self.floor_share[kept],
        )


def _regression(own: Array, others: Array, shares: Array, floor: Array) -> tuple[Array, Array]:
    """The best linear prediction of one channel from others of unit size: its weights, and its error's variance.

    Args:
        own: The channel's response to each load, (bands, shapes).
        others: That of the other channels, (bands, others, shapes).
        shares: How much of their power each load may have, (bands, shapes).
        floor: The variance in each of those that no load explains, (bands, others).
    """
    seen = (np.abs(others) ** 2).mean(axis=1)
    # A load that the others do not see at all is bounded by rounding alone, and leaves the channel open.
    load = np.sqrt(LOAD_MARGIN * shares / nonzero(seen + np.finfo(float).eps * np.abs(own) ** 2))
    own = own * load
    others = others * load[:, None, :]
    covariance = others @ others.conj().swapaxes(1, 2) + floor[:, :, None] * np.eye(floor.shape[1])
    weights = np.linalg.solve(covariance, others @ own.conj()[:, :, None])[:, :, 0].conj()
    unexplained = own - (weights[:, None, :] @ others)[:, 0]
    return weights, (np.abs(unexplained) ** 2).sum(axis=1) + (np.abs(weights) ** 2 * floor).sum(axis=1)


def _power(rows: Array, cross: Array) -> Array:
    """The power of each row's combination of the channels: (bands, rows)."""
    return np.maximum(((rows @ cross) * rows.conj()).sum(axis=2).real, 0.0)
