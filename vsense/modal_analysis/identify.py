"""From measured responses to modes."""

from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from vsense.errors import InputError, UnworkableError
from vsense.modal_analysis.decomposition import decompose, pick_peaks
from vsense.modal_analysis.peaks import (
    HARMONIC_KURTOSIS,
    SURROUNDINGS,
    Peak,
    kurtosis,
    narrow_band,
    real_shape,
    stands_out,
)
from vsense.modal_analysis.subspace import poles_by_order, recurring
from vsense.settings import Interval, Positive, Settings, Unit
from vsense.signals.gaps import interpolate_gaps
from vsense.statespace.arrays import Array, nonzero

OVERSAMPLING = 5
"""Subspace identification works best at about this many samples per period of the band's top."""
WEAKEST = 1e-4
"""A motion with less than this share of its peak's variance is left out."""


class Peaks(NamedTuple):
    """The modes and harmonics that an identification finds, by rising frequency."""

    frequency: Array
    """(peaks,), in Hz."""
    damping_ratio: Array
    """(peaks,), as a share of the critical damping."""
    shapes: Array
    """Real, per unit of a modal displacement: (channels, peaks)."""
    size: Array
    """The standard deviation of that displacement."""
    kurtosis: Array
    """Of the motion near each peak: 3 for a mode in random motion, and 1.5 for a sine."""
    spectrum: Array
    """The frequency, then the first singular values of the channels' spectral matrix, each channel scaled."""
    further_frequency: Array
    """In Hz, those of the weaker motions around the peaks, which a model needs to explain every channel."""
    further_shapes: Array
    """Each times its displacement's standard deviation: (channels, motions)."""

    @property
    def harmonic(self) -> Array:
        """Whether each peak is taken for a harmonic, and not for a mode."""
        return self.kurtosis < HARMONIC_KURTOSIS


class ModalAnalysis(Settings):
    """Output-only identification. A peak whose amplitudes are distributed like a sine's is a harmonic.

    Example:
        >>> from scipy import signal
        >>> noise = np.random.default_rng(0).standard_normal(20_000)
        >>> sway = signal.lfilter(*signal.iirpeak(1.0, 25, fs=20), noise)  # A mode at 1 Hz.
        >>> peaks = ModalAnalysis(band=[0.5, 2.0]).identify(sway[:, None], dt=0.05)
        >>> peaks.frequency[~peaks.harmonic].round(1).tolist()
        [1.0]
    """

    method: Literal["decomposition", "subspace"] = "subspace"
    """Frequency-domain decomposition, or covariance-driven subspace identification."""
    band: Annotated[Interval | None, Unit("Hz")] = None
    """Where to look; by default everywhere."""
    resolution: Annotated[Positive | None, Unit("Hz")] = None
    """The spacing of the spectra's lines; by default 8 over the record's length."""
    prominence: Annotated[Positive, Unit("dB")] = 8.0
    """How far a peak of the decomposition must stand out."""
    order: Annotated[int, Field(ge=4, le=200)] = 30
    """The highest order of the subspace models."""
    block_rows: Annotated[int, Field(ge=3, le=500)] = 40
    """Half the number of lags that the subspace models are fitted to."""

    @model_validator(mode="after")
    def _band_rises(self) -> Self:
        if self.band and self.band[0] >= self.band[1]:
            raise InputError("a band needs a lower edge below its upper one", "band")
        return self

    def identify(self, signals: ArrayLike, dt: float, derivatives: ArrayLike | None = None) -> Peaks:
        """Find the modes and harmonics in a record.

        Args:
            signals: (samples, channels), in any units. NaN marks a gap.
            dt: The time between samples, in s.
            derivatives: For each channel, how often a displacement is differentiated in it: 0 for a displacement
                or a strain, 1 for a velocity, and 2, the default, for an acceleration.
        """
        channels = _Channels.of(signals, dt, derivatives)
        low, high = self.band or (0.0, 0.5 / dt)
        count = len(channels.values)
        decimation = max(1, int(1 / (OVERSAMPLING * high * dt))) if high else 1
        segment = round(1 / (self.resolution * dt)) if self.resolution else count // 8
        if not 16 <= segment <= count or count < 4 * self.block_rows * decimation:
            raise InputError(f"{count} samples are too few for this resolution and these block_rows")

        spectra = decompose(channels.values, dt, segment)
        if self.method == "decomposition":
            peaks = pick_peaks(spectra, self.prominence)
        else:
            peaks = self._subspace_peaks(channels, decimation)
        peaks = [peak for peak in peaks if low <= peak.frequency <= high]
        if not peaks:
            raise UnworkableError("no modes: the identification found no peak; widen its band or lengthen its record")

        frequencies = np.array([peak.frequency for peak in peaks])
        histories = [narrow_band(channels.values, dt, peak) for peak in peaks]
        shapes = np.array(
            [channels.as_displacement(real_shape(peak.shape / channels.phase), peak.frequency) for peak in peaks]
        )
        largest = np.abs(shapes).max(axis=1)
        in_band = (spectra.frequency >= low) & (spectra.frequency <= high)
        further_frequency, further_shapes = _weaker_motions(channels, frequencies, low, high)
        return Peaks(
            frequency=frequencies,
            damping_ratio=np.array([peak.damping_ratio for peak in peaks]),
            shapes=shapes.T / largest,
            size=np.std(histories, axis=1) * largest,
            kurtosis=np.array([kurtosis(history) for history in histories]),
            spectrum=np.column_stack([spectra.frequency, spectra.values[:, :3]])[in_band],
            further_frequency=further_frequency,
            further_shapes=further_shapes,
        )

    def _subspace_peaks(self, channels: "_Channels", decimation: int) -> list[Peak]:
        from scipy.signal import resample_poly

        decimated = resample_poly(channels.values, 1, decimation)
        poles = poles_by_order(decimated, channels.dt * decimation, self.block_rows, self.order)
        return [peak for peak in recurring(poles) if stands_out(channels.values, channels.dt, peak)]


class _Channels(NamedTuple):
    """Signals without gaps or means, each over its standard deviation `scale`."""

    values: Array
    dt: float
    scale: Array
    derivatives: Array

    @classmethod
    def of(cls, signals: ArrayLike, dt: float, derivatives: ArrayLike | None) -> "_Channels":
        columns = np.atleast_2d(np.array(signals, float).T)
        whole = interpolate_gaps(columns.T)
        scale = nonzero(whole.std(axis=0))
        orders = np.broadcast_to(2 if derivatives is None else derivatives, len(columns))
        return cls((whole - whole.mean(axis=0)) / scale, dt, scale, orders)

    @property
    def phase(self) -> Array:
        """The factor by which each channel's phase leads that of the displacement."""
        return np.asarray(1j**self.derivatives)

    def as_displacement(self, shape: Array, frequency: float) -> Array:
        """A real shape of the scaled channels, as the displacements that it stands for at this frequency."""
        return np.asarray(shape * self.scale / (2 * np.pi * frequency) ** self.derivatives)


def _weaker_motions(channels: _Channels, peaks: Array, low: float, high: float) -> tuple[Array, Array]:
    """Around each group of close peaks, the principal components after the first: their frequencies and shapes."""
    group_starts = np.flatnonzero(np.diff(np.log(peaks)) > SURROUNDINGS) + 1
    centres = np.array([group.mean() for group in np.split(peaks, group_starts)])
    count = len(channels.values)
    lines = np.fft.rfftfreq(count, channels.dt)
    spectrum = np.fft.rfft(channels.values, axis=0) / channels.phase * np.sqrt(2) / count
    nearest_group = np.abs(lines[:, None] - centres).argmin(axis=1)
    frequencies = []
    shapes = []
    for group, centre in enumerate(centres):
        own = spectrum[(nearest_group == group) & (lines > low) & (lines <= high)]
        variances, directions = np.linalg.eigh((own.conj().T @ own).real)
        for variance, direction in zip(variances[:-1], directions.T, strict=False):
            if variance > WEAKEST * variances[-1]:
                frequencies.append(centre)
                shapes.append(channels.as_displacement(np.sqrt(variance) * direction, centre))
    return np.array(frequencies), np.reshape(shapes, (len(shapes), len(channels.scale))).T
