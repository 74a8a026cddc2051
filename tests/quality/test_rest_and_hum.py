"""A sensor is not dead because the structure rests, or because its vibration is quick beside the sampling rate."""

import numpy as np

from vsense.quality.screening.stuck import find_dead
from vsense.quality.screening.timeline import Timeline
from vsense.quality.settings import ScreeningLimits

DT = 1 / 128
TIME = DT * np.arange(4096)


def is_dead(values, others):
    lines = [Timeline(values=each, start=0.0, dt=DT) for each in others]
    return find_dead(Timeline(values=values, start=0.0, dt=DT), lines, [], ScreeningLimits()).any()


def noise(seed, size):
    return size * np.random.default_rng(seed).standard_normal(len(TIME))


def test_gauges_that_hum_on_an_empty_bridge_do_not_show_that_it_moves():
    lorry = TIME > 6
    hum = 0.015 * np.sin(2 * np.pi * 50 * TIME)
    gauges = [lorry * np.sin(2 * np.pi * 0.3 * (TIME - 6)) + hum + noise(seed, 0.003) for seed in range(3)]
    assert not is_dead(lorry * np.sin(2 * np.pi * 5 * TIME) + noise(9, 0.01), gauges)


def test_a_weaker_vibration_at_a_quarter_of_the_sampling_rate_is_no_noise():
    weaker = (TIME > 12) & (TIME < 18)
    others = [np.sin(2 * np.pi * 3 * TIME + seed) + noise(seed, 0.01) for seed in range(2)]
    quick = np.sin(2 * np.pi * 31 * TIME)
    assert not is_dead(np.where(weaker, 0.1, 1) * quick + noise(9, 0.001), others)
    assert is_dead(np.where(weaker, 0, 1) * quick + noise(9, 0.02), others)
