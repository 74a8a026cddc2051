"""A building's loads, against the statistics that they state."""

import numpy as np
import pytest
from scipy.signal import csd, welch

from vsense import InputError
from vsense.loads.base import Load, Signal
from vsense.structures.base import Structure

RANDOM = np.random.default_rng
BUILDING = Structure.parse({"kind": "chain", "masses": [1.0, 1.0, 1.0], "springs": [1.0, 1.0, 1.0]})
WIND = {"kind": "wind", "at": [1, 2, 3], "heights": [10.0, 15.0, 30.0], "drag_area": 80.0, "speed": 25.0}


def test_the_wind_has_its_profile_its_turbulence_and_its_coherence():
    forces = Load.parse(WIND | {"turbulence_intensity": 0.1}).histories(BUILDING, 100_000, 0.1, RANDOM(0))
    speeds = np.sqrt(forces / (1.225 / 2 * 80))
    assert speeds.mean(axis=0) == pytest.approx(25 * (np.array([10, 15, 30]) / 30) ** 0.22)
    assert speeds.std(axis=0) == pytest.approx([2.5] * 3, rel=0.04)
    frequency, cross = csd(speeds[:, 0], speeds[:, 2], 10.0, nperseg=512)
    _, power = welch(speeds[:, 0], 10.0, nperseg=512)
    assert (cross.real / power)[3:20] == pytest.approx(np.exp(-10 * frequency[3:20] * 20 / 25), abs=0.1)


def test_without_its_mean_the_wind_keeps_its_gusts():
    whole, gusts = (
        Load.parse(WIND | {"keep_mean": keep}).histories(BUILDING, 1000, 0.1, RANDOM(0)) for keep in (True, False)
    )
    assert gusts == pytest.approx(whole - whole.mean(axis=0))


@pytest.mark.parametrize(("heights", "words"), [([1.0], "1 heights for 3"), ([3.0, 2.0, 1.0], "lowest up")])
def test_the_wind_s_heights_must_fit_its_places(heights, words):
    with pytest.raises(InputError, match=words):
        Load.parse(WIND | {"heights": heights}).check(BUILDING)


def test_an_earthquake_reaches_its_peak_and_leaves_the_ground_at_rest():
    quake = Signal.parse({"kind": "earthquake", "peak": 2.0, "start": 5.0})
    shaking = quake.sample(8000, 0.01, RANDOM(0))
    velocity = 0.01 * np.cumsum(shaking)
    assert np.abs(shaking).max() == pytest.approx(2.0)
    assert not shaking[:500].any()
    assert np.abs(shaking[4000:]).max() < 0.02
    assert abs(velocity[-1]) < 1e-9
    assert abs(velocity.sum()) < 0.02 * np.abs(np.cumsum(velocity)).max()
    assert np.array_equal(quake.sample(900, 0.01, RANDOM(0)), shaking[:900])
    assert not quake.sample(400, 0.01, RANDOM(0)).any()


def test_an_earthquake_has_the_soil_s_spectrum():
    shaking = Signal.parse({"kind": "earthquake", "peak": 1.0, "duration": 2000.0}).sample(130_000, 0.02, RANDOM(0))
    frequency, power = welch(shaking[30_000:], 50.0, nperseg=200)
    squared = (frequency / 2.5) ** 2
    ratio = (power * ((1 - squared) ** 2 + 1.44 * squared) / (1 + 1.44 * squared))[3:-1]
    assert ratio == pytest.approx(ratio.mean(), rel=0.15)
