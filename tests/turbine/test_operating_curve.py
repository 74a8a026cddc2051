"""A steady operating curve, beside the rotor's tables or in their place."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from vsense.errors import InputError
from vsense.formats.operating_curve import read_operating_curve
from vsense.turbine.rotor import Operation, Rotor
from vsense.turbine.template.files import rotor_table_lines
from vsense.turbine.template.simulation import DISC, RADIUS, rotor_coefficients

HEADER = "wind_speed [m/s],rotor_speed [rad/s],pitch [rad],power [kW],thrust [kN]"


def exact(wind, speed, pitch):
    """The power and the thrust of the closed-form rotor."""
    power, thrust = rotor_coefficients(speed * RADIUS / wind, pitch)
    return DISC * wind**3 * power, DISC * wind**2 * thrust


def steady(wind):
    """The speed and the pitch at which it gives at most 5 MW."""
    speed = np.clip(7.5 * wind / RADIUS, 0.72, 1.267)
    if exact(wind, speed, 0.0)[0] <= 5e6:
        return speed, 0.0
    return speed, brentq(lambda pitch: exact(wind, speed, pitch)[0] - 5e6, 0, 0.5)


def curve_lines(flexing=0.0):
    """Blades that flex shed this share of the thrust at 12 m/s, and less on either side."""
    lines = [HEADER]
    for wind in np.arange(4.0, 25.0):
        power, thrust = exact(wind, *steady(wind))
        thrust *= 1 - flexing * np.exp(-(((wind - 12) / 6) ** 2))
        lines.append(",".join(map(str, [wind, *steady(wind), power / 1e3, thrust / 1e3])))
    return lines


@pytest.fixture(scope="module")
def write(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curve")

    def written(lines):
        path = folder / f"{len(list(folder.iterdir()))}.csv"
        path.write_text("\n".join(lines))
        return str(path)

    return written


def loads_in(rotor, wind, speed, pitch):
    return rotor.loads(Operation(*np.full((2, 4), [exact(wind, speed, pitch)[0], speed, pitch, 0.0]).T), 1.0)


@pytest.mark.parametrize("wind", [6.5, 10.5, 13.5, 20.5])
def test_the_curve_corrects_the_tables_between_its_rows(write, wind):
    rotor = Rotor(tables=write(rotor_table_lines()), curve=write(curve_lines(0.15)), radius=RADIUS, hub_height=90.0)
    true = exact(wind, *steady(wind))[1] * (1 - 0.15 * np.exp(-(((wind - 12) / 6) ** 2)))
    assert loads_in(rotor, wind, *steady(wind)).force_x == pytest.approx(true, rel=0.005)


@pytest.mark.parametrize("wind", [7.5, 14.5, 20.5])
def test_a_curve_alone_gives_the_thrust_of_a_gust_before_the_blades_have_pitched(write, wind):
    rotor = Rotor(curve=write(curve_lines()), radius=RADIUS, hub_height=90.0)
    calm, gust = (loads_in(rotor, each, *steady(wind)) for each in (wind, wind + 0.5))
    true_calm, true_gust = (exact(each, *steady(wind))[1] for each in (wind, wind + 0.5))
    assert calm.force_x == pytest.approx(true_calm, rel=0.01)
    assert calm.wind_speed == pytest.approx(wind, rel=0.02)
    assert gust.force_x - calm.force_x == pytest.approx(true_gust - true_calm, rel=0.25)
    assert calm.damping == pytest.approx((true_gust - true_calm) / 0.5, rel=0.25)


@pytest.mark.parametrize("with_tables", [True, False])
def test_every_other_state_of_the_22_mw_rotor_gives_the_rest(data, write, with_tables):
    folder = data / "iea-22mw-rotor"
    header, *rows = (folder / "steady-states.csv").read_text().splitlines()
    wind, speed, pitch, power, thrust = pd.read_csv(folder / "steady-states.csv").to_numpy().T
    operation = Operation(power, speed * np.pi / 30, np.radians(pitch), wind)
    keys = {"radius": 142.0, "hub_height": 170.0, "efficiency": 0.953}
    tables = str(folder / "IEA-22-280-RWT_Cp_Ct_Cq.txt")
    assert (Rotor(tables=tables, **keys).loads(operation, 1.0).force_x / thrust).max() > 1.17
    rotor = Rotor(tables=tables if with_tables else None, curve=write([header, *rows[::2]]), **keys)
    assert rotor.loads(operation, 1.0).force_x == pytest.approx(thrust, rel=0.015 if with_tables else 0.03)


def test_a_makers_sheet_is_read_in_any_order_and_units(write):
    lines = ["# Sheet 4", "Power (MW);Wind speed (m/s);note;Pitch (deg);Rotor speed (rpm);thrust_coefficient"]
    lines += ["0;26;cut out;90;0;0.02", "5;14;;9;12;0.3", "1;7;;0;9;0.8", "3;10;;0;11;0.75", "0.4;5;;0;7.5;0.9"]
    curve = read_operating_curve(write(lines), 1000.0)
    assert curve.wind_speed.tolist() == [5, 7, 10, 14]
    assert [values[-1] for values in curve] == pytest.approx([14, 0.4 * np.pi, np.pi / 20, 5e6, 0.3 * 196e3])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("power [kW]", "power", "line 1: give 'power' a unit"),
        ("power [kW]", "power [W]", "power coefficient reaches"),
        ("thrust [kN]", "thrust [N]", "do not fit the rotor's tables"),
        ("thrust [kN]", "trust [kN]", "no column 'thrust'; did you mean 'trust'"),
        ("\n5.0,", "\nfive,", "line 3: expected 5 cells, with a number for 'wind_speed'"),
        ("\n5.0,", "\n4.0,", "line 3: this wind speed has a row already"),
    ],
)
def test_a_wrong_curve_is_refused(write, old, new, message):
    curve = write(["\n".join(curve_lines()).replace(old, new)])
    with pytest.raises(InputError, match=message) as refusal:
        Rotor(tables=write(rotor_table_lines()), curve=curve, radius=RADIUS, hub_height=90.0).check_files()
    assert refusal.value.key == ("curve",)


def test_a_rotor_needs_tables_or_a_curve():
    with pytest.raises(ValueError, match="its steady operating `curve`, or both"):
        Rotor(radius=RADIUS, hub_height=90.0)


@given(st.integers(0, 21), st.sampled_from(["", "#", "nan,1,1,1,1", "1,2", '"', "0,0,0,1,0", "9.5,1,0,-5,1"]))
def test_a_damaged_curve_is_read_whole_or_refused(write, row, text):
    lines = curve_lines()
    try:
        curve = read_operating_curve(write([*lines[:row], text, *lines[row + 1 :]]), DISC)
    except InputError:
        return
    assert np.isfinite(curve).all()
    assert (np.diff(curve.wind_speed) > 0).all()
