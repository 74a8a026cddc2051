"""A ring of gauges on readings that are made from the plane-section formula."""

import numpy as np
import pytest

from vsense.errors import InputError
from vsense.quality.settings import RingLimits
from vsense.records.base import Samples
from vsense.records.outputs import Sensor, Target, expand
from vsense.records.rings import resolved_samples, resolved_sensors

NOISE = 0.3e-6
TIME = 0.1 * np.arange(3000)
EAST = 1e-6 * (80 + 30 * np.sin(1.7 * TIME) + 20 * np.sin(0.05 * TIME))
NORTH = 1e-6 * (-40 + 15 * np.cos(1.1 * TIME))
THERMAL = 1e-6 * (100 + 0.2 * TIME)
SIX = (15, 75, 135, 195, 255, 315)


def ring(headings=SIX, **keys):
    gauges = {f"g{heading:03}": float(heading) for heading in headings}
    return expand({"ring": Sensor(kind="strain", at=0.0, headings=gauges, noise=NOISE, **keys)})


def readings(headings=SIX):
    """Pushed east, the tower is stretched on its west side."""
    angles = np.radians(headings)
    bending = -np.outer(EAST, np.sin(angles)) - np.outer(NORTH, np.cos(angles))
    return bending + THERMAL[:, None] + NOISE * np.random.default_rng(0).standard_normal(bending.shape)


def resolve(sensors, values):
    """The largest error of the two bending strains, in units of the noise, and the warnings."""
    none = np.zeros((len(TIME), 0))
    found = resolved_samples(sensors, Samples(TIME, 0.1, values, none, none, np.full(len(sensors), NOISE)))
    return np.abs(found.sensors - np.column_stack([EAST, NORTH])).max() / NOISE, found.findings


@pytest.mark.parametrize("headings", [SIX, (0, 120, 240), (10, 80, 200, 290)])
def test_a_sound_ring_gives_both_strains_and_ignores_the_thermal_one(headings):
    error, warnings = resolve(ring(headings), readings(headings))
    assert error < 4
    assert not warnings


def test_the_tolerance_says_which_gauge_is_left_out():
    none = np.zeros((len(TIME), 0))
    samples = Samples(TIME, 0.1, readings() * [1.1, 1, 1, 1, 1, 1], none, none, np.full(6, NOISE))
    assert [each.subjects for each in resolved_samples(ring(), samples).findings] == [("g015",)]
    assert not resolved_samples(ring(), samples, RingLimits(tolerance=1.0, spike=100.0)).findings


def test_six_gauges_have_the_noise_of_three_readings():
    sensors = resolved_sensors(ring())
    assert list(sensors) == ["ring_x", "ring_y"]
    assert sensors["ring_y"].noise == pytest.approx(NOISE / np.sqrt(3))


FAULTS = {
    "is reversed": lambda values: -values,
    "is dead": lambda values: np.zeros_like(values),
    "reads 1.2 times": lambda values: 1.2 * values,
    "strays": lambda values: values + 30e-6,
    "does not follow": lambda values: np.where(np.arange(len(values)) % 100, values, 2e-3),
    "2 samples left out": lambda values: values + 10e-6 * np.isin(np.arange(len(values)), [5, 700]),
}


@pytest.mark.parametrize("gauge", [1, 5])
@pytest.mark.parametrize("symptom", FAULTS)
def test_a_faulty_gauge_is_named_and_left_out(symptom, gauge):
    values = readings()
    values[:, gauge] = FAULTS[symptom](values[:, gauge])
    error, (warning,) = resolve(ring(), values)
    assert error < 5
    assert warning.severity == "repaired"
    assert f"'g{SIX[gauge]:03}'" in str(warning)
    assert symptom in str(warning)


def test_two_faulty_gauges_among_eight():
    headings = tuple(range(0, 360, 45))
    values = readings(headings)
    values[:, 1] *= -1
    values[:, 6] = 0
    error, warnings = resolve(ring(headings), values)
    assert error < 5
    assert [warning.subjects[0] for warning in warnings] == ["g045", "g270"]


def test_four_gauges_show_a_fault_but_not_where():
    headings = (0, 90, 180, 270)
    values = readings(headings)
    values[:, 1] *= -1
    _, (warning,) = resolve(ring(headings), values)
    assert warning.severity == "doubt"
    assert "contradict each other" in str(warning)


def test_gauge_factors_within_their_tolerance_raise_no_alarm():
    gains = 1 + np.array([0.01, -0.005, 0.0, 0.01, -0.01, 0.005])
    assert not resolve(ring(), (readings() - THERMAL[:, None]) * gains)[1]


def test_a_gauge_with_an_offset_drops_out_without_a_step():
    values = readings()
    values[:, 2] += 20e-6
    whole = Samples(TIME, 0.1, values, values[:, :0], values[:, :0], np.full(6, NOISE))
    gapped = whole._replace(sensors=np.where((TIME[:, None] > 200) & (np.arange(6) == 2), np.nan, values))
    sensors = ring(bias_std=20e-6)
    change = resolved_samples(sensors, gapped).sensors - resolved_samples(sensors, whole).sensors
    assert np.abs(change).max() < 3 * NOISE


def test_two_gauges_cannot_tell_bending_from_heat():
    with pytest.raises(InputError, match="needs 3 or more channels"):
        resolved_sensors(ring((0, 90)))


def test_stress_all_round_becomes_one_target_per_heading():
    targets = expand({"weld": Target(kind="stress", at=0.0, around=3)})
    assert {name: (t.heading, t.group) for name, t in targets.items()} == {
        "weld_000": (0, "weld"),
        "weld_120": (120, "weld"),
        "weld_240": (240, "weld"),
    }


def test_six_gauges_can_lose_two():
    values = readings()
    values[:, 0] *= -1
    values[:, 2] = 0
    error, warnings = resolve(ring(), values)
    assert error < 6
    assert [warning.subjects[0] for warning in warnings] == ["g015", "g135"]
