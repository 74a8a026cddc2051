"""The MacCamy-Fuchs correction, against the pressure of the diffracted wave."""

import numpy as np
import pytest
from scipy.special import h2vp, hankel2, jv, jvp

from vsense.loads.waves import Waves, diffraction_factor, wave_number
from vsense.structures.base import Structure


@pytest.mark.parametrize("ka", [0.02, 0.5, 1.0, 3.0])
def test_the_factor_is_the_integral_of_the_pressure_around_the_pile(ka):
    angle = np.linspace(0, 2 * np.pi, 64, endpoint=False)
    order = np.arange(-20, 21)[:, None]
    amplitudes = jv(order, ka) - jvp(order, ka) / h2vp(order, ka) * hankel2(order, ka)
    pressure = np.sum((-1j) ** order * amplitudes * np.exp(1j * order * angle), axis=0)
    force = -2 * np.pi * np.mean(pressure * np.cos(angle))
    assert diffraction_factor(np.array([ka])) == pytest.approx(force / (2j * np.pi * ka))


def test_a_large_pile_feels_long_waves_as_before_and_short_ones_less():
    pile = Structure.parse({"kind": "beam", "start": -30.0, "segments": [{"length": 40.0, "diameter": 10.0}]})
    sea = {"depth": 30.0, "significant_height": 2.0, "peak_period": 12.0, "drag_coefficient": 0.0}
    morison, diffracted = (
        np.fft.rfft(Waves(**sea, maccamy_fuchs=flag).histories(pile, 1200, 0.5, np.random.default_rng(0))[:, -1])
        for flag in (False, True)
    )
    lines = [36, 240]  # 0.06 and 0.4 Hz
    ka = 5 * wave_number(2 * np.pi * 0.4, 30.0)
    short_wave_limit = np.sqrt(2 / np.pi) / ka**1.5
    assert np.abs(diffracted[lines] / morison[lines]) == pytest.approx([1.0, short_wave_limit], rel=0.03)
