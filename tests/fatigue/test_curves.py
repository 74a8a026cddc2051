"""Named S-N curves against their printed limits, and fatigue from a spectrum against counting."""

import numpy as np
import pytest
from helpers import case, scores
from pydantic import ValidationError

from vsense.errors import InputError
from vsense.fatigue.curve import Curve
from vsense.fatigue.histogram import RangeHistogram
from vsense.studies.document import cause

# DNV-RP-C203 (2016), tables 2-1 and 2-2: the range in MPa that lasts 1e7 cycles. No constant of the code holds these.
FATIGUE_LIMITS = {
    "B1": 106.97, "B2": 93.59, "C": 73.10, "C1": 65.50, "C2": 58.48, "D": 52.63, "E": 46.78,
    "F": 41.52, "F1": 36.84, "F3": 32.75, "G": 29.24, "W1": 26.32, "W2": 23.39, "W3": 21.05, "T": 67.09,
}  # fmt: skip


def endurance(megapascals, **keys):
    with np.errstate(divide="ignore"):
        return 1 / Curve(**keys).damage_and_slope(1e6 * np.asarray(megapascals, float))[0]


@pytest.mark.parametrize(("detail", "limit"), FATIGUE_LIMITS.items())
def test_dnv_curves_pass_through_their_limits_without_a_jump(detail, limit):
    ranges = np.geomspace(10, 400, 4000)
    lives = {}
    for environment in "air", "cathodic_protection":
        keys = {"standard": "dnv", "detail": detail, "environment": environment}
        assert endurance(limit, **keys) == pytest.approx(1e7, rel=0.005)
        lives[environment] = endurance(ranges, **keys)
        assert np.abs(np.diff(np.log(lives[environment]))).max() < 0.012
    if not detail.startswith(("B", "T")):  # Free corrosion takes two thirds of a plate weld's life.
        corroding = endurance(400, standard="dnv", detail=detail, environment="free_corrosion")
        assert corroding == pytest.approx(lives["air"][-1] / 3, rel=0.003)


def test_eurocode_has_its_category_its_knee_and_its_cut_off():
    lives = endurance([71, 0.737 * 71, 0.549 * 0.737 * 71 * 1.001, 0.4 * 71], standard="eurocode3", detail=71)
    assert lives == pytest.approx([2e6, 5e6, 1e8, np.inf], rel=0.01)


def test_only_a_wall_above_25_mm_is_weaker():
    keys = {"standard": "dnv", "detail": "D", "environment": "air"}
    assert endurance(100, thickness=0.06, **keys) == pytest.approx(10**12.164 / (100 * 2.4**0.2) ** 3)
    assert endurance(100, thickness=0.01, **keys) == pytest.approx(10**12.164 / 100**3)
    assert endurance(80 * 0.5**0.2, standard="eurocode3", detail=80, thickness=0.05) == pytest.approx(2e6)


def test_a_tubular_joint_has_its_own_reference_thickness():
    """The lives in air are those of the package qats."""
    named = {"standard": "dnv", "detail": "T", "environment": "air"}
    own = {"stress_range": 67.09e6, "cycles": 1e7, "knee_cycles": 1e7, "second_slope": 5, "thickness_exponent": 0.25}
    for keys in named, own | {"reference_thickness": 0.016}:
        assert endurance([30, 100], thickness=0.04, **keys) == pytest.approx([1.78e8, 1.52e6], rel=0.003)
    for environment, log_a in ("cathodic_protection", 12.18), ("free_corrosion", 12.03):
        lives = endurance(100, thickness=0.04, **named | {"environment": environment})
        assert lives == pytest.approx(10**log_a / (100 * 2.5**0.25) ** 3)


@pytest.mark.parametrize(
    ("kind", "fatigue", "key"),
    [
        ("stress", {"curve": {"stress_range": 90}}, "fatigue.curve.stress_range"),
        ("stress", {"curve": {"stress_range": 11340, "cycles": 1}}, "fatigue.curve.stress_range"),
        ("stress", {"stress_factors": {"weld": 1e-6}}, "fatigue.stress_factors.weld"),
        ("strain", {"stress_factors": {"weld": 210000}}, "fatigue.stress_factors.weld"),
    ],
)
def test_a_stress_in_megapascals_is_refused(kind, fatigue, key):
    changes = {"targets": {"weld": {"kind": kind, "at": 0.0}}, "fatigue": fatigue}
    with pytest.raises((InputError, ValidationError), match="in Pa") as refusal:
        case("monopile-record-free", changes)
    assert ".".join(cause(refusal.value)[0]) == key


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"standard": "dnv", "detail": "D"}, "needs its environment"),
        ({"standard": "eurocode3", "detail": 70}, "one of the standard's details"),
        ({"standard": "eurocode3", "detail": 71, "slope": 4.0}, "the standard decides"),
        ({"standard": "eurocode3", "detail": 71, "thickness": 60.0}, "in metres"),
        ({"stress_range": 9e7, "thickness": 0.06}, "needs a thickness_exponent"),
        ({"standard": "eurocode3", "detail": 71, "thickness": 0.06, "reference_thickness": 16}, "in metres"),
        ({"stress_range": 9e7, "reference_thickness": 0.016}, "no effect"),
    ],
)
def test_a_doubtful_curve_is_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        Curve(**keys)


def test_histograms_merge_as_numpy_bins_the_whole():
    ranges = np.random.default_rng(0).lognormal(size=500)
    merged = RangeHistogram()
    for part in np.array_split(np.sort(ranges), 3):
        merged.add(part)
    expected, _ = np.histogram(ranges, merged.upper_edges()[::-1])
    assert merged.counts[:-1].tolist() == expected[::-1].tolist()


@pytest.mark.parametrize("output", ["filtered", "smoothed"])
def test_the_spectral_load_agrees_with_counting_a_long_simulation(output):
    changes = {"model_error.youngs_modulus": 0.1, "estimator.output": output}
    spectral = scores(case("monopile-record-free", changes | {"fatigue.spectral": True}))
    record = {"kind": "simulated", "dt": 0.02, "duration": 4000.0}
    counted = scores(case("monopile-record-free", changes | {"record": record, "score_from": 100.0}))
    assert spectral["reference_del"]["mudline"] == pytest.approx(counted["reference_del"]["mudline"], rel=0.08)
    assert spectral["del_error"]["mudline"] == pytest.approx(counted["del_error"]["mudline"], abs=0.005)
    assert abs(spectral["del_error"]["mudline"]) > 0.05
