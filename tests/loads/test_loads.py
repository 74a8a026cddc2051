"""Wind, waves and ice against their spectra and standards."""

import numpy as np
import pytest
from scipy.signal import welch

from vsense.loads.base import Signal
from vsense.loads.ice import Ice
from vsense.loads.thrust import Thrust
from vsense.loads.waves import Waves, wave_number
from vsense.structures.base import Structure
from vsense.structures.point import GRAVITY

FREQUENCY = np.linspace(0.01, 3, 60_000)
RANDOM = np.random.default_rng


def band_ratios(found, target, frequency, edges):
    bands = np.digitize(frequency, edges)
    return [found[bands == i].sum() / target[bands == i].sum() for i in range(1, len(edges))]


def test_sea_states():
    for keys, height, period in ({"wind_speed": 12}, 3.07, 8.76), ({"significant_height": 6, "peak_period": 10}, 6, 10):
        density = Waves(depth=50, **keys).density(FREQUENCY)
        assert 4 * np.sqrt(np.trapezoid(density, FREQUENCY)) == pytest.approx(height, abs=0.006)
        assert 1 / FREQUENCY[density.argmax()] == pytest.approx(period, abs=0.01)


def test_wave_numbers_solve_the_dispersion_relation():
    k = wave_number(2 * np.pi * FREQUENCY, 20.0)
    np.testing.assert_allclose(GRAVITY * k * np.tanh(20 * k), (2 * np.pi * FREQUENCY) ** 2, rtol=1e-10)


def test_the_inertia_force_on_a_pile_has_its_closed_form_spectrum():
    pile = {"kind": "beam", "start": -20.0, "segments": [{"length": 30.0, "diameter": 6.0}]}
    pile = Structure.parse(
        pile | {"supports": [{"at": at, "kind": "springs", "stiffness": 1e9} for at in (-20.0, 10.0)]}
    )
    waves = Waves(depth=20, significant_height=3, peak_period=8, drag_coefficient=0)
    total = waves.histories(pile, 100_000, 0.25, RANDOM(0)) @ (pile.translation() @ waves.patterns(pile))
    f, found = (part[1:] for part in welch(total, 4, nperseg=4096))
    transfer = 1025 * 2 * np.pi * 9 * GRAVITY * np.tanh(20 * wave_number(2 * np.pi * f, 20.0))
    assert band_ratios(found, transfer**2 * waves.density(f), f, [0.09, 0.12, 0.15, 0.2, 0.3]) == pytest.approx(
        [1] * 4, rel=0.06
    )


def test_one_still_point_sees_von_karmans_spectrum():
    thrust = Thrust(wind_speed=12, rotor_frequency=0, blades=1, rings=1)
    wind = np.sqrt(thrust.sample(200_000, 0.05, RANDOM(1)) / (1.225 / 2 * np.pi * 63**2 * 0.55))
    f, found = welch(wind, 20, nperseg=16384)
    target = 1.2**2 * 4 * 12.5 / (1 + 70.8 * (f * 12.5) ** 2) ** (5 / 6)
    assert (wind.mean(), wind.std()) == pytest.approx((12, 1.2), rel=0.02)
    assert band_ratios(found, target, f, [0.005, 0.03, 0.1, 0.3, 1.0]) == pytest.approx([1] * 4, rel=0.1)


def test_the_thrust_peaks_at_3p_and_not_at_1p():
    f, power = welch(Thrust(wind_speed=12, rotor_frequency=0.2).sample(40_000, 0.05, RANDOM(2)), 20, nperseg=2000)
    assert f[f > 0.4][power[f > 0.4].argmax()] == pytest.approx(0.6, abs=0.015)
    assert np.interp(0.6, f, power) > 5 * np.interp(0.45, f, power)
    assert np.interp(0.2, f, power) < np.interp(0.12, f, power)


def test_the_ice_load():
    history = Ice(width=0.8, thickness=0.15, frequency=4.0).sample(4000, 2.5e-4, RANDOM())
    assert (history.max(), history.min()) == pytest.approx((627.0e3, 313.5e3), rel=1e-3)
    assert (np.diff(history) < 0).sum() == 3


def test_a_hammer_has_the_impulse_of_half_sines():
    hammer = Signal.parse({"kind": "hammer", "amplitude": 1000, "duration": 0.006, "times": [0.01, 0.05]})
    assert hammer.sample(1000, 1e-4, RANDOM()).sum() * 1e-4 == pytest.approx(2 * 2 / np.pi * 6, rel=1e-3)


def test_a_load_from_a_file_is_converted_and_interpolated(folder):
    path = folder.write("load.csv", "time [s],push [kN]\n0,0\n1,2\n2,1\n")
    signal = Signal.parse({"kind": "file", "file": str(path), "channel": "push"})
    assert signal.sample(5, 0.5, RANDOM()) == pytest.approx([0, 1000, 2000, 1500, 1000])
