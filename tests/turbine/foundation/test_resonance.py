"""The frequency of an oscillator that scipy simulates, beside a rotor's harmonic."""

import numpy as np
import pytest
from scipy import signal

from vsense.turbine.foundation.resonance import Spectrum, strongest_peak

DT = 0.2
TIME = DT * np.arange(3000)
NO_ROTOR = np.empty(0)


def acceleration(load, frequency):
    omega = 2 * np.pi * frequency
    numerator, denominator, _ = signal.cont2discrete(([1, 0, 0], [1, 0.02 * omega, omega**2]), DT, "foh")
    return signal.lfilter(numerator[0], denominator, np.tile(load, 2))[len(load) :]


def spectrum(values):
    lines = np.fft.rfft(values * signal.windows.tukey(len(values), 0.1))
    return Spectrum(np.fft.rfftfreq(len(values), DT)[1:], np.abs(lines[1:]) ** 2)


def find_resonance(*arguments):
    peak = strongest_peak(*arguments)
    return peak and peak.resonance


def test_the_frequency_is_unbiased_and_its_error_is_honest():
    random = np.random.default_rng(0)
    deviations = []
    for frequency in random.uniform(0.18, 0.33, 30):
        found = find_resonance(spectrum(acceleration(random.standard_normal(3000), frequency)), (0.15, 0.4), NO_ROTOR)
        assert found.frequency == pytest.approx(frequency, rel=0.015)
        deviations.append(np.log(found.frequency / frequency) / found.error)
    assert abs(np.mean(deviations)) < 0.5
    assert 0.5 < np.std(deviations) < 1.5


def test_a_harmonic_that_is_higher_than_the_peak_is_passed_over():
    speeds = 0.11 + 0.001 * np.sin(TIME / 40)
    passing = 4 * np.sin(2 * np.pi * 3 * np.cumsum(speeds) * DT)
    shaken = spectrum(acceleration(np.random.default_rng(1).standard_normal(3000) + passing, 0.25))
    assert find_resonance(shaken, (0.15, 0.4), NO_ROTOR).frequency > 0.3
    assert find_resonance(shaken, (0.15, 0.4), speeds).frequency == pytest.approx(0.25, rel=0.01)


def test_noise_shows_no_resonance():
    noise = np.random.default_rng(2).standard_normal((10, 3000))
    assert not any(find_resonance(spectrum(each), (0.15, 0.4), NO_ROTOR) for each in noise)
