"""Kept cycles give what the `rainflow` package gives for the whole history, on any curve."""

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from vsense.fatigue.damage import FURTHER_POWERS, Fatigue, FatigueCounter
from vsense.fatigue.kept import KeptCycles, packed, unpacked
from vsense.fatigue.rainflow import close_cycles, count_cycles

EXPONENTS = [3, 4, 5, 12]


def stored(history, parts=1):
    kept = KeptCycles()
    for part in np.array_split(history, parts):
        kept.add(part, 0.1)
    return packed([KeptCycles(), kept])


def powers(arrays, skipped=0.0):
    return unpacked(arrays)[1].count(FatigueCounter(Fatigue(), exponents=EXPONENTS), skipped).sums()[FURTHER_POWERS]


def true_powers(history):
    ranges, counts = np.transpose(rainflow.count_cycles(history))
    return [counts @ ranges**exponent for exponent in EXPONENTS]


def noise(count):
    return lfilter([1], [1, -0.9], np.random.default_rng(count).standard_normal(count))


@given(st.lists(st.integers(-9, 9).map(float), max_size=80), st.integers(0, 18))
def test_taking_out_the_small_cycles_changes_no_other(history, largest):
    history = np.array(history)
    whole = count_cycles(history)
    small, _, left = close_cycles(history, largest)
    rest = count_cycles(history[left])
    assert sorted([*small, *rest.ranges]) == sorted(whole.ranges)
    assert rest.residual.tolist() == whole.residual.tolist()
    assert small.max(initial=0) <= largest < rest.ranges.min(initial=np.inf)


@pytest.mark.parametrize(("size", "offset"), [(1.0, 0.0), (1e-20, 0.0), (1e6, 1e12)])
def test_any_exponent_is_served_in_any_unit(size, offset):
    history = offset + size * noise(3000)
    assert powers(stored(history, parts=3)) == pytest.approx(true_powers(history), rel=1e-6, abs=0)


def test_a_long_record_takes_bounded_room():
    history = noise(200_000)
    arrays = stored(history, parts=20)
    assert sum(array.nbytes for array in arrays.values()) < 40_000
    assert powers(arrays) == pytest.approx(true_powers(history), rel=1e-4)


def test_the_start_of_a_history_can_be_left_out():
    history = noise(6000) * np.repeat([1.5, 1.0], 3000)
    assert powers(stored(history), skipped=300.0) == pytest.approx(true_powers(history[3000:]), rel=0.005)


def test_too_many_gaps_give_no_count():
    history = noise(1000)
    history[:100] = np.nan
    assert np.isnan(powers(stored(history))).all()
