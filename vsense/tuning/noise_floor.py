"""A sensor's noise, where the study does not give it, for the filters that tune no spectrum."""

import numpy as np

from vsense.signals.gaps import interpolate_gaps
from vsense.signals.spectra import windowed_spectrum
from vsense.statespace.arrays import Array, deviations
from vsense.statespace.model import Model

BANDS = 16
QUIETEST = 0.1
"""The noise is taken as no less than this share of the first guess, since a filtered record shows no floor."""


def with_noise_from_spectra(model: Model, y: Array) -> Model:
    """The model in which each unknown noise is white at the level of its sensor's quietest frequency bands."""
    guess = deviations(model.measurement_covariance)
    ratios = np.ones(len(guess))
    for sensor in np.flatnonzero(model.errors.noise_unknown):
        if np.count_nonzero(~np.isnan(y[:, sensor])) >= BANDS**2:
            ratios[sensor] = max(QUIETEST, noise_floor(y[:, sensor]) / guess[sensor])
    return with_known_noise(model, model.measurement_covariance * np.outer(ratios, ratios))


def with_known_noise(model: Model, covariance: Array) -> Model:
    """The model with this covariance (m, m) of the sensors' noise, none of which is left to tuning."""
    errors = model.errors._replace(noise_unknown=np.zeros(model.sensor_count, bool))
    return model.changed(measurement_covariance=covariance, sensor_errors=errors)


def noise_floor(history: Array) -> float:
    """The standard deviation of white noise as strong as the quietest quarter of a history's spectrum."""
    window = np.hanning(len(history))
    filled = interpolate_gaps(history)
    seen_share = np.average(~np.isnan(history), weights=window**2)  # A bridged gap holds no noise.
    power = np.abs(windowed_spectrum(filled - filled.mean(), window)[1:]) ** 2 / seen_share
    levels = np.sort([band.mean() for band in np.array_split(power, BANDS)])
    return float(np.sqrt(levels[: BANDS // 4].mean()))
