"""Whether a record's sensors agree with each other, and if not, which is at fault and how."""

from typing import NamedTuple

import numpy as np
from scipy.fft import ifft, next_fast_len

from vsense.quality.allowances import CURED, MOST_LEFT, RIVAL, Limits
from vsense.quality.redundancy import Prediction, Redundancy
from vsense.quality.relations import Relations
from vsense.signals.band_spectra import band_spectra
from vsense.statespace.arrays import Array, nonzero

MOST_SUSPECTS = 8
"""Only this many channels, those that disagree most, are tried."""
LONGEST_DELAY = 0.25
"""As a share of the record."""
OVERSAMPLING = 16
"""Steps per period of the highest frequency at which delays are tried."""


class Suspect(NamedTuple):
    """A channel that reads `gain` times the truth, `delay` seconds late. A gain of NaN means any other fault."""

    channel: int
    """Its index among the sensors, followed by the known inputs."""
    gain: float
    delay: float
    remaining: float
    """The record's disagreement once this fault is undone, or the channel left out."""


class Agreement(NamedTuple):
    disagreement: Array
    """(channels,): how far each channel is from what the others imply, in units of what the model's error, the noise
    and the unknown loads can explain. It is seldom above 1 in a sound record, and NaN for too many gaps."""
    limits: Limits
    suspects: tuple[Suspect, ...] = ()
    """Faults that would each explain the disagreement alone, the likeliest first."""

    @property
    def worst(self) -> float:
        return float(np.fmax.reduce(self.disagreement))

    @property
    def sound(self) -> bool:
        return not self.suspects and not self.worst > self.limits.unexplained


def compare_sensors(relations: Relations, measurements: Array, known_inputs: Array, dt: float) -> Agreement:
    """Check each sensor and known input against the others. The estimator and its tuning play no part.

    Args:
        relations: How they should agree.
        measurements: (samples, sensors), with NaN in gaps.
        known_inputs: (samples, known inputs).
        dt: The time between samples, in s.
    """
    limits = relations.alarm_limits
    record = np.hstack([measurements, known_inputs])
    disagreement = np.full(record.shape[1], np.nan)
    spectra = band_spectra(record, dt, relations.derivative)
    if spectra is None:
        return Agreement(disagreement, limits)
    redundancy = Redundancy.of(relations, spectra)
    prediction = redundancy.predict()
    disagreement[spectra.channels] = prediction.disagreement
    if prediction.disagreement.max() <= limits.fault:
        return Agreement(disagreement, limits)
    return Agreement(disagreement, limits, _suspects(redundancy, prediction, limits))


def _suspects(redundancy: Redundancy, prediction: Prediction, limits: Limits) -> tuple[Suspect, ...]:
    worst = prediction.disagreement.max()
    tried = np.argsort(-prediction.disagreement)[:MOST_SUSPECTS].tolist()
    cured = min(MOST_LEFT, CURED * prediction.overall)
    found = [_best_correction(redundancy, prediction, channel) for channel in tried]
    # Leaving a channel out always helps a little, so it explains only what no correction does.
    if min(suspect.remaining for suspect in found) > cured and worst > limits.omission:
        found = [_omission(redundancy, channel) for channel in tried]
    found.sort(key=lambda suspect: suspect.remaining)
    return tuple(suspect for suspect in found if suspect.remaining <= min(cured, RIVAL * found[0].remaining + 0.1))


def _best_correction(redundancy: Redundancy, prediction: Prediction, channel: int) -> Suspect:
    """The simplest of a channel's possible faults that does about as well as any."""
    index = int(redundancy.spectra.channels[channel])
    trials = [
        Suspect(index, gain, delay, redundancy.corrected(channel, gain, delay).predict().overall)
        for gain, delay in _corrections(redundancy, prediction, channel)
    ]
    least = min((trial.remaining for trial in trials), default=np.inf)
    return next((trial for trial in trials if trial.remaining <= RIVAL * least), Suspect(index, np.nan, 0.0, np.inf))


def _corrections(redundancy: Redundancy, prediction: Prediction, channel: int) -> list[tuple[float, float]]:
    """Gains and delays that fit the channel to its prediction, from the peaks of their cross-correlation."""
    spectra = redundancy.spectra
    counts = np.diff(spectra.edges)
    predicted = (np.repeat(prediction.weights[:, channel], counts, axis=0) * spectra.lines).sum(axis=1)
    weight = prediction.importance[:, channel] / nonzero(prediction.power[:, channel]) / counts
    cross = np.repeat(weight, counts) * spectra.lines[:, channel] * predicted.conj()

    spacing = spectra.frequencies[1] - spectra.frequencies[0]
    first_line = round(spectra.frequencies[0] / spacing)
    size = next_fast_len(OVERSAMPLING * (first_line + len(cross)))
    delays = np.fft.fftfreq(size, spacing)
    gains = size * ifft(np.pad(cross, (first_line, 0)), size).real
    gains[np.abs(delays) * spacing > LONGEST_DELAY] = 0.0
    if not gains[0]:
        return []

    corrections = [(float(gains[0]), 0.0)]
    if gains[0] < 0:
        corrections.insert(0, (-1.0, 0.0))
    latest = np.argmax(gains)
    strongest = np.argmax(np.abs(gains))
    if latest:
        corrections.append((1.0, float(delays[latest])))
    if strongest:
        corrections.append((float(gains[strongest]), float(delays[strongest])))
    return corrections


def _omission(redundancy: Redundancy, channel: int) -> Suspect:
    alone = len(redundancy.spectra.channels) == 2
    remaining = 0.0 if alone else redundancy.without(channel).predict().overall
    return Suspect(int(redundancy.spectra.channels[channel]), np.nan, 0.0, remaining)
