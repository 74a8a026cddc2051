"""Whether a record's sensors agree with each other, and if not, which is at fault and how."""

from typing import NamedTuple

import numpy as np
from scipy.fft import ifft, next_fast_len

from vsense.quality.redundancy import Prediction, Redundancy
from vsense.quality.relations import Relations
from vsense.quality.settings import DEFAULT_LIMITS, AgreementLimits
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
    limits: AgreementLimits
    suspects: tuple[Suspect, ...] = ()
    """Faults that would each explain the disagreement alone, the likeliest first."""

    @property
    def worst(self) -> float:
        return float(np.fmax.reduce(self.disagreement))

    @property
    def sound(self) -> bool:
        return not self.suspects and not self.worst > self.limits.unexplained


def compare_sensors(
    relations: Relations,
    measurements: Array,
    known_inputs: Array,
    dt: float,
    limits: AgreementLimits = DEFAULT_LIMITS.agreement,
) -> Agreement:
    """Check each sensor and known input against the others. The estimator and its tuning play no part.

    Args:
        relations: How they should agree.
        measurements: (samples, sensors), with NaN in gaps.
        known_inputs: (samples, known inputs).
        dt: The time between samples, in s.
        limits: What is allowed, and when a channel is blamed.
    """
    record = np.hstack([measurements, known_inputs]) if known_inputs.size else measurements
    disagreement = np.full(record.shape[1], np.nan)
    spectra = band_spectra(record, dt, relations.derivative)
    if spectra is None:
        return Agreement(disagreement, limits)
    redundancy = Redundancy.of(relations, spectra, limits)
    prediction = redundancy.predict()
    disagreement[spectra.channels] = prediction.disagreement
    # Where any load may act, the allowances are seldom all used at once, so a fault is believed well within them.
    fault = limits.given_fault if relations.loads_given else limits.fault
    if prediction.disagreement.max() <= fault:
        return Agreement(disagreement, limits)

    suspects = _suspects(redundancy, prediction, limits.given_omission if relations.loads_given else limits.omission)
    for suspect in suspects:
        if _may_be_the_stiffness(suspect, relations, limits):
            column = spectra.channels.tolist().index(suspect.channel)
            disagreement[spectra.channels] = redundancy.corrected(column, suspect.gain, 0.0).predict().disagreement
            return Agreement(disagreement, limits)
    return Agreement(disagreement, limits, suspects)


def _may_be_the_stiffness(suspect: Suspect, relations: Relations, limits: AgreementLimits) -> bool:
    """Whether a soft or a stiff place, such as a storey or a crack, would make a sound gauge read as this one does.

    A gauge reads the force over the stiffness there, which may be as wrong as that of the whole structure.
    """
    softest = (1 - limits.frequency_error) ** 2
    stiffest = (1 + limits.frequency_error) ** 2
    is_plausible = 1 / stiffest <= suspect.gain <= 1 / softest
    return bool(relations.follows_stiffness[suspect.channel] and is_plausible and not suspect.delay)


def _suspects(redundancy: Redundancy, prediction: Prediction, omission_limit: float) -> tuple[Suspect, ...]:
    limits = redundancy.limits
    worst = prediction.disagreement.max()
    tried = np.argsort(-prediction.disagreement)[:MOST_SUSPECTS].tolist()
    cured = min(limits.most_left, limits.cured * prediction.overall)
    found = [_best_correction(redundancy, prediction, channel) for channel in tried]
    # Leaving a channel out always helps a little, so it explains only what no correction does.
    if min(suspect.remaining for suspect in found) > cured and worst > omission_limit:
        found = [_omission(redundancy, channel) for channel in tried]
    found.sort(key=lambda suspect: suspect.remaining)
    most_remaining = min(cured, limits.rival * found[0].remaining + 0.1)
    return tuple(suspect for suspect in found if suspect.remaining <= most_remaining)


def _best_correction(redundancy: Redundancy, prediction: Prediction, channel: int) -> Suspect:
    """The simplest of a channel's possible faults that does about as well as any."""
    index = int(redundancy.spectra.channels[channel])
    trials = [
        Suspect(index, gain, delay, redundancy.corrected(channel, gain, delay).predict().overall)
        for gain, delay in _corrections(redundancy, prediction, channel)
    ]
    least = min((trial.remaining for trial in trials), default=np.inf)
    as_good = (trial for trial in trials if trial.remaining <= redundancy.limits.rival * least)
    return next(as_good, Suspect(index, np.nan, 0.0, np.inf))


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
