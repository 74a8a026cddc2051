"""A rotor's loads, against the closed-form rotor whose tables it reads."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vsense.errors import InputError
from vsense.formats.rotor_tables import read_rotor_tables
from vsense.turbine.rotor import Operation, Rotor
from vsense.turbine.template.files import rotor_table_lines
from vsense.turbine.template.simulation import DISC, RADIUS, rotor_coefficients

LINES = rotor_table_lines()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rotor")


def written(folder, lines, name="rotor.txt"):
    (folder / name).write_text("\n".join(lines))
    return str(folder / name)


def exact(wind, speed, pitch):
    """The thrust and the torque."""
    power, thrust = rotor_coefficients(speed * RADIUS / wind, pitch)
    return DISC * wind**2 * thrust, DISC * wind**3 * power / speed


@pytest.mark.parametrize(("wind", "first_speed", "degrees"), [(6.0, 0.75, 0.0), (11.0, 1.2, 0.0), (19.0, 1.25, 14.3)])
def test_power_speed_and_pitch_give_the_loads_of_an_accelerating_rotor(folder, wind, first_speed, degrees):
    rate = 0.01
    speed = first_speed + rate * np.arange(5)
    pitch = np.full(5, np.radians(degrees))
    thrust, torque = exact(wind, speed, pitch)
    slopes = np.subtract(exact(wind + 0.01, speed, pitch), exact(wind - 0.01, speed, pitch)) / 0.02
    shaft_torque = torque - 4e7 * rate
    rotor = Rotor(tables=written(folder, LINES), radius=RADIUS, hub_height=90.0, inertia=4e7, efficiency=0.9)
    loads = rotor.loads(Operation(0.9 * shaft_torque * speed, speed, pitch, 0 * speed), 1.0)

    assert loads.force_x == pytest.approx(thrust, rel=2e-3)
    assert loads.damping == pytest.approx(slopes[0], rel=0.02)
    assert loads.moment_y == pytest.approx(-shaft_torque)
    gradient = 0.14 * wind / 90
    assert loads.moment_x == pytest.approx(gradient * slopes[0] * RADIUS**2 / 4, rel=0.02)
    assert loads.force_y == pytest.approx(-gradient * slopes[1] / 2, rel=0.02)
    assert not loads.outside.any()


def test_an_idling_rotor_has_drag_and_no_damping_and_too_much_power_is_noticed(folder):
    rotor = Rotor(tables=written(folder, LINES), radius=RADIUS, hub_height=90.0, idling_drag_area=100.0)
    loads = rotor.loads(
        Operation(np.array([-2e4, 5e9]), np.array([0.01, 1.2]), np.array([1.57, 0]), np.full(2, 20.0)), 1
    )
    assert loads.force_x[0] == pytest.approx(0.5 * 1.225 * 100 * 400)
    assert loads.damping[0] == loads.moment_y[0] == 0
    assert loads.outside.tolist() == [False, True]


def test_the_published_table_has_the_rotors_rated_point(data):
    """Momentum theory: 5.3 MW in 11.4 m/s at an axial induction of a quarter takes about 0.73 MN."""
    tables = str(data / "nrel5mw-rotor" / "Cp_Ct_Cq.NREL5MW.txt")
    rotor = Rotor(tables=tables, radius=63.0, hub_height=90.0, efficiency=0.944)
    loads = rotor.loads(Operation(np.full(2, 5e6), np.full(2, 12.1 * np.pi / 30), np.zeros(2), np.zeros(2)), 1.0)
    assert loads.force_x == pytest.approx(0.73e6, rel=0.05)


def test_a_short_row_is_refused_by_its_line(folder):
    row = LINES.index("# Thrust coefficient") + 3
    with pytest.raises(InputError, match=f"line {row + 1}: there are 2 values for 32 pitch angles"):
        read_rotor_tables(written(folder, [*LINES[:row], "1 2", *LINES[row + 1 :]], "short.txt"))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, len(LINES) - 1), st.sampled_from(["", "#", "nan", "1 2 x", "3 2 1 0", "0"]))
def test_a_damaged_table_is_read_whole_or_refused(folder, row, text):
    try:
        tables = read_rotor_tables(written(folder, [*LINES[:row], text, *LINES[row + 1 :]], f"{row}-{len(text)}.txt"))
    except InputError:
        return
    assert tables.power_coefficient.shape == tables.thrust_coefficient.shape == (37, 32)
