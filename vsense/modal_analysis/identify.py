"""From measured responses to modes."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from vsense.errors import InputError, UnworkableError
from vsense.modal_analysis.decomposition import decompose, pick_peaks
from vsense.modal_analysis.peaks import HARMONIC_KURTOSIS, SURROUNDINGS, kurtosis, narrow_band, real_shape, stands_out
from vsense.modal_analysis.subspace import poles_by_order, recurring
from vsense.settings import Interval, Positive, Settings, Unit
from vsense.statespace.arrays import Array, interpolate_gaps, nonzero

OVERSAMPLING = 5
"""Subspace identification works best at about this many samples per period of the band's top."""
WEAKEST = 1e-4
"""A motion with less than this share of its peak's variance is left out."""


class Peaks(NamedTuple):
    """By rising frequency."""

    frequency: Array
    """Hz."""
    damping_ratio: Array
    shapes: Array
    """Real, per unit of a modal displacement: (channels, peaks)."""
    size: Array
    """The standard deviation of that displacement."""
    kurtosis: Array
    spectrum: Array
    """The frequency, then the first singular values of the channels' spectral matrix, each channel scaled."""
    further_frequency: Array
    """Hz. Of the weaker motions around the peaks, which a model needs if it is to explain every channel."""
    further_shapes: Array
    """Each times its displacement's standard deviation: (channels, motions)."""

    @property
    def harmonic(self) -> Array:
        return self.kurtosis < HARMONIC_KURTOSIS


class ModalAnalysis(Settings):
    """Output-only identification. A peak whose amplitudes are distributed like a sine's is a harmonic."""

    method: Literal["decomposition", "subspace"] = "subspace"
    """Frequency-domain decomposition, or covariance-driven subspace identification."""
    band: Annotated[Interval | None, Unit("Hz")] = None
    """Where to look; by default everywhere."""
    resolution: Annotated[Positive | None, Unit("Hz")] = None
    """Of the spectra; by default 8 over the record's length."""
    prominence: Annotated[Positive, Unit("dB")] = 8.0
    """How far a peak of the decomposition must stand out."""
    order: Annotated[int, Field(ge=4, le=200)] = 30
    """The highest order of the subspace models."""
    block_rows: Annotated[int, Field(ge=3, le=500)] = 40
    """Half the number of lags that they are fitted to."""

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.band and self.band[0] >= self.band[1]:
            raise InputError("a band needs a lower edge below its upper one", "band")
        return self

    def identify(self, signals: ArrayLike, dt: float, derivatives: ArrayLike | None = None) -> Peaks:
        """`signals` are (samples, channels). `derivatives` are 0 for a displacement or strain, and by default 2."""
        from scipy.signal import resample_poly

        y = np.column_stack([interpolate_gaps(column) for column in np.atleast_2d(np.array(signals, float).T)])
        order = np.broadcast_to(2 if derivatives is None else derivatives, y.shape[1])
        scale, (low, high) = nonzero(y.std(axis=0)), self.band or (0.0, 0.5 / dt)
        y, step = (y - y.mean(axis=0)) / scale, max(1, int(1 / (OVERSAMPLING * high * dt)) if high else 1)
        segment = round(1 / (self.resolution * dt)) if self.resolution else len(y) // 8
        if not 16 <= segment <= len(y) or len(y) < 4 * self.block_rows * step:
            raise InputError(f"{len(y)} samples are too few for this resolution and these block_rows")
        spectra = decompose(y, dt, segment)
        if self.method == "decomposition":
            peaks = pick_peaks(spectra, self.prominence)
        else:
            peaks = recurring(poles_by_order(resample_poly(y, 1, step), dt * step, self.block_rows, self.order))
            peaks = [peak for peak in peaks if stands_out(y, dt, peak)]
        if not (peaks := [peak for peak in peaks if low <= peak.frequency <= high]):
            raise UnworkableError("no modes: the identification found no peak; widen its band or lengthen its record")
        histories = [narrow_band(y, dt, peak) for peak in peaks]
        shapes = np.array([real_shape(p.shape / 1j**order) * scale / (2 * np.pi * p.frequency) ** order for p in peaks])
        size = np.abs(shapes).max(axis=1)
        shown = (spectra.frequency >= low) & (spectra.frequency <= high)
        return Peaks(
            np.array([peak.frequency for peak in peaks]),
            np.array([peak.damping_ratio for peak in peaks]),
            shapes.T / size,
            np.std(histories, axis=1) * size,
            np.array([kurtosis(history) for history in histories]),
            np.column_stack([spectra.frequency, spectra.values[:, :3]])[shown],
            *_further(y, dt, [peak.frequency for peak in peaks], (low, high), scale, order),
        )


def _further(
    y: Array, dt: float, peaks: list[float], band: tuple[float, float], scale: Array, order: Array
) -> tuple[Array, Array]:
    """Around each group of close peaks, the principal components after the first."""
    centres = np.array(
        [group.mean() for group in np.split(np.array(peaks), np.flatnonzero(np.diff(np.log(peaks)) > SURROUNDINGS) + 1)]
    )
    lines, spectrum = np.fft.rfftfreq(len(y), dt), np.fft.rfft(y, axis=0) / 1j**order * np.sqrt(2) / len(y)
    nearest = np.where((lines > band[0]) & (lines <= band[1]), np.abs(lines[:, None] - centres).argmin(axis=1), -1)
    frequencies, shapes = [], []
    for i, centre in enumerate(centres):
        variances, directions = np.linalg.eigh((spectrum[nearest == i].conj().T @ spectrum[nearest == i]).real)
        for variance, direction in zip(variances[:-1], directions.T, strict=False):
            if variance > WEAKEST * variances[-1]:
                frequencies.append(centre)
                shapes.append(np.sqrt(variance) * direction * scale / (2 * np.pi * centre) ** order)
    return np.array(frequencies), np.reshape(shapes, (len(shapes), len(scale))).T
