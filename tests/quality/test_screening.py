"""Screening finds what is no measurement, and leaves real events alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from vsense.quality.screening import Trace, likely_markers, screen

DT = 0.01
COUNT = 3000


def response(force, frequency=2.0, damping=0.02):
    """The displacement and the acceleration of a unit mass."""
    omega = 2 * np.pi * frequency
    pole = np.exp((-damping + 1j) * omega * DT)
    displacement = lfilter([0, DT**2], [1, -2 * pole.real, abs(pole) ** 2], force)
    return np.array([displacement, force - omega**2 * displacement])


def ambient(seed=0, extra=0.0, envelope=1.0):
    random = np.random.default_rng(seed)
    force = lfilter([0.02], np.poly([0.9, 0.9]), random.standard_normal(COUNT))
    clean = response(force * envelope + extra)
    return clean + 0.005 * clean.std(axis=1, keepdims=True) * random.standard_normal(clean.shape)


def screened(channels, role="sensor", **options):
    gauge, accel = channels
    return screen([Trace("gauge", role, gauge, DT), Trace("accel", "sensor", accel, DT)], **options)


def spoil(gauge, fault):
    """Changes `gauge`, and returns the rows that are no longer measurements."""
    rows = np.zeros(COUNT, bool)
    if fault == "clipped":
        limit = np.quantile(np.abs(gauge), 0.95)
        rows = np.abs(gauge) >= limit
        np.clip(gauge, -limit, limit, out=gauge)
        return rows
    size = gauge.std()
    where, values = {
        "marker": (np.r_[700:760, 1500], -9999.0),
        "fill": (np.r_[5], 9.96921e36),
        "spikes": (np.r_[0, 400, 1200, 2999], size * np.array([20, -20, 8, 20])),
        "burst": (np.r_[900:904], size * np.array([15, 22, 18, 16])),
        "frozen": (np.r_[1000:1100], gauge[1000]),
        "frozen start": (np.r_[:1000], 0.0),
        "constant": (np.r_[:COUNT], 0.25),
        "dead": (np.r_[1500:COUNT], 0.005 * size * np.random.default_rng(1).standard_normal(1500)),
    }[fault]
    rows[where] = True
    gauge[where] = values
    return rows


FAULTS = ["marker", "fill", "spikes", "burst", "frozen", "frozen start", "constant", "dead", "clipped"]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_becomes_a_gap_and_is_reported(fault):
    channels = ambient()
    rows = spoil(channels[0], fault)
    (gauge, accel), warnings = screened(channels)
    assert np.isnan(gauge[rows]).all()
    assert np.isnan(gauge[~rows]).sum() <= 2
    np.testing.assert_array_equal(accel, channels[1])
    assert len(warnings) == 1
    assert warnings[0].severity == "repaired"
    assert "'gauge'" in str(warnings[0])


@given(st.sampled_from(FAULTS[2:]), st.integers(-40, 40), st.booleans())
def test_the_unit_and_sign_change_nothing(fault, power, reversed_sign):
    channels = ambient()
    spoil(channels[0], fault)
    scaled = channels * 2.0**power * (-1 if reversed_sign else 1)
    np.testing.assert_array_equal(np.isnan(screened(scaled).values), np.isnan(screened(channels).values))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("event", ["none", "blow", "wide blow", "step", "stop", "quake"])
@pytest.mark.parametrize("levels", [None, 200, 20])
def test_real_events_and_coarse_loggers_are_no_faults(event, seed, levels):
    time = np.arange(COUNT)
    extra = {"blow": 50.0 * (time == 1500), "wide blow": 30.0 * (abs(time - 1500) < 2), "step": 5.0 * (time > 1500)}
    envelope = {"stop": time < 800, "quake": 0.001 + (abs(time - 1500) < 200)}
    channels = ambient(seed, extra.get(event, 0.0), envelope.get(event, 1.0))
    if levels:
        step = np.ptp(channels, axis=1, keepdims=True) / levels
        channels = np.round(channels / step) * step
    assert screened(channels).findings == []


def test_a_noise_free_blow_from_rest_is_no_fault_even_in_the_hammers_own_channel():
    force = 100.0 * (np.arange(COUNT) == 500) + 30.0 * (np.arange(COUNT) == 2000)
    gauge, accel = response(force)
    traces = [Trace("gauge", "sensor", gauge, DT), Trace("accel", "sensor", accel, DT), Trace("f", "input", force, DT)]
    assert screen(traces).findings == []


@pytest.mark.parametrize("digits", [3, 6, 16])
@pytest.mark.parametrize("count", [600, 1200, 5000])
def test_a_signal_that_repeats_exactly_is_not_clipped(digits, count):
    phase = 2 * np.pi * np.arange(count) / 20
    wave = np.round(np.sin(1.3 * phase) + 0.3 * np.sin(2.9 * phase), digits)
    assert screened([wave, np.round(np.sin(0.4 * phase), digits)]).findings == []


def test_a_blow_whose_ringing_takes_time_to_rise_above_the_noise_is_no_spike():
    channels = response(100.0 * (np.arange(COUNT) == 500), frequency=0.15)
    channels += [[0.1], [0.1]] * np.random.default_rng(0).standard_normal(channels.shape)
    assert screened(channels).findings == []


def test_interference_in_all_channels_at_once_is_no_blow():
    channels = ambient()
    channels[:, 1000] += 20 * channels.std(axis=1)
    assert np.isnan(screened(channels).values)[:, 1000].all()


def test_a_reference_is_reported_and_left_as_it_is():
    channels = ambient()
    spoil(channels[0], "marker")
    values, (warning,) = screened(channels, "reference")
    assert values[0].min() == -9999
    assert warning.severity != "repaired"


@pytest.mark.parametrize(("fault", "repaired"), [("burst", True), ("marker", False)])
def test_a_known_input_is_bridged_which_mends_a_short_fault_only(fault, repaired):
    channels = ambient()
    peak = np.abs(channels[0]).max()
    spoil(channels[0], fault)
    values, (warning,) = screened(channels, "input")
    assert np.abs(values[0]).max() <= peak
    assert (warning.severity == "repaired") == repaired


def test_a_block_reports_only_its_own_faults():
    channels = ambient()
    spoil(channels[0], "burst")
    assert "from 9 to 9.03 s" in str(screened(channels, own=(5.0, 10.0)).findings[0])
    assert screened(channels, own=(10.0, 20.0)).findings == []


def test_a_true_extreme_that_looks_like_a_marker_is_kept():
    wave = np.sin(0.05 * np.arange(1000))
    assert likely_markers(np.round(9999 * wave)) == []
    assert likely_markers(np.append(np.round(100 * wave), -7999))[0].startswith("The value -7999 ")


@given(st.lists(st.sampled_from([np.nan, 0.0, 1.0, -9999.0, 2.5, 1e6]), max_size=150), st.integers(1, 9))
def test_any_channel_can_be_screened_and_only_loses_samples(values, repeats):
    values = np.repeat(np.array(values, float), repeats)
    kept = screened([values, values[::-1]]).values[0]
    assert ((kept == values) | np.isnan(kept)).all()


def test_a_sensor_that_dies_in_a_calm_spell_is_found_when_it_misses_a_gust():
    envelope = np.full(COUNT, 1e-3)
    envelope[:200] = 1.0
    envelope[2400:] = 1.0
    channels = response(envelope * np.random.default_rng(0).standard_normal(COUNT), damping=0.1)
    noise = 0.02 * channels.std(axis=1, keepdims=True) * np.random.default_rng(1).standard_normal(channels.shape)
    assert screened(channels + noise).findings == []
    channels[0, 1500:] = 0.0
    (gauge, _), (warning,) = screened(channels + noise)
    assert "'gauge' is dead" in str(warning)
    assert np.isnan(gauge[1500:]).all()


@pytest.mark.parametrize("is_real", [False, True])
def test_a_jump_in_a_gauge_is_a_doubt_unless_the_structure_feels_it(is_real):
    step = np.arange(COUNT) >= 1500
    gauge, accel = ambient(extra=30.0 * step * is_real)
    gauge += 3 * gauge.std() * step  # A gauge beside a load follows it at once.
    warnings = screen([Trace("gauge", "sensor", gauge, DT, unit="m"), Trace("accel", "sensor", accel, DT)]).findings
    assert len(warnings) == (0 if is_real else 1)
    if not is_real:
        assert "'gauge' jumps to another level at 15 s" in str(warnings[0])
        assert warnings[0].severity != "repaired"


@pytest.mark.parametrize("seed", range(3))
def test_an_idle_gauge_may_repeat_a_value_and_flicker_by_a_few_counts(seed):
    random = np.random.default_rng(seed)
    counts = random.integers(-6, 7, (2, COUNT)) * (random.random((2, COUNT)) < 0.4)
    counts[:, 1000:1100] = 0
    counts[0, 1050] = 9
    assert screened(108.0 + 0.1 * counts).findings == []


def test_blurred_single_counts_before_an_earthquake_are_no_spikes():
    channels = ambient(envelope=np.arange(COUNT) > 1500)
    channels[:, :1500] = 1e-6 * np.sin(0.01 * np.arange(1500))
    for row in 200, 500, 900:
        channels[1, row : row + 3] += 0.03 * channels[1].std() * np.array([-0.2, 1.0, -0.2])
    assert screened(channels).findings == []


def test_a_wheel_that_passes_over_a_gauge_is_no_spike():
    gauge = np.linspace(0, 20, COUNT) + 0.05 * np.random.default_rng(0).standard_normal(COUNT)
    gauge[2000:2003] -= [5.0, 11.0, 5.0]
    assert screen([Trace("gauge", "sensor", gauge, DT)]).findings == []


@pytest.mark.parametrize("seed", range(3))
def test_ground_that_comes_to_rest_while_the_structure_rings_out_is_not_dead(seed):
    random = np.random.default_rng(seed)
    ground = random.standard_normal(COUNT) * np.exp(-np.maximum(np.arange(COUNT) - 1200, 0) / 30)
    floor = response(ground, damping=0.01)[0]
    channels = np.array([ground / ground.std(), floor / floor.std()])
    assert screened(channels + 0.003 * random.standard_normal(channels.shape)).findings == []
