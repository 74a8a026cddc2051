"""Spectra against scipy.signal and Parseval's theorem; gaps and runs against plain loops."""

from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from vsense.signals.band_spectra import band_spectra
from vsense.signals.gaps import bridge_gaps, interpolate_gaps, long_gaps
from vsense.signals.runs import longest_stretch, stretches, within_stretches
from vsense.signals.spectra import cross_density, power_density, tukey, windowed_spectrum


@pytest.mark.parametrize("ramp", [0, 7, 12.5, 50])
def test_the_window_is_scipys_at_the_middles_of_the_samples(ramp):
    assert_allclose(tukey(100, ramp), signal.windows.tukey(201, ramp / 50)[1::2], atol=1e-14)


@pytest.mark.parametrize("window", [None, tukey(20_000, 300)])
def test_white_noise_has_its_variance_at_every_line(window):
    noise = np.random.default_rng(0).normal(size=(20_000, 2)) * [1.0, 30.0]
    power = np.abs(windowed_spectrum(noise, window, 2**15)) ** 2
    assert_allclose(power.mean(axis=0), [1.0, 900.0], rtol=0.04)


def test_a_sines_density_sums_to_its_variance_at_its_frequency():
    sine = 3.0 + 2.0 * np.sin(2 * np.pi * 5.0 * 0.01 * np.arange(4000))
    frequencies, density = power_density(sine, 0.01, 400)
    assert frequencies[density.argmax()] == pytest.approx(5.0)
    assert density.sum() * frequencies[1] == pytest.approx(2.0)


def test_the_cross_density_is_scipys():
    values = np.random.default_rng(1).normal(size=(1000, 2))
    frequencies, density = cross_density(values, 0.1, 128)
    lines, expected = signal.csd(values[:, 1], values[:, 0], 10.0, nperseg=128, noverlap=96, detrend=False)
    assert_allclose(frequencies, lines)
    assert_allclose(density[1:-1, 0, 1], expected[1:-1])


def test_gaps_are_bridged_in_each_channel():
    values = np.array([[np.nan, 1.0, np.nan, 3.0, np.nan], np.full(5, np.nan)]).T
    assert_array_equal(interpolate_gaps(values).T, [[1, 1, 2, 3, 3], [0, 0, 0, 0, 0]])


@pytest.mark.parametrize("seed", range(10))
def test_runs_and_long_gaps_agree_with_a_loop(seed):
    missing = np.random.default_rng(seed).random(60) < seed / 9
    groups = [list(group) for _, group in groupby(missing)]
    lengths = [len(group) for group in groups if group[0]]
    in_long_gap = [value and len(group) > 2 for group in groups for value in group]
    assert np.diff(stretches(missing)).ravel().tolist() == lengths
    assert missing[longest_stretch(missing)].tolist() == [True] * max(lengths, default=0)
    assert long_gaps(missing[:, None], 2).ravel().tolist() == in_long_gap


def test_a_bridge_follows_the_vibration_and_knows_its_error():
    random = np.random.default_rng(0)
    truth = signal.lfilter([1], [1, -1.8, 0.99], random.standard_normal((6000, 2)), axis=0)
    values = truth.copy()
    values[np.arange(6000) % 200 >= 192] = np.nan
    bridged = bridge_gaps(values)
    gaps = np.isnan(values)
    error = (bridged.values - truth)[gaps]
    assert error.std() < 0.3 * (interpolate_gaps(values) - truth)[gaps].std()
    assert np.std(error / np.sqrt(bridged.variance[gaps])) == pytest.approx(1, abs=0.2)
    assert_array_equal(bridged.values[~gaps], truth[~gaps])


def test_runs_give_back_their_rows():
    random = np.random.default_rng(0)
    for share in 0.0, 0.1, 0.5, 0.9, 1.0:
        rows = random.random(40) < share
        assert_array_equal(within_stretches(stretches(rows), 40), rows, strict=True)


def test_band_spectra_are_those_of_the_integrated_channels_without_their_cubics():
    record = np.random.default_rng(0).normal(size=(1000, 3))
    record[400:420, 1] = np.nan
    spectra = band_spectra(record, 0.01, np.arange(3))
    window = np.concatenate([tukey(400, 40), np.zeros(20), tukey(580, 58)])
    for times, channel in enumerate(record.T):
        integrated = np.zeros(1000)
        for rows in np.arange(400), np.arange(420, 1000):
            sums = signal.lfilter([1], np.poly(np.ones(times)), channel[rows] - channel[rows].mean())
            integrated[rows] = sums - np.polynomial.Polynomial.fit(rows, sums, 3)(rows)
        exact = (1 - np.exp(-0.02j * np.pi * spectra.frequencies)) / spectra.frequencies
        expected = np.fft.rfft(integrated * window)[3:300] * exact**times / np.linalg.norm(window)
        assert_allclose(spectra.lines[:, times], expected, rtol=1e-6)
