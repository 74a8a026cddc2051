"""A level deck, against beam theory."""

from pathlib import Path

import numpy as np
import pytest
from helpers import scores

from vsense import InputError
from vsense.report.sketches.geometry import Geometry
from vsense.report.sketches.side_view import screen_of
from vsense.structures.base import Structure
from vsense.structures.model_error import EXACT
from vsense.structures.modes import solve_modes, static_solver
from vsense.structures.point import Point
from vsense.studies.study import Study

L, MASS, EI, E = 30.0, 8000.0, 2.52e10, 2.1e11
FIRST_TRY = (Path(__file__).parents[1] / "inputs/estimation/lorries-first-try.yaml").read_text()


def deck(**keys):
    segments = [{"length": L, "mass_per_length": MASS, "bending_stiffness": EI}]
    return Structure.parse({"kind": "deck", "segments": segments, "elements": 20, **keys})


@pytest.mark.parametrize("gravity", [0.0, 9.81])
def test_a_simple_span_has_its_frequencies_whatever_its_weight(gravity):
    expected = (np.pi * np.arange(1, 4) / L) ** 2 * np.sqrt(EI / MASS)
    assert solve_modes(deck(modes=3, gravity=gravity)).omega == pytest.approx(expected, rel=1e-4)


def test_a_weight_sags_the_span_and_stretches_its_underside():
    span = deck()
    shape = static_solver(span, EXACT)(-span.row(Point(kind="displacement", at=L / 2, direction="z"))[:, None])[:, 0]

    def read(kind, at, **keys):
        return span.row(Point(kind=kind, at=at, **keys)) @ shape

    assert read("displacement", L / 2, direction="z") == pytest.approx(-(L**3) / (48 * EI))
    assert read("moment", L / 2) == read("moment", L / 2, direction="z") == pytest.approx(L / 4)
    assert read("stress", L / 2, fibre=0.9) == pytest.approx(L / 4 * 0.9 * E / EI)
    assert read("shear_force", L / 4) == pytest.approx(-0.5)
    assert read("tilt", 0.0) == pytest.approx(-(L**2) / (16 * EI))


def test_a_vertical_accelerometer_reads_no_tilt_and_the_ground_moves_it_upwards():
    (part,) = Point(kind="accelerometer", at=5.0, direction="z").parts()
    span = deck(supports=[{"at": at, "kind": "springs", "stiffness": 1e9} for at in (0.0, L)])
    assert span.base_motion(part.point) == 1.0
    assert span.row(part.point) @ span.translation() == pytest.approx(1.0)
    assert span.base_inertia() @ span.translation() == pytest.approx(MASS * L)


@pytest.mark.parametrize("keys", [{}, {"direction": "y"}, {"heading": 90.0}, {"direction": [1.0, 0.0, 1.0]}])
def test_a_level_motion_is_refused_and_not_read_as_zero(keys):
    with pytest.raises(InputError, match="direction: z"):
        deck().row(Point(kind="acceleration", at=5.0, **keys))


def test_a_deck_is_drawn_along_the_page_with_z_up():
    screen = screen_of(Geometry(deck().outline(), [], [], lies_down=True))
    assert screen.tolist() == [[1, 0, 0], [0, 0, 1]]


def test_an_engineer_s_first_try_is_told_what_to_change_and_then_runs(tmp_path):
    def read(text):
        (tmp_path / "bridge.yaml").write_text(text)
        return Study.read(tmp_path / "bridge.yaml").case(())

    def problem(text):
        with pytest.raises(InputError) as raised:
            read(text)
        return str(raised.value)

    assert "move it from `inputs` to `loads`" in problem(FIRST_TRY)
    assert "give the structure `kind: deck`" in problem(FIRST_TRY)
    assert "kind: deck" not in problem(FIRST_TRY.replace("kind: beam", "kind: deck"))
    second = FIRST_TRY.replace("inputs:", "loads:")
    assert "give the structure `kind: deck`" in problem(second)
    found = scores(read(second.replace("kind: beam", "kind: deck")))
    assert found["status"] == "ok"
    assert found["coverage"]["span2"] > 0.9
