"""Sensors are checked against each other on records that scipy simulates, with a model that is somewhat wrong."""

from functools import cache

import numpy as np
import pytest
from helpers import two_masses
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter, lsim

from vsense.quality.agreement import compare_sensors
from vsense.quality.relations import ModelRelations
from vsense.statespace.model import Model

DT = 0.01
A, B, G, J = two_masses()


@cache
def record():
    """Both displacements, both accelerations, and the force on the second mass."""
    random = np.random.default_rng(0)
    force = lfilter([1.0], np.poly([0.9, 0.9]), random.standard_normal(4000))
    readings = lsim((A, B[:, 1:], G, J[:, 1:]), force, DT * np.arange(len(force)))[1]
    return np.column_stack([readings + 0.02 * readings.std(axis=0) * random.standard_normal(readings.shape), force])


def compared(channels, sensors=(0, 1, 2, 3), known=False, units=1.0):
    stiffer = np.repeat([[1.0], [1.06]], 2, axis=0)
    rows = list(sensors)
    units = np.broadcast_to(units, 4)[rows]
    model = Model.from_arrays(
        A * stiffer,
        B[:, 1:],
        (G * stiffer)[rows] * units[:, None],
        J[rows, 1:] * units[:, None],
        dt=DT,
        measurement_covariance=np.diag((0.02 * record().std(axis=0)[rows] * units) ** 2),
        known=[0] if known else [],
        continuous=True,
    )
    return compare_sensors(ModelRelations(model), channels[:, rows] * units, channels[:, 4 : 4 + known], model.dt)


def spoiled(channel, gain=1.0, lag=0):
    channels = record().copy()
    channels[:, channel] = gain * np.roll(channels[:, channel], lag)
    return channels


@pytest.mark.parametrize("known", [False, True])
def test_a_sound_record_agrees_in_spite_of_offsets_and_gaps(known):
    channels = record() + 3 * record().std(axis=0)
    channels[1000:2000, 0] = np.nan
    channels[::97, 2] = np.nan
    agreement = compared(channels, known=known)
    assert agreement.sound
    assert agreement.worst < 1


@pytest.mark.parametrize("channel", range(4))
@pytest.mark.parametrize(("gain", "lag"), [(-1, 0), (2, 0), (1e-3, 0), (9.81, 0), (1, 6), (1, -150)])
def test_the_fault_is_named_and_measured(channel, gain, lag):
    (suspect,) = compared(spoiled(channel, gain, lag)).suspects
    assert suspect.channel == channel
    assert suspect.gain == pytest.approx(gain, rel=0.15)
    assert suspect.delay == pytest.approx(lag * DT, abs=DT)


def test_a_known_input_is_checked_too():
    (suspect,) = compared(spoiled(4, gain=-1), known=True).suspects
    assert (suspect.channel, suspect.gain) == (4, -1)


def test_two_sensors_are_both_suspects():
    assert {suspect.channel for suspect in compared(spoiled(0, gain=-1), sensors=(0, 3)).suspects} == {0, 1}


def test_a_channel_of_another_record_is_named():
    channels = record().copy()
    channels[:, 1] = channels[::-1, 1]
    assert [suspect.channel for suspect in compared(channels).suspects] == [1]


def test_two_faults_are_flagged_though_neither_explains_all():
    channels = spoiled(0, gain=-1)
    channels[:, 3] *= 3
    assert not compared(channels).sound


def test_one_sensor_or_a_short_record_gives_no_verdict():
    for agreement in compared(record(), sensors=(0,)), compared(record()[:50]):
        assert agreement.sound
        assert np.isnan(agreement.worst)


@given(st.lists(st.floats(-9, 9), min_size=4, max_size=4))
def test_the_sensors_units_change_nothing(exponents):
    found = compared(record(), units=10.0 ** np.array(exponents)).disagreement
    np.testing.assert_allclose(found, compared(record()).disagreement, rtol=1e-6)
