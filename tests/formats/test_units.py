"""Spellings of units, against their definitions."""

import subprocess
import sys

import numpy as np
import pytest

from vsense.formats.units import parse_unit, split_unit, suffix_unit

POUND = 0.45359237 * 9.80665


@pytest.mark.parametrize(
    ("spellings", "si", "factor"),
    [
        ("g|G|g's", "m/s2", 9.80665),
        ("m/s²|m s-2|m/s^2|m.s-2|m s**-2|meters per second squared", "m/s2", 1),
        ("m s-1|Metres/Second|m/sec", "m/s", 1),
        ("km/h", "m/s", 1 / 3.6),
        ("(kN-m)|kN·m|KNm|kN m|kilonewton meter", "N m", 1e3),
        ("kip-ft|kip*ft|ft-kips", "N m", 1000 * POUND * 0.3048),
        ("lbf·in|in-lb|lbf in", "N m", POUND * 0.0254),
        ("kgf|kp", "N", 9.80665),
        ("daN", "N", 10),
        ("inches|Inches|in", "m", 0.0254),
        ("nm", "m", 1e-9),
        ("Nm|N-m|NM", "N m", 1),
        ("µε|µm/m|micro strain|Âµm/m|µin/in", "m/m", 1e-6),
        ("%", "m/m", 0.01),
        ("deg|°|Â°", "rad", np.pi / 180),
        ("rpm|rev/min|1/min", "rad/s", np.pi / 30),
        ("mN", "N", 1e-3),
        ("MN", "N", 1e6),
        ("mPa", "Pa", 1e-3),
        ("MPa|N/mm²", "Pa", 1e6),
        ("MW", "W", 1e6),
    ],
)
def test_units(spellings, si, factor):
    for text in spellings.split("|"):
        assert parse_unit(text) == (si, pytest.approx(factor, rel=1e-12)), text


@pytest.mark.parametrize("text", ["V", "mV/V", "counts", "Hz", "kg", "degC", "blips", "9**9**9", "", "-", "am"])
def test_what_is_no_quantity_of_a_structure_has_no_factor(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize("name", ["acc (top)", "acc (x)", "strain (rod)", "wind (max)", "load in tower", "tower, N"])
def test_a_remark_is_no_unit(name):
    assert split_unit(name) == (name, "")


def test_suffixes():
    units = {"moment_kN_m": "kN m", "strain_um_per_m": "um/m", "yaw_deg": "deg", "d.mm": "mm", "F_kgf": "kgf"}
    units["M_kN_mm"] = "kN_mm"
    words = dict.fromkeys(["acc_top_N", "acc_s", "wind_min", "strain_045_deg", "hoop_strain", "g"], "")
    assert {name: suffix_unit(name) for name in units | words} == units | words


def test_common_spellings_do_not_load_pint():
    code = "from vsense.formats.units import *; import sys; split_unit('a (kN)'); parse_unit('V'); suffix_unit('a_b')"
    subprocess.run([sys.executable, "-c", f"{code}; assert 'pint' not in sys.modules"], check=True)
