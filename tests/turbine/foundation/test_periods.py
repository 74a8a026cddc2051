"""Lasting changes in made-up series of frequencies."""

import numpy as np
import pytest

from vsense.turbine.foundation.periods import Series, periods, running_pools
from vsense.turbine.foundation.vibration import Frequency, Vibration


def files(shifts, seed=0, shape_shifts=None):
    """Each file's vibration, with the first frequency shifted by a share and the second by three times that."""
    random = np.random.default_rng(seed)

    def measured(value, error):
        return Frequency(value=value * (1 + error * random.standard_normal()), error=error)

    return [
        Vibration(
            first=measured(0.25 * (1 + shift), 0.006),
            second=measured(1.4 * (1 + 3 * shift), 0.01),
            by_shapes=measured(0.25 * (1 + of_shape), 0.003),
        )
        for shift, of_shape in zip(shifts, shifts if shape_shifts is None else shape_shifts, strict=True)
    ]


def starts(vibrations):
    return [run.start for run in periods(Series.of(vibrations).without_strays())]


@pytest.mark.parametrize("count", [1, 2, 6, 50, 2000])
def test_a_steady_foundation_is_one_period(count):
    assert all(starts(files(np.zeros(count), seed)) == [0] for seed in range(3))


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ([0, 0, 0, -0.06], [0, 3]),
        ([0, -0.04], [0, 1]),
        ([0] * 20 + [-0.05] * 10 + [0] * 20, [0, 20, 30]),
        ([0] * 20 + [-0.05] * 2 + [0] * 20, [0]),
    ],
)
def test_a_change_is_found_where_it_happens_if_it_lasts(shifts, expected):
    assert starts(files(shifts)) == expected


def test_many_files_show_a_change_that_one_does_not():
    _, change = starts(files([0] * 200 + [-0.01] * 200))
    assert abs(change - 200) <= 3


def test_a_sensor_whose_gain_changes_is_no_scour():
    assert starts(files(np.zeros(40), shape_shifts=[0] * 20 + [-0.05] * 20)) == [0]


def test_pooling_narrows_the_frequency_but_not_what_rests_on_the_sensors_gains():
    first, *_, last = running_pools(Series.of(files(np.zeros(100))), side_to_side=True)
    assert last.first.error == pytest.approx(first.first.error / 10, rel=0.05)
    assert last.first.value == pytest.approx(0.25, abs=3 * 0.25 * last.first.error)
    assert last.by_shapes.error == first.by_shapes.error
